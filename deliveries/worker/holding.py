"""Holding back while this worker cannot send. Its deliveries stay in the queue for the others."""

import math
import time

from deliveries.models import Error, Outage
from deliveries.outages import periods
from deliveries.sending.claims import Claim, Outcome, Sent
from webhooks.conf import conf

FIRST_WAIT = 0.25
#: These errors come before connecting, so they do not show that the worker can send again.
INCONCLUSIVE = (Error.DNS, Error.BLOCKED, Error.OAUTH2)


class Hold:
    """While it is on, one delivery at a time goes as a probe, at growing intervals."""

    def __init__(self) -> None:
        self.is_on = False
        self._wait = FIRST_WAIT
        self._since = self._probe_at = 0.0
        self._confirmed_at = self._prolonged_at = -math.inf

    def learn(self, outcomes: list[Outcome], *, is_waiting: bool) -> None:
        """`is_waiting` says that requests are in flight: a probe may take long to fail."""
        obstacles = [claim.obstacle for claim, _ in outcomes if claim.obstacle]
        if not (obstacles or self.is_on):
            return
        now = time.monotonic()
        if not self.is_on and any(obstacle.affects_all for obstacle in obstacles):
            self.is_on, self._since = True, now
            self._wait, self._probe_at = FIRST_WAIT, now + FIRST_WAIT
        elif any(map(self._got_through, outcomes)):
            self.is_on = False
        elif not obstacles and any(isinstance(result, Sent) for _, result in outcomes):
            self._probe_at = now  # Probe again now, or dead host names would prolong the hold.
        if obstacles:
            self._report(now, obstacles[-1].cause)
        elif self.is_on and is_waiting:
            self._report(now)

    def limit(self, batch: int) -> int:
        """How many deliveries a cycle may claim."""
        if not self.is_on:
            return batch
        return min(batch, 1) if time.monotonic() >= self._probe_at else 0

    def note(self, claims: list[Claim]) -> None:
        if self.is_on and claims:
            self._wait = min(2 * self._wait, conf().sweep_seconds)
            self._probe_at = time.monotonic() + self._wait

    def _report(self, now: float, cause: str = "") -> None:
        """Record the outage. Confirming and prolonging it are throttled apart, so both happen."""
        earlier = now - conf().sweep_seconds / 2
        if cause and self._confirmed_at < earlier:
            periods.confirm(Outage.Kind.LOCAL, cause)
            self._confirmed_at = now
        elif not cause and self._prolonged_at < earlier:
            periods.prolong(Outage.Kind.LOCAL)
            self._prolonged_at = now

    def _got_through(self, outcome: Outcome) -> bool:
        claim, sent = outcome
        return (
            isinstance(sent, Sent)
            and not claim.obstacle
            and sent.reply.error not in INCONCLUSIVE
            and sent.ended - sent.duration_ms / 1000 > self._since
        )
