"""Reading the running counts."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Self

from django.db.models import F, Sum

from deliveries.counters import tallies
from deliveries.counters.periods import Period
from deliveries.counters.tallies import BOUNDS_MS, ENDPOINT_COUNTS, STATUSES
from deliveries.models import EndpointTally, Tally


@dataclass(frozen=True)
class Histogram:
    #: One per bound in BOUNDS_MS, and a last one for everything above.
    counts: list[int]
    sum_ms: int

    @classmethod
    def named(cls, name: str, totals: Counter[str]) -> Self:
        counts = [totals[f"{name}:{bound}"] for bound in (*BOUNDS_MS, "inf")]
        return cls(counts, totals[f"{name}:sum"])

    def percentile(self, percent: float) -> float | None:
        """In milliseconds, estimated within its bucket."""
        rank = sum(self.counts) * percent / 100
        if not rank:
            return None
        for low, high, count in zip((0, *BOUNDS_MS), BOUNDS_MS, self.counts, strict=False):
            if rank <= count:
                return low + (high - low) * rank / count
            rank -= count
        return BOUNDS_MS[-1]


@dataclass(frozen=True)
class Summary:
    since: datetime
    #: Each step's start, and its deliveries by present status.
    series: list[tuple[datetime, dict[str, int]]]
    #: Statuses, and the other names that `tallies` counts.
    totals: Counter[str]
    #: The same names, for each step of `series`.
    steps: list[Counter[str]] = field(default_factory=list)

    @property
    def success_rate(self) -> float | None:
        """The share of finished deliveries that succeeded, without test messages."""
        finished = self.totals["succeeded"] + self.totals["failed"]
        return self.totals["succeeded"] / finished if finished else None

    @property
    def average_duration_ms(self) -> float | None:
        """Only an endpoint's summary has it."""
        attempts = self.totals["attempts"]
        return round(self.totals["duration_ms"] / attempts, 1) if attempts else None

    @property
    def response_time(self) -> Histogram:
        return Histogram.named(tallies.RESPONSE, self.totals)

    @property
    def latency(self) -> Histogram:
        """From publishing to the end of the successful attempt."""
        return Histogram.named(tallies.LATENCY, self.totals)


def overall(period: Period) -> Summary:
    tallies.fold(most_chunks=1)
    starts = period.starts()
    span = Tally.MINUTE if period.step < Tally.HOUR else Tally.HOUR
    rows = Tally.objects.filter(span=span, start__gte=starts[0])
    steps = rows.annotate(step=F("start") / period.step).values_list("step", "name")
    sums = steps.annotate(Sum("value"))
    return _summary(starts, [(step * period.step, name, value) for step, name, value in sums])


def of_endpoint(endpoint_id: str, period: Period) -> Summary:
    """Its totals hold the statuses, `attempts`, `failed_attempts` and `duration_ms`."""
    tallies.fold(most_chunks=1)
    starts = period.starts()
    hours = EndpointTally.objects.filter(endpoint_id=endpoint_id, start__gte=starts[0])
    counts = [(h.start, name, getattr(h, name)) for h in hours for name in ENDPOINT_COUNTS]
    return _summary(starts, counts)


def ever() -> Counter[str]:
    tallies.fold(most_chunks=5)
    return Counter(dict(Tally.objects.filter(span=Tally.EVER).values_list("name", "value")))


def _summary(starts: range, counts: list[tuple[int, str, int]]) -> Summary:
    steps: dict[int, Counter[str]] = {start: Counter() for start in starts}
    totals: Counter[str] = Counter()
    for start, name, value in counts:
        steps[min(start - start % starts.step, starts[-1])][name] += value
        totals[name] += value
    series = [
        (datetime.fromtimestamp(start, UTC), {status: step[status] for status in STATUSES})
        for start, step in steps.items()
    ]
    return Summary(series[0][0], series, totals, list(steps.values()))
