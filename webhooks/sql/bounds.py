"""Reading a queue table without walking over the rows that have been deleted from it.

While any session holds a snapshot, as a backup does, PostgreSQL keeps those rows in the indexes.
"""

import time
from typing import Generic, TypeVar

from webhooks.sql.dialects import is_postgresql

T = TypeVar("T")

#: A transaction that commits within this time of its insert is still above the bound.
LAG_SECONDS = 5


class Budget:
    """Keeps work whose cost may grow to a share of the time. Its first moments are free."""

    def __init__(self, share: float, free_seconds: float, longest_wait: float) -> None:
        self._longest_wait = longest_wait
        self._share, self._free, self._next_at = share, free_seconds, 0.0

    @property
    def seconds_left(self) -> float:
        """Until the work may be done again."""
        return max(0, self._next_at - time.monotonic())

    def spent(self, seconds: float) -> None:
        # There is a longest wait, since the time may have been spent waiting for a lock.
        wait = min((seconds - self._free) / self._share, self._longest_wait)
        self._next_at = time.monotonic() + wait


class Bound(Generic[T]):
    """Where to start reading. That is the very start, as often as a budget allows.

    In between it is where the table ended a few seconds ago, so a row that was committed later
    than that is delayed, and never missed.
    """

    def __init__(self, start: T) -> None:
        self._start, self.budget = start, Budget(share=0.02, free_seconds=0.002, longest_wait=10)
        self._ends: list[tuple[float, T]] = []
        #: Whether the read that is under way, or else the last, began at the very start.
        self.is_whole = True
        self._began = 0.0
        # The quickest read shows what the round trip takes, apart from the rows.
        self._quickest = float("inf")

    def begin(self) -> T:
        self._began = time.monotonic()
        ends = self._ends
        settled = [end for end in ends if end[0] < self._began - LAG_SECONDS]
        self._ends = ends[max(0, len(settled) - 1) :]
        self.is_whole = not (settled and self.budget.seconds_left and is_postgresql())
        return self._start if self.is_whole else settled[-1][1]

    def end(self, last: T | None, *, has_more: bool) -> None:
        """`last` is the greatest value that was read."""
        if has_more:
            return
        now = time.monotonic()
        self._quickest = min(self._quickest, now - self._began)
        if self.is_whole:
            self.budget.spent(now - self._began - self._quickest)
        if last is not None and not (self._ends and now < self._ends[-1][0] + 1):
            self._ends.append((now, last))
