"""One poll, within its organization's limits: acknowledge, take, and wait if there is nothing."""

import threading
import time
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from typing import NamedTuple
from uuid import UUID

from deliveries.destinations.polling import keys, leases, taking, waiting
from deliveries.destinations.polling.keys import Poller
from deliveries.destinations.polling.taking import Polled
from webhooks import turns
from webhooks.conf import conf
from webhooks.errors import Conflict
from webhooks.models import Throttle

DEFAULT_LIMIT, MAX_LIMIT = 100, 1000
DEFAULT_LEASE_SECONDS, MAX_LEASE_SECONDS = 30, 3600
MAX_WAIT_SECONDS = 60
DISABLED = "The endpoint is disabled. Enable it, and then replay what it missed."
CHECK_SECONDS = 0.1

#: In another server a waiting poll keeps its thread, so only one in each process may wait.
_spare_thread = threading.Lock()


class Page(NamedTuple):
    results: list[Polled]
    #: It was asked to wait and could not, so the consumer should pause before it polls again.
    is_early: bool = False


def poll(
    poller: Poller,
    *,
    acknowledge: Collection[UUID] = (),
    through: int | None = None,
    consumer: str = "",
    limit: int = DEFAULT_LIMIT,
    lease_seconds: float = DEFAULT_LEASE_SECONDS,
    wait_seconds: float = 0,
    has_threads: bool = False,
) -> Page:
    """Call outside any transaction, with values within the bounds above.

    `through` acknowledges the consumer's leases up to that `Polled.number`. With a `limit` of 0 it
    only acknowledges. `has_threads` is the request's `wsgi.multithread`.

    Under `tenterhook serve`, an empty page's response is kept back for `wait_seconds`, and the
    whole view runs again as soon as there is something to take.
    """
    holder, id = waiting.holder.get(), poller.endpoint_id
    if not (holder and holder.is_repeat):
        most, subject = conf().organization_polls_per_minute, f"polls:{poller.organization_id}"
        Throttle.objects.spend(subject, limit=most, seconds=60, of="polls a minute")
        keys.note_poll(poller)
        if acknowledge:
            with share_of(poller):
                leases.acknowledge(id, acknowledge)
        if through is not None:
            with share_of(poller):
                leases.acknowledge_through(id, consumer, through)
    if not limit:
        return Page([])
    if not poller.enabled:
        raise Conflict(DISABLED)

    def take() -> list[Polled]:
        with share_of(poller):
            return taking.take(id, limit, lease_seconds, consumer)

    results = take() if poller.has_pending else []
    if results or not wait_seconds:
        return Page(results)
    if holder:
        only_waits = not acknowledge and through is None
        return Page([], is_early=not holder.hold(poller, wait_seconds, only_waits=only_waits))
    if not (has_threads and _spare_thread.acquire(blocking=False)):
        return Page([], is_early=True)
    try:
        return Page(_wait_in_thread(id, wait_seconds, take))
    finally:
        _spare_thread.release()


def share_of(poller: Poller) -> AbstractContextManager[None]:
    """Polls have threads apart from the organization's other calls, so they lock nobody out."""
    return turns.of_organization(f"{poller.organization_id} polls", only_reads=False)


def _wait_in_thread(id: str, seconds: float, take: Callable[[], list[Polled]]) -> list[Polled]:
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0 and turns.pause(min(left, CHECK_SECONDS)):
        if waiting.ready([id]) and (results := take()):
            return results
    return []
