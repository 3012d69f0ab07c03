"""Whom a worker has served lately. It is only kept in memory: forgetting it costs one turn."""

import time
from collections.abc import Iterable

from deliveries.models.queue import Speed
from deliveries.sending.claims import Claim

RECENT_SECONDS = 60


class Turns:
    def __init__(self) -> None:
        #: When each organization was last served, the longest ago first.
        self._served_at: dict[str, float] = {}
        self._quick_at: float | None = None
        #: By speed, the last line that had its turn.
        self.cursors = [""] * len(Speed)

    @property
    def has_quick(self) -> bool:
        return self._quick_at is not None and time.monotonic() < self._quick_at + RECENT_SECONDS

    def has_others(self, organization_id: str) -> bool:
        return len(self._served_at) > (organization_id in self._served_at)

    def last_of(self, organization_id: str) -> float:
        return self._served_at.get(organization_id, 0)

    def note_reading(self, organization_id: str) -> None:
        """Reading a lane's groups uses a turn too, even if none is ready to go."""
        self._served_at.pop(organization_id, None)
        self._served_at[organization_id] = time.monotonic()

    def note(self, claims: Iterable[Claim]) -> None:
        now, served_at = time.monotonic(), self._served_at
        for claim in claims:
            served_at.pop(claim.endpoint.organization_id, None)
            served_at[claim.endpoint.organization_id] = now
            if claim.speed == Speed.QUICK:
                self._quick_at = now
        while served_at and served_at[oldest := next(iter(served_at))] < now - RECENT_SECONDS:
            del served_at[oldest]
