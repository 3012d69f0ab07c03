"""An organization's share of the web server's threads.

`tenterhook serve` gives each request a `Turn`, so there a request can wait while others are served.
In any other server a request that waits keeps its thread, so one past the share is refused at once.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, Protocol

from webhooks.conf import conf
from webhooks.errors import TooFrequent

#: How long a request waits for one of its organization's threads.
WAIT_SECONDS = 5
#: In another server, a request counts against the share once it has run for this long.
SLOW_SECONDS = 1
BUSY = "Your organization has too many requests under way at once."


class Party(NamedTuple):
    """Those whose requests share a number of threads."""

    name: tuple[object, ...]
    threads: int
    most_waiting: int


class Turn(Protocol):
    def join(self, party: Party, seconds: float) -> bool:
        """Go on as one of the party's requests. False if it had no free thread in time."""

    def pause(self, seconds: float) -> bool:
        """Sleep while others are served. False, at once, if too many requests are waiting."""


current: ContextVar[Turn | None] = ContextVar("turn", default=None)

_lock = threading.Lock()
#: In another server, when each party's running requests began, oldest first.
_running: dict[Party, list[float]] = {}


@contextmanager
def of_organization(id: str, *, only_reads: bool) -> Iterator[None]:
    """Around a request by one of its keys or logins. Raises `TooFrequent` past its share.

    Those that can only read have a smaller share of their own, so they cannot stop the others.
    """
    threads = conf().organization_threads
    waiting = conf().organization_waiting_calls
    party = Party((id, only_reads), max(1, threads // 2) if only_reads else threads, waiting)
    if not (turn := current.get()):
        with _counted(party):
            yield
    elif turn.join(party, WAIT_SECONDS):
        yield
    else:
        raise TooFrequent(WAIT_SECONDS, BUSY)


def pause(seconds: float) -> bool:
    """Sleep, outside any transaction. False, at once, if too many requests are waiting."""
    if turn := current.get():
        return turn.pause(seconds)
    time.sleep(seconds)
    return True


@contextmanager
def _counted(party: Party) -> Iterator[None]:
    with _lock:
        now, starts = time.monotonic(), _running.setdefault(party, [])
        if sum(now - start >= SLOW_SECONDS for start in starts) >= party.threads:
            raise TooFrequent(WAIT_SECONDS, BUSY)
        starts.append(now)
    try:
        yield
    finally:
        with _lock:
            starts.remove(now)
            if not starts:
                del _running[party]
