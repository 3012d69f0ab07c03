"""Polls that wait. Each is a response that is kept back, and has no thread and no connection.

A poll whose endpoint is ready runs through Django again, key and all. Any other gets the empty
response that it already has.
"""

import asyncio
import resource
import time
from collections import Counter
from collections.abc import Awaitable, Callable
from http import HTTPStatus
from typing import Protocol, TypeVar
from weakref import WeakValueDictionary

from deliveries.destinations.polling.keys import Poller
from webhooks.api.authentication import key_digest
from webhooks.conf import conf
from webhooks_project.server.exchange import Exchange, Headers
from webhooks_project.server.renewals import Idle, Renewals
from webhooks_project.server.watcher import InSlot, Watcher

#: How many of an organization's woken polls run at once. The rest wait here, with no thread.
WOKEN_AT_ONCE = 4


class Response(Protocol):
    status: int
    headers: Headers
    unsent: bytearray


R = TypeVar("R", bound=Response)


class Hold:
    """One request's `waiting.Holder`."""

    is_repeat, only_waits, seconds, deadline = False, False, 0.0, 0.0
    #: Set by a run that asks to wait.
    poller: Poller | None = None

    def __init__(self, polls: "WaitingPolls") -> None:
        self._polls = polls

    def hold(self, poller: Poller, seconds: float, *, only_waits: bool) -> bool:
        if self.deadline or self._polls.has_room(poller.organization_id):
            self.poller, self.seconds, self.only_waits = poller, seconds, only_waits
            self.deadline = self.deadline or time.monotonic() + seconds
        return self.poller is not None


class WaitingPolls:
    """Only the event loop changes it."""

    def __init__(self, in_slot: InSlot, *, renews: bool) -> None:
        self._watcher, self._renewals, self._renews = Watcher(in_slot), Renewals(), renews
        self.close = self._watcher.close
        self._counts: Counter[str] = Counter()
        self._total = 0
        self._woken: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()
        # Each is an open file, and other requests need some too.
        self._most = resource.getrlimit(resource.RLIMIT_NOFILE)[0] * 3 // 4

    def has_room(self, organization_id: str) -> bool:
        """The last quarter of the room is for organizations that have few."""
        own = self._counts[organization_id]
        most = self._most if own < WOKEN_AT_ONCE else self._most * 3 // 4
        return own < conf().organization_waiting_polls and self._total < most

    async def serve(self, exchange: Exchange, run: Callable[[Hold], Awaitable[R]]) -> R | Idle:
        """Any request, since only Django knows which is a poll."""
        hold, idle = Hold(self), self._renewals.recall(exchange)
        if idle and hold.hold(idle.poller, idle.seconds, only_waits=True):
            return await self._keep(exchange, run, hold, idle)
        response = await run(hold)
        hold.is_repeat = True
        return await self._keep(exchange, run, hold, response) if hold.poller else response

    async def _keep(
        self, exchange: Exchange, run: Callable[[Hold], Awaitable[R]], hold: Hold, kept: R | Idle
    ) -> R | Idle:
        assert hold.poller
        owner, gone = hold.poller.organization_id, asyncio.ensure_future(exchange.until_gone())
        self._count(owner, 1)
        try:
            while poller := hold.poller:
                unchecked = key_digest(exchange.environ) if isinstance(kept, Idle) else ""
                if not await self._watcher.wait(poller.endpoint_id, hold.deadline, gone, unchecked):
                    break
                self._renewals.forget(exchange)
                async with self._woken.setdefault(owner, asyncio.Semaphore(WOKEN_AT_ONCE)):
                    if gone.done():  # What it took would wait for a whole lease.
                        return kept
                    hold.poller = None
                    kept, hold.is_repeat = await run(hold), True
        finally:
            gone.cancel()
            self._count(owner, -1)
        may_renew = self._renews and hold.only_waits
        if may_renew and poller and not isinstance(kept, Idle) and kept.status == HTTPStatus.OK:
            idle = Idle(poller, hold.seconds, kept.headers, bytes(kept.unsent))
            self._renewals.remember(exchange, idle)
        return kept

    def _count(self, organization_id: str, change: int) -> None:
        self._total += change
        self._counts[organization_id] += change
        if not self._counts[organization_id]:
            del self._counts[organization_id]
