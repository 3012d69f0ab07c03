"""The job that publishes one event to every organization, in the order of their ids.

A step's events commit together with the id that it has reached, so a crash neither repeats nor
skips an organization.
"""

from bisect import bisect
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import accumulate
from typing import Any

import msgspec
from django.db import IntegrityError, transaction
from django.db.models import Count
from django.dispatch import receiver

from deliveries.jobs import starting, window
from deliveries.models import Job
from webhooks import signals, sql
from webhooks.errors import Conflict, quote
from webhooks.events import broadcasts
from webhooks.events.drafts import Draft
from webhooks.events.publishing import publish_all
from webhooks.models import Endpoint

BYTES_IN_A_STEP = 2 * 1024 * 1024
INTERVAL, AFTER_AN_ERROR = timedelta(seconds=0.05), timedelta(seconds=10)


@dataclass
class Cursor:
    after: str = ""
    trail: window.Trail = field(default_factory=window.Trail)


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


def _publish(job: Job, now: datetime) -> bool:
    last = msgspec.convert(job.cursor, Cursor) if job.cursor else Cursor()
    job.due_at = now + INTERVAL
    if (room := window.room(last.trail, now)) <= 0:
        return False
    draft = _draft_of(job)
    # Many organizations have no endpoint, and so take no room.
    size = min(3 * room, max(1, BYTES_IN_A_STEP // len(draft.data)))
    broadcasts.plan_for_many()
    found = broadcasts.organizations_after(last.after, size)
    if chosen := _fitting(found, room):
        events = publish_all([replace(draft, organization=id) for id in chosen], field=None)
        job.cursor = msgspec.to_builtins(Cursor(chosen[-1], last.trail.after(events)))
    job.queued, job.error = job.queued + len(chosen), ""
    job.total = max(job.total, job.queued)  # Some are newer than the count.
    return len(chosen) == len(found) < size


def _fitting(organization_ids: list[str], room: int) -> list[str]:
    """The first organization, and those after it while there is room for all their endpoints."""
    endpoints = Endpoint.objects.filter(organization__in=organization_ids)
    counts = dict(endpoints.values_list("organization_id").annotate(Count("id")))
    totals = list(accumulate(counts.get(id, 0) for id in organization_ids))
    return organization_ids[: max(1, bisect(totals, room))]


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
