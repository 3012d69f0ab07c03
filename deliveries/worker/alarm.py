"""A worker's own timer, as a backup for a Celery countdown.

Celery sets a countdown by one host's clock and ends it by another's, and Redis may lose it.
"""

import math
import threading
import time
from collections.abc import Callable

#: The timer is this much later, so that the countdown normally comes first.
MARGIN = 0.25
LONGEST_WAIT = 3600


class Alarm:
    def __init__(self, ring: Callable[[], object]) -> None:
        self._ring, self._changed, self._at = ring, threading.Condition(), math.inf
        threading.Thread(target=self._run, name="alarm", daemon=True).start()

    def set(self, seconds: float) -> None:
        """Replaces the last setting. With infinity it does not ring."""
        with self._changed:
            before, self._at = self._at, time.monotonic() + seconds + MARGIN
            if self._at < before - MARGIN / 2:
                self._changed.notify()

    def _run(self) -> None:
        while True:
            with self._changed:
                while (left := self._at - time.monotonic()) > 0:
                    self._changed.wait(min(left, LONGEST_WAIT))
                self._at = math.inf
            self._ring()
