"""The job that publishes one event to every organization, in the order of their ids.

A step's events commit together with the id that it has reached, so a crash neither repeats nor
skips an organization.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import msgspec
from django.db import IntegrityError, transaction
from django.db.models import Count, Max
from django.dispatch import receiver

from deliveries.jobs import starting
from deliveries.models import Job, Notice
from deliveries.models.queue import Speed
from deliveries.queue import lines
from webhooks import signals, sql
from webhooks.errors import Conflict, quote
from webhooks.events import broadcasts
from webhooks.events.drafts import Draft
from webhooks.events.publishing import publish_all
from webhooks.models import Endpoint
from webhooks.models.event import in_groups

#: Workers go round the organizations, so other traffic waits behind one step's deliveries. A step
#: is therefore as large as the workers have just shown that they can take in this time.
STEP_SECONDS = 0.3
FEWEST, FIRST, MOST = 20, 100, 1000
BYTES_IN_A_STEP = 2 * 1024 * 1024
INTERVAL, AFTER_AN_ERROR = timedelta(seconds=0.05), timedelta(seconds=10)
#: Nothing is added while so many lines wait for a slot. An organization has only a few lines, so
#: no customer's backlog can hold a broadcast up.
LINES_BEHIND = 100


@dataclass
class Cursor:
    after: str = ""
    #: Of the last step: its time, how many organizations it covered, and its last notice.
    at: datetime | None = None
    size: int = FIRST
    notice: int | None = None


def start(draft: Draft) -> tuple[Job, bool]:
    """The job and whether it is new. A repeat of an idempotency key gets the first job."""
    if first := _repeated(draft):
        return first, False
    broadcasts.check(draft)
    event = {
        "data": draft.data,
        "timestamp": (draft.timestamp or sql.now()).isoformat(),
        "trace": draft.trace,
        "fingerprint": draft.fingerprint,
    }
    filters = {"event_type": draft.type} | ({"channels": draft.channels} if draft.channels else {})
    fields = {"event": event, "filters": filters, "idempotency_key": draft.idempotency_key}
    total = broadcasts.organizations().count()
    try:
        with transaction.atomic():
            return starting.create(Job.Kind.BROADCAST, STEPS, total=total, **fields), True
    except IntegrityError:
        if first := _repeated(draft):
            return first, False
        # The caller's transaction reads a snapshot from before the other's commit.
        raise Conflict("A broadcast with this idempotency key has just started.") from None


@receiver(signals.broadcast_requested)
def _start_for_python(draft: Draft, **kwargs: Any) -> Job:
    return start(draft)[0]


def _repeated(draft: Draft) -> Job | None:
    key = draft.idempotency_key
    first = Job.objects.filter(idempotency_key=key).first() if key else None
    if first and _draft_fields(first)["fingerprint"] != draft.fingerprint:
        raise Conflict(
            f"The idempotency key {quote(key)} was already used for a broadcast "
            "with different content."
        )
    return first


def postpone(job: Job, error: str) -> None:
    """A broadcast never fails, since sending it anew would repeat it for those it has reached."""
    running = Job.objects.running().filter(id=job.id)
    running.update(error=error, newer_due_at=sql.now() + AFTER_AN_ERROR)


def next_size(size: int, seconds: float) -> int:
    """The workers took `size` organizations in these seconds."""
    wanted = min(size * STEP_SECONDS / max(seconds, 0.001), 2 * size, MOST)
    return max(FEWEST, int(wanted))


def _publish(job: Job, now: datetime) -> bool:
    last = msgspec.convert(job.cursor, Cursor) if job.cursor else Cursor()
    job.due_at = now + INTERVAL
    if _are_workers_behind(last):
        return False
    draft = _draft_of(job)
    size = next_size(last.size, (now - last.at).total_seconds()) if last.at else last.size
    size = min(size, max(1, BYTES_IN_A_STEP // len(draft.data)))
    broadcasts.plan_for_many()
    found = broadcasts.organizations_after(last.after, size)
    if chosen := _with_few_endpoints(found):
        events = publish_all([replace(draft, organization=id) for id in chosen], field=None)
        is_sent = any(event.recipients for event in events)
        notice = Notice.objects.aggregate(id=Max("id"))["id"] if is_sent else None
        job.cursor = msgspec.to_builtins(Cursor(chosen[-1], now, len(chosen), notice))
    job.queued, job.error = job.queued + len(chosen), ""
    job.total = max(job.total, job.queued)  # Some are newer than the count.
    return len(chosen) == len(found) < size


def _are_workers_behind(last: Cursor) -> bool:
    if last.notice and Notice.objects.filter(id=last.notice).exists():
        return True
    # Endpoints that hang have slots of their own, and may wait for those without end.
    responding = {"after": f"{Speed.QUICK:d}", "last": f"{Speed.HANGING:d}"}
    return len(sql.fetch_for_each(lines.Found, lines.LINES, [responding])) >= LINES_BEHIND


def _with_few_endpoints(organization_ids: list[str]) -> list[str]:
    """The first of these, as far as their deliveries fit into one short transaction."""
    endpoints = Endpoint.objects.filter(organization__in=organization_ids)
    counts = dict(endpoints.values_list("organization_id").annotate(Count("id")))
    return next(in_groups((id, counts.get(id, 0)) for id in organization_ids), [])


def _draft_fields(job: Job) -> dict[str, Any]:
    filters: Any = job.filters
    event: Any = job.event
    return {**filters, **event}


def _draft_of(job: Job) -> Draft:
    fields = _draft_fields(job)
    return Draft(
        fields["event_type"],
        fields["data"],
        timestamp=datetime.fromisoformat(fields["timestamp"]),
        channels=fields.get("channels"),
        trace=fields["trace"],
        skips_catalog=True,  # It was accepted, so a change to the catalog must not stop it halfway.
    )


STEPS: starting.Steps = {Job.Stage.PUBLISHING: _publish}
