"""What a replay sends to one endpoint. A request queues it at once, and a job in steps."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any, Self, TypedDict

from django.db import transaction
from django.db.models import Q

from deliveries.actions import missed, unsent
from deliveries.actions.resending import Item, Requeue, check_range, require_enabled, retriable_at
from deliveries.models import Delivery, Trigger
from deliveries.models.delivery import NOT_RECEIVED, DeliveryQuerySet
from deliveries.search.conditions import attempted, status_in
from webhooks import sql
from webhooks.models import Endpoint
from webhooks.search.filters import on_channel
from webhooks.search.scans import by_id

CHUNK = 500


class Filters(TypedDict, total=False):
    """A job stores these, so a key keeps its meaning."""

    #: The events that it subscribes to and has no delivery of. A job then sends only these.
    unsent: bool
    #: Only what failed or was skipped.
    not_received: bool
    status: list[str]
    attempted: bool
    event_types: list[str]
    channel: str
    #: Of the latest response, such as 500. 0 stands for no response.
    status_class: int


#: For each of the filters that no index serves, its condition.
CONDITIONS: dict[str, Callable[[Any], Q]] = {
    "status": lambda statuses: Q(status__in=statuses),
    "attempted": attempted,
    "event_types": lambda names: Q(event_type__in=names),
    "channel": partial(on_channel, column="event__channels"),
    "status_class": lambda hundred: attempted(True) & status_in(hundred),
}


@dataclass(frozen=True)
class ReplayScope:
    endpoint: Endpoint
    since: datetime
    until: datetime
    filters: Filters

    def checked(self) -> Self:
        require_enabled(self.endpoint.id)
        check_range(self.since, self.until)
        return self

    @property
    def candidates(self) -> DeliveryQuerySet:
        """Its deliveries, as far as an index finds them. `conditions` narrows these."""
        rows = Delivery.objects.filter(endpoint=self.endpoint).since(self.since).until(self.until)
        return rows.filter(NOT_RECEIVED) if self.filters.get("not_received") else rows

    @property
    def conditions(self) -> list[Q]:
        found = [CONDITIONS[name](v) for name, v in self.filters.items() if name in CONDITIONS]
        return [*found, NOT_RECEIVED] if self.filters.get("not_received") else found

    def unsent_events(self) -> Iterator[unsent.Entry]:
        if self.filters.get("unsent"):
            yield from unsent.events(self.endpoint, self.since, self.until)

    def items(self) -> Iterator[Item]:
        """The candidates, and the events that were missed or unsent, oldest first."""
        entries = heapq.merge(
            by_id(self.candidates, "created_at", CHUNK),
            missed.events(self.endpoint, self.since, self.until),
            self.unsent_events(),
            key=itemgetter(0),
        )
        return (item for _, item in entries)


def replay(
    endpoint: Endpoint,
    since: datetime,
    until: datetime | None = None,
    *,
    include_unsent: bool = False,
) -> int:
    """Queue what failed, was skipped or was missed while disabled, oldest first.

    `include_unsent` adds the other events that its present subscriptions and filter cover.
    """
    now, filters = sql.now(), Filters(not_received=True, unsent=include_unsent)
    scope = ReplayScope(endpoint, since, until or now, filters).checked()
    # As of now, since what this very replay queues may fail again before the walk gets to it.
    allowed = retriable_at(now, now).filter(*scope.conditions)
    items, queued = scope.items(), 0
    while chunk := list(islice(items, CHUNK)):
        with transaction.atomic():
            requeue = Requeue(Trigger.REPLAY)
            requeue.extend(endpoint.id, chunk, allowed, CHUNK)
            queued += requeue.send()
    return queued
