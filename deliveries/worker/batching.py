"""Spacing out cycles under steady traffic.

A cycle costs about the same for one delivery as for thirty. When events come one at a time and
quickly, a few milliseconds of delay save most of the worker's and the database's CPU.
"""

import math
import time
from collections import deque

from deliveries.queue.cycle import Result

#: Deliveries a second. Below the first no cycle waits; from the second each waits the longest.
QUIET_RATE, BUSY_RATE = 70, 130
LONGEST = 0.025
#: With a round trip to the database this long, about so many requests fit into a cycle's time.
FAR_SECONDS, SENT_MEANWHILE = 0.001, 32
MEMORY_SECONDS, RECENT_SECONDS = 0.5, 0.25


class Batching:
    def __init__(self) -> None:
        self._rate = self._started = self._interval = 0.0
        self._has_queue = False
        #: In seconds. A busy machine lengthens most of them, so the shortest shows the distance.
        self.round_trips: deque[float] = deque(maxlen=20)

    def note(self, result: Result) -> None:
        elapsed, self._started = result.clock.monotonic - self._started, result.clock.monotonic
        self._rate *= math.exp(-elapsed / MEMORY_SECONDS)
        self._rate += len(result.claims) / MEMORY_SECONDS
        share = (self._rate - QUIET_RATE) / (BUSY_RATE - QUIET_RATE)
        self._has_queue = result.left_a_queue
        # A backlog makes its own batches, and an ordered one needs a cycle for each delivery.
        is_behind = result.left_work or result.left_a_queue
        self._interval = 0 if is_behind else LONGEST * min(1, max(0, share))

    def starts_early(self, unstarted: int) -> bool:
        """A cycle mostly waits for a distant database, so it runs while the last requests do."""
        is_far = min(self.round_trips, default=0) > FAR_SECONDS
        return is_far and self._has_queue and unstarted <= SENT_MEANWHILE

    @property
    def seconds_to_wait(self) -> float:
        return max(0, self._started + self._interval - time.monotonic())

    @property
    def is_busy(self) -> bool:
        """Whether cycles are following each other so quickly that they need no prompting."""
        return self._rate >= BUSY_RATE and time.monotonic() < self._started + RECENT_SECONDS
