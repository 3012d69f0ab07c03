"""Polls that wait. Each is a response that is kept back, and has no thread and no connection.

One query asks about all of their endpoints. A poll whose endpoint is ready runs through Django
again, key and all. Any other gets the response that it already has.
"""

import asyncio
import logging
import resource
import time
from collections import Counter
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from django.db import Error

from deliveries.destinations.polling import waiting
from deliveries.destinations.polling.keys import Poller
from webhooks import sql
from webhooks.conf import conf
from webhooks_project.server.exchange import Exchange

logger = logging.getLogger(__name__)

T = TypeVar("T")
#: Calls a function on a thread, in a slot of its own.
InSlot = Callable[[Callable[[], Any]], Awaitable[Any]]

#: The time between two queries: at least this, and as much for each endpoint.
SHORTEST_PAUSE, PAUSE_EACH = 0.03, 0.000_08
#: How many of an organization's woken polls run at once. The rest wait here, with no thread.
WOKEN_AT_ONCE = 4


class Hold:
    """One request's `waiting.Holder`."""

    is_repeat, deadline = False, 0.0
    #: Set by a run that asks to wait.
    poller: Poller | None = None

    def __init__(self, polls: "WaitingPolls") -> None:
        self._polls = polls

    def hold(self, poller: Poller, seconds: float) -> bool:
        if self.is_repeat or self._polls.has_room(poller.organization_id):
            self.poller, self.deadline = poller, self.deadline or time.monotonic() + seconds
        return self.poller is not None


class WaitingPolls:
    """Only the event loop changes it."""

    def __init__(self, in_slot: InSlot) -> None:
        self._in_slot = in_slot
        #: By endpoint, in the order of their arrival. A future's result says whether to run again.
        self._waiting: dict[str, dict[asyncio.Future[bool], None]] = {}
        self._counts: Counter[str] = Counter()
        self._total, self._is_closing = 0, False
        self._woken: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()
        self._watching: asyncio.Task[None] | None = None
        # Each is an open file, and other requests need some too.
        self._most = resource.getrlimit(resource.RLIMIT_NOFILE)[0] * 3 // 4

    def has_room(self, organization_id: str) -> bool:
        """The last quarter of the room is for organizations that have few."""
        own = self._counts[organization_id]
        most = self._most if own < WOKEN_AT_ONCE else self._most * 3 // 4
        return own < conf().organization_waiting_polls and self._total < most

    async def serve(self, exchange: Exchange, run: Callable[[Hold], Awaitable[T]]) -> T:
        hold = Hold(self)
        response = await run(hold)
        if not hold.poller:
            return response
        owner, gone = hold.poller.organization_id, asyncio.ensure_future(exchange.until_gone())
        self._count(owner, 1)
        try:
            while hold.poller and await self._wait(hold.poller.endpoint_id, hold.deadline, gone):
                async with self._woken.setdefault(owner, asyncio.Semaphore(WOKEN_AT_ONCE)):
                    if gone.done():  # What it took would wait for a whole lease.
                        break
                    hold.poller, hold.is_repeat = None, True
                    response = await run(hold)
        finally:
            gone.cancel()
            self._count(owner, -1)
        return response

    def close(self) -> None:
        """The process is stopping, so every poll gets its empty response now."""
        self._is_closing = True
        for futures in self._waiting.values():
            for future in futures:
                if not future.done():
                    future.set_result(False)

    def _count(self, organization_id: str, change: int) -> None:
        self._total += change
        self._counts[organization_id] += change
        if not self._counts[organization_id]:
            del self._counts[organization_id]

    async def _wait(self, endpoint_id: str, deadline: float, gone: asyncio.Future[Any]) -> bool:
        if self._is_closing or (seconds := deadline - time.monotonic()) <= 0:
            return False
        woken = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(endpoint_id, {})[woken] = None
        if not self._watching or self._watching.done():
            self._watching = asyncio.create_task(self._watch())
        try:
            await asyncio.wait([woken, gone], timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        finally:
            del self._waiting[endpoint_id][woken]
            if not self._waiting[endpoint_id]:
                del self._waiting[endpoint_id]
        return woken.done() and bool(woken.result())

    async def _watch(self) -> None:
        """It wakes one of an endpoint's polls at a time, since that one may take everything."""
        took = 0.0
        while self._waiting:
            await asyncio.sleep(max(SHORTEST_PAUSE, PAUSE_EACH * len(self._waiting), 3 * took))
            ready, took = await self._in_slot(partial(_look, list(self._waiting)))
            for endpoint_id in ready:
                futures = self._waiting.get(endpoint_id, ())
                if first := next((each for each in futures if not each.done()), None):
                    first.set_result(True)


def _look(endpoint_ids: list[str]) -> tuple[list[str], float]:
    """Also gives how long it took, so that a slow database is asked less often."""
    started = time.monotonic()
    try:
        return waiting.ready(endpoint_ids), min(1, time.monotonic() - started)
    except Error as error:
        logger.warning("Waiting polls cannot ask the database: %s", sql.explain(error))
        sql.recover(error)
        return [], 0.5
