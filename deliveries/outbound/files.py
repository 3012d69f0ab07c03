"""Keeping sockets and lookups within the process's limit of open files."""

import os
import resource
import time
from contextlib import suppress
from typing import Protocol

from deliveries.outbound.blame import LocalFailure
from deliveries.outbound.loop import Loop

MOST = 1 << 20
#: Left to the rest of the process: the database, Redis and a host project's own tasks.
RESERVE = 32
RECHECK_SECONDS = 0.05


class Idle(Protocol):
    def __len__(self) -> int: ...
    def close_oldest(self) -> None: ...


class OpenFiles:
    """A budget of file descriptors. When it runs out, an idle connection is closed."""

    def __init__(self, loop: Loop, idle: Idle) -> None:
        self._loop, self._idle, self._used = loop, idle, 0
        self.limit = _available()
        #: The attempts' share. The rest is for name lookups that outlast their attempt.
        self.for_attempts = max(1, self.limit * 3 // 4)
        self.for_lookups = self.limit - self.for_attempts

    def take(self, deadline: float) -> None:
        while not self._try_to_take():
            if (now := time.monotonic()) >= deadline:
                raise LocalFailure("A worker is at its limit of open files.", affects_all=False)
            self._loop.suspend(min(deadline, now + RECHECK_SECONDS))

    def take_if_spare(self) -> bool:
        """For what an attempt can do without: a second address, or a lookup in the background."""
        return self._used - len(self._idle) < self.for_attempts and self._try_to_take()

    def give_back(self) -> None:
        self._used -= 1

    def _try_to_take(self) -> bool:
        if self._used >= self.limit and len(self._idle):
            self._idle.close_oldest()
        if self._used >= self.limit:
            return False
        self._used += 1
        return True


def _available() -> int:
    soft = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    soft = MOST if soft == resource.RLIM_INFINITY else min(soft, MOST)
    already_open = 0
    with suppress(OSError):
        already_open = len(os.listdir("/dev/fd"))
    return max(2, soft - already_open - max(RESERVE, soft // 8))
