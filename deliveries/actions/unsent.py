"""Finding the past events that an endpoint would get if they were published now."""

import heapq
from collections.abc import Iterator
from datetime import datetime
from functools import reduce
from itertools import islice
from operator import or_

from django.db.models import Exists, F, OuterRef, QuerySet

from deliveries.models import Delivery
from webhooks import ids
from webhooks.events import routing
from webhooks.models import Endpoint, Event, EventType
from webhooks.models.event import EXPUNGED
from webhooks.search.filters import on_channel
from webhooks.search.scans import by_id

PAGE, SCHEDULED_PAGE = 500, 500
#: How many events have their data in memory at once. Each may be large.
FILTERED_AT_ONCE = 20

#: When an event was published, and its id.
Entry = tuple[datetime, str]


def events(endpoint: Endpoint, since: datetime, until: datetime) -> Iterator[Entry]:
    """The events that it subscribes to and has no delivery of, oldest first."""
    names = EventType.objects.values_list("name", flat=True)
    rows = Event.objects.filter(
        ~Exists(Delivery.objects.filter(event=OuterRef("id"), endpoint=endpoint)),
        organization=endpoint.organization_id,
        event_type__in=[name for name in names if routing.subscribes(endpoint, name)],
        endpoint_ids__isnull=True,  # This leaves out tests too.
        id__lt=ids.first_event_id_at(until),
        published_at__gte=since,
        published_at__lt=until,
    ).exclude(data=EXPUNGED)
    if endpoint.channels:
        rows = rows.filter(reduce(or_, map(on_channel, endpoint.channels)))
    at_once = rows.filter(published_at=F("created_at"))
    unscheduled = by_id(at_once, "published_at", PAGE, ids.first_event_id_at(since))
    found = iter(heapq.merge(unscheduled, _scheduled(rows)))
    return _passing_filter(endpoint, found) if endpoint.filter else found


def _scheduled(rows: QuerySet) -> Iterator[Entry]:
    rows = rows.filter(deliver_at__isnull=False).exclude(published_at=F("created_at"))
    page = rows = rows.order_by("published_at", "id")
    while True:
        yield from (found := list(page.values_list("published_at", "id")[:SCHEDULED_PAGE]))
        if len(found) < SCHEDULED_PAGE:
            return
        at, id = found[-1]
        page = rows.filter(published_at__gte=at).exclude(published_at=at, id__lte=id)


def _passing_filter(endpoint: Endpoint, entries: Iterator[Entry]) -> Iterator[Entry]:
    while chunk := list(islice(entries, FILTERED_AT_ONCE)):
        stored = Event.objects.filter(id__in=[id for _, id in chunk]).values_list("id", "data")
        passing = {id for id, data in stored if routing.passes_filter(endpoint, data)}
        yield from (entry for entry in chunk if entry[1] in passing)
