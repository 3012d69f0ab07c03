"""Walking a filtered list by id, in steps whose cost does not grow with the table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet

from webhooks import ids
from webhooks.search.payloads import Search

#: How many rows a page reads at most in search of those that match several filters at once, or
#: whose payload has a string.
REACH = 5000
BATCH = 2000


@dataclass
class Page:
    rows: list[Any] = field(default_factory=list)
    #: The `before` of the next page, if there may be one.
    older: Any = None
    #: The page is short because the search stopped, not because the rows ended.
    is_cut_short = False


@dataclass
class Scan:
    #: Narrowed only by what costs the same however many rows there are.
    rows: QuerySet
    #: A row matches if it meets all the conditions of one of these. Each condition has an index
    #: that ends in the id. They are read apart and merged, since no index has their common order.
    alternatives: Sequence[Sequence[Q]] = ((),)
    #: What the payload must contain.
    search: str = ""
    #: The column that has the id of a row's event.
    event_column: str = "id"
    #: Conditions that no index serves. A step tries them on a bounded number of rows.
    unindexed: Sequence[Q] = ()

    @property
    def reads_rows(self) -> bool:
        """Whether it must read rows to tell if they match, so that only `step` is safe."""
        return bool(self.search or self.unindexed)

    def step(self, before: Any = None, size: int = BATCH) -> Page:
        """Up to `size` ids, newest first. There may be few or none while more follow."""
        rows = self.rows.filter(id__lt=before) if before else self.rows
        floor = self.floor(rows)
        rows = (rows.filter(id__gte=floor) if floor else rows).filter(*self.unindexed)
        if self.search:
            found, stop = self._searched(rows, size + 1)
        else:
            found, stop = self._first(rows.values_list("id", flat=True), size + 1), None
        if len(found) > size:
            return Page(found[:size], found[size - 1])
        page = Page(found, stop or floor)
        page.is_cut_short = bool(page.older)
        return page

    def batches(self) -> Iterator[list[Any]]:
        """Every matching id. No cursor or transaction stays open between two lists."""
        before = None
        while True:
            page = self.step(before, BATCH)
            yield page.rows
            if not (before := page.older):
                return

    def floor(self, rows: QuerySet) -> Any:
        """The id where a step stops. No index serves two filters, and no row may match both."""
        floors = (self._floor(rows, conditions) for conditions in self.alternatives)
        return max(filter(None, floors), default=None)

    def ids_after(
        self, last: Any, count: int, *, oldest_first: bool = False, column: str = "id"
    ) -> list[Any]:
        """The next ids in either direction, by the indexed conditions alone and with no floor."""
        beyond = {f"{column}__{'gt' if oldest_first else 'lt'}": last} if last else {}
        rows = self.rows.filter(**beyond).values_list(column, flat=True)
        return self._first(rows, count, column if oldest_first else f"-{column}")

    def _first(self, rows: QuerySet, count: int, order: str = "-id") -> list[Any]:
        if len(self.alternatives) == 1:
            return list(rows.filter(*self.alternatives[0]).order_by(order)[:count])
        # A set, since a row may change its status between two of the queries.
        found = {
            row for each in self.alternatives for row in rows.filter(*each).order_by(order)[:count]
        }
        return sorted(found, reverse=order.startswith("-"))[:count]

    def _searched(self, rows: QuerySet, count: int) -> tuple[list[Any], Any]:
        """Up to `count` ids, and the last one that was read if the search had to stop there."""
        candidates = self._first(rows.values_list("id", self.event_column), REACH + 1)
        within_reach = candidates[:REACH]
        events = list(dict.fromkeys(event_id for _, event_id in within_reach))
        results = Search(self.search).results(events)
        known: dict[str, bool] = {}
        found: list[Any] = []
        last = None
        for id, event_id in within_reach:
            if event_id not in known:
                if not (result := next(results, None)):
                    return found, last
                known[event_id] = result[1]
            if known[event_id]:
                found.append(id)
                if len(found) == count:
                    break
            last = id
        return found, last if len(candidates) > REACH else None

    def _floor(self, rows: QuerySet, conditions: Sequence[Q]) -> Any:
        if len(conditions) < 2 and not self.unindexed:
            return None
        conditions = conditions or [Q()]
        newest = rows.order_by("-id").values_list("id", flat=True)
        ends: list[Any] = [newest.filter(each)[REACH:].first() for each in conditions]
        return _only_the_time(min(ends)) if all(ends) else None


def by_id(rows: QuerySet, column: str, size: int, after: Any = None) -> Iterator[tuple[Any, Any]]:
    """Each row's `column` and id, oldest first, read `size` at a time."""
    pairs = rows.order_by("id").values_list(column, "id")
    while found := list((pairs.filter(id__gt=after) if after else pairs)[:size]):
        yield from found
        after = found[-1][1]


def _only_the_time(id: UUID | str) -> UUID | str:
    """The start of the id's millisecond. The row itself may be another organization's."""
    if isinstance(id, UUID):
        return ids.first_uuid_at(ids.EPOCH + ids.MILLISECOND * ids.unix_ms_of(id))
    prefix, _, digits = id.partition("_")
    return f"{prefix}_{digits[:12]:0<32}"
