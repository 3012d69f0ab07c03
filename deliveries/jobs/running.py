"""Running the steps of jobs. Any worker may take the next step, and organizations take turns."""

import logging
import time
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, Min, OuterRef, Value
from django.db.models.functions import Coalesce

from deliveries.jobs import broadcasting, catching_up, recovering, replaying, retrying
from deliveries.jobs.starting import TASK
from deliveries.models import Job
from deliveries.models.job import JobQuerySet, Match
from deliveries.queue import clock
from deliveries.waking import wakeups
from webhooks import sharing, sql
from webhooks.conf import conf
from webhooks.models.fields import NameField

logger = logging.getLogger(__name__)

#: A task gives its worker back after this long.
SLICE_SECONDS = 2
#: Countdowns are rounded up to this, so that those of several workers merge.
TICK = timedelta(milliseconds=125)
KINDS = {
    Job.Kind.RECOVERY: recovering.STEPS,
    Job.Kind.RETRY: retrying.STEPS,
    Job.Kind.REPLAY: replaying.STEPS,
    Job.Kind.BROADCAST: broadcasting.STEPS,
}
MATCHES_DELETED_AT_ONCE = 2000

_turns = sharing.Rotation("owner")


def run_due() -> None:
    deadline = time.monotonic() + SLICE_SECONDS
    while time.monotonic() < deadline:
        with sharing.sparing_writers():
            if not ((step() or tidy()) | catching_up.step()):
                break
    else:
        wakeups.wake(TASK)
        return
    if soonest := _next_due_at():
        now = sql.now()
        due_at = max(soonest, now)
        wakeups.arm(TASK, due_at + (TICK - timedelta(0, 0, due_at.microsecond) % TICK), now)


def run_forgotten() -> None:
    """For the sweep: start catching up, and run what lost its worker or its wake-up."""
    catching_up.start_due()
    overdue = sql.now() - timedelta(seconds=conf().sweep_seconds / 2)
    if (_next_due_at() or overdue) < overdue or _untidy().exists():
        run_due()


def step() -> bool:
    """One transaction of the next organization's longest waiting job. False if none was due."""
    job = None
    try:
        with transaction.atomic():
            now = clock.begin().now
            due = Job.objects.with_step_at().filter(step_at__lte=now)
            # The jobs that cover every organization share one turn.
            due = due.annotate(
                owner=Coalesce("organization_id", Value(""), output_field=NameField())
            )
            free = due.select_for_update(no_key=True, skip_locked=True)
            for job in _turns.next(free, "step_at"):
                _turns.last = job.owner
                _advance(job, now)
    except Exception as error:
        if job is None or sql.is_unavailable(error):
            raise
        logger.exception("Job %s failed on an error in Tenterhook.", job.id)
        cause = f"{type(error).__name__}: the worker's log has the details."
        if job.kind == Job.Kind.BROADCAST:
            broadcasting.postpone(job, cause)
        else:
            job.end(Job.Status.FAILED, cause)
    return job is not None


def tidy() -> bool:
    """Delete some matches of a job that has ended. A million at once would hold up other work."""
    if not (job := _untidy().first()):
        return False
    with transaction.atomic():
        clock.begin()
        # Read first: as a subquery, PostgreSQL may run it again for each row and so pass the limit.
        free = job.matches.select_for_update(skip_locked=True).values_list("id", flat=True)
        chunk = list(free[:MATCHES_DELETED_AT_ONCE])
        sql.execute("DELETE FROM deliveries_match WHERE id IN %s", [chunk])
    return bool(chunk)


def _next_due_at() -> datetime | None:
    of_jobs = Job.objects.with_step_at().aggregate(at=Min("step_at"))["at"]
    return min(filter(None, [of_jobs, catching_up.next_due_at()]), default=None)


def _untidy() -> JobQuerySet:
    ended = Job.objects.exclude(status=Job.Status.RUNNING)
    return ended.filter(Exists(Match.objects.filter(job=OuterRef("id"))))


def _advance(job: Job, now: datetime) -> None:
    job.due_at, stage, steps = now, Job.Stage(job.stage), KINDS[Job.Kind(job.kind)]
    if steps[stage](job, now):
        if later := list(steps)[list(steps).index(stage) + 1 :]:
            job.stage, job.cursor = later[0], None
        else:
            job.status, job.finished_at = Job.Status.FINISHED, now
    if job.newer_due_at:
        job.hide_from_earlier_workers()
    job.save()
