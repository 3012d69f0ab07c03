"""What a replay sends to one endpoint. It is found a part at a time."""

import heapq
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from operator import itemgetter
from typing import Any, Self, TypedDict

from django.db.models import Q

from deliveries.actions import missed, unsent
from deliveries.actions.resending import Item, check_range, require_enabled
from deliveries.models import Delivery
from deliveries.models.delivery import NOT_RECEIVED, DeliveryQuerySet
from deliveries.search.conditions import attempted, status_in
from webhooks.models import Endpoint
from webhooks.search.filters import on_channel
from webhooks.search.scans import by_id

#: A part ends once it has this many deliveries and events, or has been sought for this long.
CHUNK, PART_SECONDS = 500, 0.05
#: It reads at least so many, so that a busy machine makes no job of a short replay.
FEWEST_READ = 100


class Filters(TypedDict, total=False):
    """A job stores these, so a key keeps its meaning."""

    #: The events that it subscribes to and has no delivery of. Without `missed`, only these.
    unsent: bool
    #: The events that it missed while disabled, in order among whatever else is sent.
    missed: bool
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

    def split(self) -> tuple[list[Item], Self | None]:
        """The first part, oldest first, and the rest if there is any.

        A part ends between two moments, so it holds a batch of events whole.
        """
        deadline = time.monotonic() + PART_SECONDS
        found: dict[Item, None] = {}  # An event may be both missed and unsent.
        latest = None
        for read, (at, item) in enumerate(heapq.merge(*self._sources(), key=itemgetter(0))):
            is_late = read >= FEWEST_READ and time.monotonic() > deadline
            if latest and at > latest and (len(found) >= CHUNK or is_late):
                return list(found), replace(self, since=at)
            latest = at
            if item:
                found[item] = None
        return list(found), None

    def _sources(self) -> Iterator[Iterator[tuple[datetime, Item | None]]]:
        if self.filters.get("missed"):
            yield by_id(self.candidates, "created_at", CHUNK)
            yield missed.events(self.endpoint, self.since, self.until)
        if self.filters.get("unsent"):
            yield unsent.events(self.endpoint, self.since, self.until)
