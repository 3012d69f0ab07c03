"""Publishing events: accept them, store them, and announce them, in one transaction."""

import json
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from django.core.exceptions import ValidationError

from webhooks import signals, sql
from webhooks.errors import Conflict, quote
from webhooks.events import accepting
from webhooks.events.drafts import Draft
from webhooks.models import Event

MAX_BATCH = 1000

#: Is given the events that are new, with their drafts, before they have deliveries. It returns the
#: ids of those that must not be published after all.
Veto = Callable[[list[tuple[Draft, Event]]], Collection[str]]
UNLESS_REPEATED = """
    ON CONFLICT (idempotency_key, organization_id) WHERE idempotency_key IS NOT NULL
    DO NOTHING RETURNING id
"""
COLUMNS = [field.attname for field in Event._meta.concrete_fields]


def publish_one(draft: Draft) -> Event:
    return publish_all([draft], field=None)[0]


def publish_all(drafts: Sequence[Draft], field: str | None = "events") -> list[Event]:
    """Publish all or none. Errors are named `field.index.option`."""
    # The reads are inside too, so that no error of the database spoils a caller's transaction.
    with sql.pipelined():
        events = accepting.accept_all(drafts, field)
        stored = store(events)
        for event in events:
            if event.id not in stored:
                raise Conflict(
                    f"The idempotency key {quote(event.idempotency_key)} "
                    "was already used for an event with different content."
                )
        _announce(events, stored)
    return [stored[event.id] for event in events]


def publish_each(drafts: Sequence[Draft], veto: Veto | None = None) -> list[Event | None]:
    """Inside a transaction, publish those that can be. None stands for each that is refused."""
    types, audience = accepting.look_up(drafts)
    events: dict[int, Event] = {}
    for index, draft in enumerate(drafts):
        with suppress(ValidationError):
            events[index] = accepting.accept(draft, types, audience)
    stored = store(list(events.values()))
    if veto:
        fresh = [(drafts[n], event) for n, event in events.items() if stored.get(event.id) is event]
        if vetoed := veto(fresh):
            sql.execute("DELETE FROM webhooks_event WHERE id IN %s", [list(vetoed)])
            stored = {id: event for id, event in stored.items() if event.id not in vetoed}
    _announce(list(events.values()), stored)
    return [stored.get(events[n].id) if n in events else None for n in range(len(drafts))]


def _announce(events: list[Event], stored: dict[str, Event]) -> None:
    fresh = [event for event in events if stored.get(event.id) is event]
    if published := [event for event in fresh if event.published_at]:
        signals.event_published.send(Event, events=published)
    if scheduled := [event for event in fresh if not event.published_at]:
        signals.event_scheduled.send(Event, events=scheduled)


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
