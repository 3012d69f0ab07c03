"""Storing an event's deliveries, inside the transaction that stores the event."""

from datetime import datetime
from functools import partial
from typing import Any, NamedTuple
from uuid import UUID

from django.db import transaction
from django.dispatch import receiver

from deliveries.counters.tallies import Counts
from deliveries.models import Delivery, Trigger
from deliveries.waking import wakeups
from deliveries.waking.notices import Notices
from webhooks import ids, signals, sql
from webhooks.models import Event

ROWS_PER_WRITE = 5000
UNLESS_STORED = "ON CONFLICT DO NOTHING RETURNING id, endpoint_id"


class Created(NamedTuple):
    id: UUID
    endpoint_id: str


@receiver(signals.event_published)
def fan_out(events: list[Event], **kwargs: Any) -> None:
    writes, notices, counts = sql.Writes(), Notices(), Counts()
    rows = []
    for event in events:
        trigger = Trigger.TEST if event.is_test else Trigger.AUTOMATIC
        due_at = None if event.is_test else event.published_at
        for endpoint_id in event.recipients:
            row = new_row(event, len(event.data), endpoint_id, trigger, due_at)
            rows.append(row)
            notices.joined(endpoint_id, due_at)
            counts.moved(row["id"], endpoint_id, None, "pending")
        if len(rows) >= ROWS_PER_WRITE:
            sql.insert(Delivery, rows)
            rows = []
    # An event that was scheduled was counted when it was accepted.
    accepted = sum(event.published_at == event.created_at and not event.is_test for event in events)
    counts.accepted(accepted, events[0].created_at)
    writes.insert(Delivery, rows)
    notices.write(writes)
    counts.write(writes)
    writes.send()


@receiver(signals.event_scheduled)
def await_due_time(events: list[Event], **kwargs: Any) -> None:
    now, counts = events[0].created_at, Counts()
    counts.accepted(len(events), now)
    counts.send()
    soonest = min(event.deliver_at for event in events if event.deliver_at)
    transaction.on_commit(partial(wakeups.arm, wakeups.RELEASE, soonest, now))


def insert_missing(rows: list[sql.Row], status: str, counts: Counts) -> int:
    """Store and count those whose event has no delivery to that endpoint yet. Returns how many."""
    created = sql.insert_returning(Created, Delivery, rows, UNLESS_STORED)
    for id, endpoint_id in created:
        counts.moved(id, endpoint_id, None, status)
    return len(created)


def new_row(
    event: Event, size: int, endpoint_id: str, trigger: Trigger, due_at: datetime | None
) -> sql.Row:
    assert event.published_at
    return {
        "id": ids.uuid_at(event.published_at),
        "event_id": event.id,
        "endpoint_id": endpoint_id,
        "organization_id": event.organization_id,
        "event_type_id": event.event_type_id,
        "status": "pending",
        "trigger": str(trigger),
        "size": size,
        "counted": event.is_test,  # A test uses no quota.
        "created_at": event.published_at,
        "next_attempt_at": due_at,
    }
