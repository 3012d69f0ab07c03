"""What every kind of job begins with."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from django.db import transaction

from deliveries.models import Job
from deliveries.waking import wakeups
from webhooks import sql

TASK = "deliveries.run_jobs"
#: A kind's stages in order. A step is one short transaction. It may change the job, which is then
#: saved, and it returns whether its stage is complete.
Steps = dict[Job.Stage, Callable[[Job, datetime], bool]]
#: What the second release's workers do right. Their recoveries would leave out the deliveries that
#: wait for a retry.
RELEASED_KINDS = (Job.Kind.RETRY, Job.Kind.REPLAY)
RELEASED_FILTERS = {
    *("q", "search", "status", "endpoint", "event", "event_type", "error", "channel"),
    *("unsent", "not_received", "attempted", "event_types", "status_class"),
}


def create(kind: Job.Kind, steps: Steps, **fields: Any) -> Job:
    now, stage = sql.now(), next(iter(steps))
    job = Job(kind=kind, stage=stage, created_at=now, due_at=now, **fields)
    if kind not in RELEASED_KINDS or (job.filters or {}).keys() - RELEASED_FILTERS:
        job.hide_from_earlier_workers()
    job.save(force_insert=True)
    transaction.on_commit(partial(wakeups.wake, TASK))
    return job
