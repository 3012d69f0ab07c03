"""How hard to press an endpoint: slow start, slowing down, and the circuit breaker."""

import time
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from uuid import UUID

from deliveries.models.queue import Speed
from deliveries.queue import capacity, lines, rate_limits
from deliveries.queue.rate_limits import Allowance
from deliveries.sending.claims import Claim, EndpointRow, Outcome, Sent
from deliveries.sending.verdicts import Verdict
from webhooks import ids
from webhooks.conf import conf

INITIAL_CONCURRENCY = 4
FAILURES_TO_OPEN_CIRCUIT = 5
MAX_PROBE_INTERVAL = 10
#: An endpoint that keeps a slot this long is slow. No timeout is shorter.
SLOW_SECONDS = 1
#: How long an idle endpoint keeps the concurrency that it has earned.
MEMORY = timedelta(seconds=30)
PARKED_UNTIL = datetime(2100, 1, 1, tzinfo=UTC)


@dataclass(slots=True)
class LaneRow:
    """A row of `Lane`, which says what each field means. `lanes.COLUMNS` maps the names."""

    endpoint_id: str
    head_at: datetime | None = None
    due_at: datetime | None = None
    concurrency: int = INITIAL_CONCURRENCY
    in_flight: int = 0
    failures: int = 0
    paused_until: datetime | None = None
    cool_until: datetime | None = None
    rate_at: datetime | None = None
    blocker_id: UUID | None = None
    line: str = ""
    speed: int = Speed.NEW

    @property
    def share(self) -> float:
        """How much its organization may hold of a worker, and still add a request to it."""
        if not self.in_flight:
            return capacity.IDLE
        return capacity.PROVEN if self.concurrency > INITIAL_CONCURRENCY else capacity.UNPROVEN

    def demand(self, endpoint: EndpointRow) -> capacity.Demand:
        # Emptying a closed endpoint's queue takes no slot.
        speed = self.speed if endpoint.enabled else Speed.QUICK
        return capacity.Demand(speed, self.share, endpoint.organization_id)

    def follow(self, endpoint: EndpointRow, now: datetime) -> None:
        """Catch up with the endpoint's settings and its leases."""
        self.in_flight = endpoint.leases
        if endpoint.is_held:
            self.park()
        elif self.is_parked:
            self.head_at, self.due_at, self.paused_until = ids.EPOCH, now, None
            self.concurrency = 1 if self.failures else INITIAL_CONCURRENCY
        if not (self.in_flight or now - (endpoint.last_success_at or ids.EPOCH) < MEMORY):
            # What an endpoint took when it was last busy says little about the next burst.
            self.concurrency = min(self.concurrency, INITIAL_CONCURRENCY)
        if not endpoint.ordered:
            self.blocker_id = None
        if self.rate_at and (limit := rate_limits.of(endpoint)):
            self.rate_at = rate_limits.under(limit.rate, self.rate_at, now)

    @property
    def is_parked(self) -> bool:
        return not self.concurrency

    def park(self) -> None:
        """A paused endpoint's lane has no timer, is in no line, and does not follow its queue.

        Earlier releases know no pauses. The last two values stop their workers too.
        """
        self.head_at, self.due_at, self.line = None, None, ""
        self.concurrency, self.paused_until = 0, PARKED_UNTIL

    def joined(self, due_at: datetime) -> None:
        self.head_at = min(self.head_at or due_at, due_at)

    def resume(self) -> None:
        self.paused_until = self.cool_until = None
        if self.speed == Speed.HANGING:  # Someone may have fixed it, and is waiting to see.
            self.speed = Speed.NEW

    def pause(self, until: datetime) -> None:
        self.paused_until = max(self.paused_until or until, until)

    def took(self, seconds: float, *, has_responded: bool = True) -> None:
        """An attempt has kept its slot for so long."""
        slow = Speed.SLOW if has_responded else Speed.HANGING
        self.speed = Speed.QUICK if seconds < SLOW_SECONDS else slow

    def learn(self, sent: Sent, ended_at: datetime, now: datetime) -> None:
        if sent.pause:
            self.pause(ended_at + timedelta(seconds=sent.pause))
        if sent.verdict in (Verdict.UNREACHABLE, Verdict.SLOW_DOWN):
            self.failures += 1
            self.concurrency = max(1, self.concurrency // 2)
            if sent.verdict is Verdict.SLOW_DOWN or self.failures >= FAILURES_TO_OPEN_CIRCUIT:
                self.concurrency = 1
                interval = min(MAX_PROBE_INTERVAL, max(1, self.failures / 20))
                self.cool_until = ended_at + timedelta(seconds=interval)
            return
        self.failures = 0
        # One more for each success doubles the concurrency every round, while more is of use.
        has_queue = self.head_at is not None and self.head_at <= now
        is_used = has_queue or 2 * self.in_flight >= self.concurrency
        has_earned = sent.verdict is Verdict.DELIVERED and is_used
        if has_earned or self.concurrency < INITIAL_CONCURRENCY:
            most = max(INITIAL_CONCURRENCY, conf().endpoint_concurrency)
            self.concurrency = min(self.concurrency + 1, most)

    def free(self, endpoint: EndpointRow) -> int:
        most = 1 if endpoint.ordered else min(self.concurrency, conf().endpoint_concurrency)
        return most - self.in_flight

    def allowance(self, endpoint: EndpointRow, now: datetime) -> Allowance | None:
        limit = rate_limits.of(endpoint)
        return Allowance(self.rate_at, now, *limit) if limit else None

    def opens_at(self, endpoint: EndpointRow) -> datetime | None:
        """When a delivery may be claimed; None until one joins the queue or an outcome comes."""
        if self.head_at is None or endpoint.is_held or self.free(endpoint) <= 0:
            return None
        rate_at = self.rate_at if rate_limits.of(endpoint) else None
        limits = (self.paused_until, rate_at, self.cool_until if endpoint.batch else None)
        return max([self.head_at, *filter(None, limits)])

    def schedule(
        self, endpoint: EndpointRow | None, opens_at: datetime | None, now: datetime, served: bool
    ) -> None:
        """A lane that was served goes to the back; one still waiting keeps its place."""
        waiting = not served and self.due_at is not None and self.due_at <= now
        if endpoint and endpoint.is_held:
            self.park()
        elif endpoint is None or opens_at is None or opens_at > now:
            self.due_at, self.line = opens_at, ""
        else:
            # One that was served also goes behind those that begin to wait in the same cycle.
            self.due_at = self.due_at if waiting else now + timedelta.resolution * served
            self.line = lines.name_of(self.demand(endpoint))


def places_freed(outcomes: Iterable[Outcome], unrecorded: Collection[Claim]) -> Counter[str]:
    """By endpoint, the requests that are over though they still have leases.

    Only plain successes count. Any other outcome may slow the endpoint down once it is stored.
    """
    freed, in_doubt, now = Counter[str](), set(), time.monotonic()
    for claim, sent in outcomes:
        if claim not in unrecorded:
            continue
        is_plain = isinstance(sent, Sent) and sent.verdict is Verdict.DELIVERED and not sent.pause
        if is_plain and now < claim.start_by:  # Later, its lease may be another worker's.
            freed[claim.endpoint.id] += not claim.place
        else:
            in_doubt.add(claim.endpoint.id)
    return Counter({id: count for id, count in freed.items() if id not in in_doubt})
