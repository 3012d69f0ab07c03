"""Failed deliveries by event type and by organization. Only failures cause writes."""

from collections import Counter
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

import msgspec
from django.db.models import Sum
from django.dispatch import receiver

from deliveries.counters.periods import PERIODS, Period
from deliveries.models import Delivery, FailureEntry, FailureTally
from webhooks import ids, signals, sql

FOLD_CHUNK = 2000
TAKE = """
    DELETE FROM deliveries_failureentry WHERE id = ANY (ARRAY(
        SELECT id FROM deliveries_failureentry ORDER BY id LIMIT %s FOR UPDATE SKIP LOCKED
    )) RETURNING changes
"""


class Source(NamedTuple):
    """What a delivery's failure is counted under."""

    event_type: str
    organization_id: str


class FailureCounts:
    """The changes made by one transaction."""

    def __init__(self) -> None:
        self._changes: Counter[tuple[int, Source]] = Counter()
        self._without_source: Counter[UUID] = Counter()

    def add(self, delivery_id: UUID, change: int, source: Source | None) -> None:
        if source and source.event_type:
            self._changes[ids.unix_ms_of(delivery_id) // 60_000 * 60, source] += change
        else:
            self._without_source[delivery_id] += change

    def write(self, writes: sql.Writes) -> None:
        if self._without_source:
            self._look_up_sources()
        if changes := [(minute, *source, n) for (minute, source), n in self._changes.items() if n]:
            writes.insert(FailureEntry, [{"changes": msgspec.json.encode(changes).decode()}])

    def _look_up_sources(self) -> None:
        rows = Delivery.objects.filter(id__in=list(self._without_source))
        for id, event_type, organization_id in rows.values_list("id", "event_type", "organization"):
            self.add(id, self._without_source.pop(id), Source(event_type, organization_id))


def fold_chunk() -> None:
    if FailureEntry.objects.exists():
        _fold_chunk()


@sql.brief_transaction()
def _fold_chunk() -> None:
    # A row for each period's own step, so that a week reads no more rows than an hour.
    spans = {period.step for period in PERIODS.values()}
    totals: Counter[tuple[int, str, int, str]] = Counter()
    for (changes,) in sql.execute(TAKE, [FOLD_CHUNK]):
        for minute, event_type, organization_id, n in msgspec.json.decode(changes):
            for span in spans:
                start = minute - minute % span
                totals[span, FailureTally.EVENT_TYPE, start, event_type] += n
                totals[span, FailureTally.ORGANIZATION, start, organization_id] += n
    key = ["span", "kind", "start", "name"]
    # Sorted, so that two folds lock rows in the same order.
    rows = [dict(zip(key, each, strict=True), value=n) for each, n in sorted(totals.items())]
    sql.insert(FailureTally, rows, sql.adding(FailureTally, key, ["value"]))


def most(kind: str, period: Period, since: datetime, limit: int) -> list[tuple[str, int]]:
    """The event types or organizations with the most failed deliveries, as of the last fold."""
    rows = FailureTally.objects.filter(span=period.step, kind=kind, start__gte=since.timestamp())
    # A row is negative if what was retried had failed under a release that did not count it.
    totals = rows.filter(value__gt=0).values_list("name").annotate(total=Sum("value"))
    return list(totals.order_by("-total", "name")[:limit])


@receiver(signals.pruning)
def _prune(**kwargs: Any) -> None:
    for period in PERIODS.values():
        for kind in (FailureTally.EVENT_TYPE, FailureTally.ORGANIZATION):
            rows = FailureTally.objects.filter(span=period.step, kind=kind)
            rows.filter(start__lt=period.starts()[0] - period.step).delete()
