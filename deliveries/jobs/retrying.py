"""The job that retries everything that matches the log's filters.

It first walks the log as its pages do and notes each match, since no index could find an
endpoint's next matches when its queue has room.
"""

import time
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

from deliveries.actions.resending import retriable_at
from deliveries.jobs import feeding, matches, starting
from deliveries.models import Job
from deliveries.search.retrying import RetryFinder
from webhooks import sql

PREVIEW_SECONDS = 2


@dataclass
class Preview:
    by_status: Counter[str] = field(default_factory=Counter)
    endpoint_ids: set[str] = field(default_factory=set)
    #: Matches that cannot be retried, or need not be.
    left_out: int = 0
    #: False if there may be more than were counted.
    is_exact: bool = False

    @property
    def total(self) -> int:
        return self.by_status.total()

    @property
    def statuses(self) -> list[tuple[str, int]]:
        return self.by_status.most_common()


def preview(finder: RetryFinder) -> Preview:
    """What a job would do, counted for as long as a page can wait."""
    finder.check()
    plan, now, before = Preview(), sql.now(), None
    deadline = time.monotonic() + PREVIEW_SECONDS
    while True:
        step = finder.scan().step(before)
        found = retriable_at(now, now).filter(id__in=step.rows, endpoint__enabled=True)
        rows = list(found.values_list("status", "endpoint_id"))
        plan.by_status.update(status for status, _ in rows)
        plan.endpoint_ids.update(id for _, id in rows)
        plan.left_out += len(step.rows) - len(rows)
        before, plan.is_exact = step.older, step.older is None
        if plan.is_exact or time.monotonic() > deadline:
            return plan


def start(finder: RetryFinder) -> Job:
    finder.check()
    return starting.create(Job.Kind.RETRY, STEPS, **finder.job_fields())


def _find(job: Job, now: datetime) -> bool:
    step = RetryFinder.of(job).scan().step(job.cursor)
    matches.note_deliveries(job, step.rows, now)
    job.cursor = step.older and str(step.older)
    return step.older is None


STEPS: starting.Steps = {
    Job.Stage.FINDING: _find,
    Job.Stage.QUEUEING: partial(feeding.feed, matches.take),
}
