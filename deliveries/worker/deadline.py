"""Stopping within WEBHOOKS_STOP_SECONDS, where a platform kills the process after that."""

import logging
import math
import threading
import time
from collections.abc import Collection, Iterable

from deliveries.outbound.loop import Loop
from deliveries.sending.claims import Claim, Outcome, Unsent
from webhooks.conf import conf

logger = logging.getLogger(__name__)

#: Kept back for the last transaction and for exiting, but no more than half of the time.
RESERVE_SECONDS = 3


def seconds_for_requests() -> float:
    """How long the requests in flight may go on after SIGTERM."""
    whole = conf().stop_seconds
    return whole - min(RESERVE_SECONDS, whole / 2) if whole else math.inf


class Deadline:
    def __init__(self, loop: Loop) -> None:
        self._loop, self._at, self._has_halted = loop, math.inf, False

    def start(self) -> None:
        """Safe in a signal handler. A repeated signal does not move it."""
        self._at = min(self._at, time.monotonic() + seconds_for_requests())

    def cut_off(self, held: Collection[Claim], finished: Iterable[Outcome]) -> list[Outcome]:
        """Once the time is up, the outcomes that hand back whatever is still in flight."""
        if time.monotonic() < self._at:
            return []
        unfinished = set(held).difference(outcome.claim for outcome in finished)
        if unfinished and not self._has_halted:
            self._has_halted = True
            # Block the sending loop for good. A request that is still connecting could otherwise
            # go out after another worker has sent that delivery, and the ones behind it.
            self._loop.call(threading.Event().wait)
            logger.warning(
                "WEBHOOKS_STOP_SECONDS is running out. Deliveries in flight are released to be "
                "sent again: %d.",
                len(unfinished),
            )
        return [Outcome(claim, Unsent.HANDED_BACK) for claim in unfinished]
