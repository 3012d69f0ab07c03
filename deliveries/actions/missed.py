"""Finding the events that were published while a recipient was disabled."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import msgspec

from deliveries.models import Delivery
from webhooks import ids, sql
from webhooks.models import Endpoint
from webhooks.models.event import EXPUNGED

MISSED = f"""
    SELECT organization_id, published_at, id, missed_by
    FROM webhooks_event
    WHERE missed_by IS NOT NULL AND published_at >= %s AND published_at < %s
        AND data <> '{EXPUNGED}' AND (organization_id, published_at, id) > (%s, %s, %s) {{}}
    ORDER BY organization_id, published_at, id LIMIT %s
"""
#: A page's size is adjusted so that its events name about this many endpoints in all.
PAGE_WIDTH = 2000


class MissedEvent(NamedTuple):
    organization_id: str
    published_at: datetime
    id: str
    missed_by: str

    @property
    def endpoint_ids(self) -> list[str]:
        return msgspec.json.decode(self.missed_by, type=list[str])


class Cursor(NamedTuple):
    """Where a page begins, and how many events it holds."""

    organization_id: str = ""
    published_at: datetime = ids.EPOCH
    id: str = ""
    size: int = 10


def page(
    since: datetime, until: datetime, organization_id: str | None, cursor: Cursor
) -> tuple[list[MissedEvent], Cursor | None]:
    """A page of missed events that still have their data, and the next page's cursor."""
    own = [organization_id] if organization_id else []
    query = MISSED.format("AND organization_id = %s" if own else "")
    events = sql.fetch(MissedEvent, query, [since, until, *cursor[:3], *own, cursor.size])
    if len(events) < cursor.size:
        return events, None
    width = sum(event.missed_by.count(",") + 1 for event in events)
    size = max(1, min(cursor.size * 4, cursor.size * PAGE_WIDTH // width))
    return events, Cursor(*events[-1][:3], size)


def events(
    endpoint: Endpoint, since: datetime, until: datetime
) -> Iterator[tuple[datetime, str | None]]:
    """Each missed event's time, oldest first, with its id if this endpoint is still without it."""
    cursor: Cursor | None = Cursor(endpoint.organization_id, since)
    while cursor:
        found, cursor = page(since, until, endpoint.organization_id, cursor)
        own = {event.id for event in found if endpoint.id in event.endpoint_ids}
        sent = Delivery.objects.filter(event__in=own, endpoint=endpoint)
        own.difference_update(list(sent.values_list("event_id", flat=True)))
        yield from ((e.published_at, e.id if e.id in own else None) for e in found)
