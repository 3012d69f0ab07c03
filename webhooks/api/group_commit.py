"""Storing the events of concurrent requests in one transaction.

A transaction costs about the same for twenty events as for one. A group is whatever arrived while
the one before was being stored.
"""

import asyncio
import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field

from django.db import IntegrityError

from webhooks import sql
from webhooks.api.authentication import Caller, may_publish
from webhooks.api.errors import DATABASE_UNAVAILABLE
from webhooks.errors import Unavailable
from webhooks.events.drafts import Draft
from webhooks.events.publishing import publish_each
from webhooks.models import Event

logger = logging.getLogger(__name__)

MOST_IN_A_GROUP = 100
GATHER_SECONDS = 0.01
#: Once a group's transaction has taken this long, the waiting requests publish on their own.
STALLED_SECONDS = 1
# One event may have to wait for another transaction, such as one with its idempotency key. The
# others must not, so the group then breaks up. The planner's statistics may be older than a
# customer's thousands of endpoints, so it is held to the indexes.
PREPARE = """
    SELECT set_config('lock_timeout', '50ms', true), set_config('enable_seqscan', 'off', true),
        set_config('jit', 'off', true), set_config('plan_cache_mode', 'force_generic_plan', true)
"""


@dataclass(slots=True, eq=False)
class WaitingRequest:
    draft: Draft
    key_digest: str
    settled: asyncio.Event = field(default_factory=asyncio.Event)
    event: Event | None = None
    is_in_doubt: bool = False


#: Publishes a group's drafts inside its transaction, as `publish_each` does.
Publish = Callable[[list[tuple[Draft, Caller]]], list[Event | None]]


def _as_drafted(group: list[tuple[Draft, Caller]]) -> list[Event | None]:
    return publish_each([draft for draft, _ in group])


class GroupCommit:
    """For one event loop. It has a thread and a database connection of its own."""

    def __init__(self, publish: Publish = _as_drafted) -> None:
        self._publish = publish
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="group-commit")
        self._waiting: list[WaitingRequest] = []
        self._running: asyncio.Task[None] | None = None
        self._expected, self._gathered = 0, asyncio.Event()

    async def publish(self, draft: Draft, key_digest: str) -> Event | None:
        """The committed event, or None if nothing was stored and it must be published alone.

        The key, the catalog and the subscriptions are read after this call begins.
        """
        self._waiting.append(member := WaitingRequest(draft, key_digest))
        if len(self._waiting) >= self._expected:
            self._gathered.set()
        if self._running is None or self._running.done():
            self._running = asyncio.create_task(self._run())
        await member.settled.wait()
        if member.is_in_doubt:
            raise Unavailable(DATABASE_UNAVAILABLE)
        return member.event

    async def _run(self) -> None:
        while self._waiting:
            group, started = self._take(MOST_IN_A_GROUP), time.monotonic()
            try:
                await self._store(group)
            finally:
                _settle(group)
            await self._gather(len(group), time.monotonic() - started)

    async def _store(self, group: list[WaitingRequest]) -> None:
        storing = asyncio.wrap_future(self._thread.submit(store, group, self._publish))
        while (await asyncio.wait([storing], timeout=STALLED_SECONDS))[1]:
            _settle(self._take(len(self._waiting)))

    async def _gather(self, just_served: int, last_took: float) -> None:
        """Callers that were just served tend to come straight back, so they are waited for briefly.

        A lone caller never waits, and nobody waits longer than the last transaction took.
        """
        self._expected = min(just_served + len(self._waiting), MOST_IN_A_GROUP)
        if 1 < self._expected > len(self._waiting):
            self._gathered.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(min(last_took, GATHER_SECONDS)):
                    await self._gathered.wait()

    def _take(self, count: int) -> list[WaitingRequest]:
        taken, self._waiting = self._waiting[:count], self._waiting[count:]
        return taken


def _settle(members: list[WaitingRequest]) -> None:
    for member in members:
        member.settled.set()


def store(group: list[WaitingRequest], publish: Publish = _as_drafted) -> None:
    """Set each member's outcome."""
    is_committing = False
    try:
        with sql.pipelined():
            if sql.is_postgresql():
                sql.execute_soon(PREPARE)
            allowed = may_publish({member.key_digest for member in group})
            members = [member for member in group if member.key_digest in allowed]
            events = publish([(member.draft, allowed[member.key_digest]) for member in members])
            is_committing = True
    except Exception as error:
        was_refused = isinstance(error, IntegrityError) or sql.is_contention(error)
        if is_committing and sql.may_have_committed(error):
            # It may have been committed all the same, so storing it again could double it.
            logger.warning("The database is unavailable: %s", sql.explain(error))
            for member in members:
                member.is_in_doubt = True
        else:
            logger.info("A group of %d events goes on one by one: %r", len(group), type(error))
        if not was_refused:
            sql.recover(error)
        return
    for member, event in zip(members, events, strict=True):
        member.event = event
