"""Waking the polls that wait. One query asks about all of their endpoints."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, NamedTuple

from django.db import Error

from deliveries.destinations.polling import keys, waiting
from webhooks import sql

logger = logging.getLogger(__name__)

#: Calls a function on a thread, in a slot of its own.
InSlot = Callable[[Callable[[], Any]], Awaitable[Any]]
#: Its result says whether the poll is to run again.
Waiter = asyncio.Future[bool]

#: The time between two queries: so much, and more for each endpoint, so that their cost is bounded.
SHORTEST_PAUSE, PAUSE_EACH = 0.03, 0.000_07
#: How often the keys of renewed polls are checked.
CHECK_SECONDS = 1


class Look(NamedTuple):
    ready: list[str]
    accepted: set[str]
    #: So that a slow database is asked less often.
    seconds: float


class Watcher:
    """Only the event loop uses it."""

    def __init__(self, in_slot: InSlot) -> None:
        self._in_slot, self._is_closed = in_slot, False
        #: By endpoint, in the order of their arrival.
        self._waiters: dict[str, dict[Waiter, None]] = {}
        #: The digests of keys that no view has seen.
        self._unchecked: dict[Waiter, str] = {}
        self._watching: asyncio.Task[None] | None = None

    async def wait(
        self, endpoint_id: str, deadline: float, gone: asyncio.Future[Any], unchecked: str
    ) -> bool:
        """Whether the poll is to run again: its endpoint is ready, or `unchecked` is in doubt."""
        if self._is_closed or (seconds := deadline - time.monotonic()) <= 0:
            return False
        waiter = asyncio.get_running_loop().create_future()
        self._waiters.setdefault(endpoint_id, {})[waiter] = None
        if unchecked:
            self._unchecked[waiter] = unchecked
        if not self._watching or self._watching.done():
            self._watching = asyncio.create_task(self._watch())
        try:
            await asyncio.wait([waiter, gone], timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._unchecked.pop(waiter, None)
            del self._waiters[endpoint_id][waiter]
            if not self._waiters[endpoint_id]:
                del self._waiters[endpoint_id]
        return waiter.done() and bool(waiter.result())

    def close(self) -> None:
        """The process is stopping, so every poll gets its empty response now."""
        self._is_closed = True
        for waiters in self._waiters.values():
            for waiter in waiters:
                if not waiter.done():
                    waiter.set_result(False)

    async def _watch(self) -> None:
        took, checked_at = 0.0, 0.0
        while self._waiters:
            await asyncio.sleep(max(SHORTEST_PAUSE + PAUSE_EACH * len(self._waiters), 3 * took))
            asked: dict[Waiter, str] = {}
            if time.monotonic() >= checked_at + CHECK_SECONDS:
                asked, self._unchecked, checked_at = self._unchecked, {}, time.monotonic()
            look = partial(_look, list(self._waiters), list(asked.values()))
            ready, accepted, took = await self._in_slot(look)
            for endpoint_id in ready:  # One poll at a time, since that one may take everything.
                waiters = self._waiters.get(endpoint_id, ())
                if first := next((each for each in waiters if not each.done()), None):
                    first.set_result(True)
            for waiter, key_digest in asked.items():
                if key_digest not in accepted and not waiter.done():
                    waiter.set_result(True)


def _look(endpoint_ids: list[str], key_digests: list[str]) -> Look:
    try:
        accepted = keys.note_idle(key_digests) if key_digests else set()
        started = time.monotonic()
        return Look(waiting.ready(endpoint_ids), accepted, min(1, time.monotonic() - started))
    except Error as error:
        logger.warning("Waiting polls cannot ask the database: %s", sql.explain(error))
        sql.recover(error)
        return Look([], set(), 0.5)
