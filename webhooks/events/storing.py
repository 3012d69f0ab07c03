"""Inserting events, each idempotency key once."""

import json
from typing import NamedTuple

from webhooks import sql
from webhooks.models import Event

UNLESS_REPEATED = """
    ON CONFLICT (idempotency_key, organization_id) WHERE idempotency_key IS NOT NULL
    DO NOTHING RETURNING id
"""
COLUMNS = [field.attname for field in Event._meta.concrete_fields]


class Stored(NamedTuple):
    id: str


def store(events: list[Event]) -> dict[str, Event]:
    """Map each id to its event if new, or to the event that it repeats. Conflicts are left out."""
    plain = [event for event in events if event.idempotency_key is None]
    sql.insert(Event, [_row(event) for event in plain])
    # One order for everyone, so that two batches that share keys cannot deadlock.
    keyed = sorted((event for event in events if event.idempotency_key), key=_key)
    rows = sql.insert_returning(Stored, Event, [_row(event) for event in keyed], UNLESS_REPEATED)
    inserted = {row.id for row in rows}
    stored = {event.id: event for event in plain + [e for e in keyed if e.id in inserted]}
    if repeats := [event for event in keyed if event.id not in inserted]:
        candidates = Event.objects.filter(
            idempotency_key__in={event.idempotency_key for event in repeats},
            organization__in={event.organization_id for event in repeats},
        )
        originals = {_key(event): event for event in candidates.defer("data")}
        for event in repeats:
            original = originals.get(_key(event))
            if original and original.fingerprint == event.fingerprint:
                stored[event.id] = original
    return stored


def _key(event: Event) -> tuple[str, str]:
    return event.organization_id, event.idempotency_key or ""


def _row(event: Event) -> sql.Row:
    row = {column: event.__dict__[column] for column in COLUMNS}
    for column in ("endpoint_ids", "channels", "missed_by"):
        if row[column] is not None:
            row[column] = json.dumps(row[column])
    return row
