"""Rate limits, each kept as one instant: when the next request may go."""

from datetime import datetime, timedelta
from typing import NamedTuple

from deliveries.sending.claims import EndpointRow
from webhooks import sql
from webhooks.conf import conf

# A cycle comes a little late. Without credit for that, the rate would fall short of the limit.
LATENESS = 0.05
LOCK_SHARED = """
    INSERT INTO deliveries_sharedrate AS r (id, rate_at) VALUES (1, %s)
    ON CONFLICT (id) DO UPDATE SET rate_at = r.rate_at RETURNING rate_at
"""


class Limit(NamedTuple):
    rate: float
    burst: int = 1


def of(endpoint: EndpointRow) -> Limit | None:
    """Its own limit, or else its kind's."""
    if endpoint.rate_limit:
        return Limit(endpoint.rate_limit)
    kind = endpoint.destination
    return Limit(kind.rate, kind.burst) if kind.rate else None


class Allowance:
    """A token bucket."""

    def __init__(
        self, rate_at: datetime | None, now: datetime, rate: float, burst: int = 1
    ) -> None:
        self._step = timedelta(seconds=1 / rate)
        full = now - self._step * (burst - 1)
        # Only a bucket that was being waited for gets the credit; an idle one is merely full.
        late = rate_at is not None and rate_at >= full - timedelta(seconds=LATENESS)
        self.rate_at = rate_at if rate_at and late else full
        self.available = max(0, (now - self.rate_at) // self._step + 1)

    def spend(self, count: int) -> datetime:
        self.rate_at += self._step * count
        self.available -= count
        return self.rate_at


def under(rate: float, rate_at: datetime, now: datetime) -> datetime:
    """Cuts short a wait that a lower limit set. The extra second is for a stale `now`."""
    return min(rate_at, now + timedelta(seconds=1 / rate + 1))


def lock_shared(now: datetime) -> Allowance | None:
    """The allowance under WEBHOOKS_RATE_LIMIT, locked until the transaction ends."""
    rate = conf().rate_limit
    if not rate:
        return None
    burst = conf().rate_burst or max(1, int(rate))
    [rate_at] = sql.fetch_column(datetime, LOCK_SHARED, [now - timedelta(days=365)])
    return Allowance(under(rate, rate_at, now), now, rate, burst)
