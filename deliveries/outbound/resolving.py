"""Looking up names in bounded time, and caching the results briefly."""

import socket
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import islice, zip_longest

from deliveries.models import Error
from deliveries.outbound.files import OpenFiles
from deliveries.outbound.lookups import Lookups
from deliveries.outbound.loop import Loop, Task
from deliveries.outbound.replies import Failure
from webhooks.conf import conf

#: Each address costs the loop time to judge, and one lookup can return thousands.
MOST_OF_A_FAMILY = 32


@dataclass(slots=True)
class CachedName:
    #: The latest result. A lookup that fails leaves it, so that open connections stay in use.
    addresses: tuple[str, ...] = ()
    #: Until when a new connection may use that result.
    fresh_until: float = 0
    #: When to look again on behalf of open connections.
    recheck_at: float = 0
    is_looking: bool = False
    error: Exception | None = None
    waiting: set[Task] = field(default_factory=set)

    @property
    def is_known_or_asked(self) -> bool:
        return self.is_looking or time.monotonic() < self.fresh_until


class Resolver:
    """The system's resolver reports no time to live, so every result is kept equally long."""

    def __init__(self, loop: Loop, files: OpenFiles) -> None:
        self._loop, self._files = loop, files
        self._names: dict[str, CachedName] = {}
        self._lookups = Lookups(loop, files.for_lookups)

    def resolve(self, host: str, deadline: float) -> tuple[str, ...]:
        name = self._name(host)
        if time.monotonic() < name.fresh_until:
            return name.addresses
        if name.addresses and not (name.error or name.is_looking or self._lookups.has_room()):
            name.recheck_at = time.monotonic()  # So that it is not forgotten meanwhile.
            return name.addresses
        task = self._loop.current()
        name.waiting.add(task)
        try:
            if not name.is_looking:
                self._lookups.await_room(host, deadline, unless=lambda: name.is_known_or_asked)
            if not name.is_known_or_asked:
                self._files.take(deadline)
                self._look_up(host, name)
            while name.is_looking:
                if time.monotonic() >= deadline:
                    raise Failure(Error.DNS, f"Looking up {host} took too long.")
                self._loop.suspend(deadline)
        finally:
            name.waiting.remove(task)
        if name.error:
            cause = getattr(name.error, "strerror", None) or name.error
            raise Failure(Error.DNS, f"{host} could not be resolved: {cause}.") from name.error
        return name.addresses

    def still_points_to(self, host: str, address: str) -> bool:
        """Check the latest result without waiting. An old one is renewed in the background."""
        name = self._name(host)
        is_old = not name.is_looking and time.monotonic() >= name.recheck_at
        if is_old and self._lookups.has_room() and self._files.take_if_spare():
            self._look_up(host, name)
        return not name.addresses or address in name.addresses

    def distrust(self, host: str) -> None:
        """None of its addresses worked, so the next attempt looks again."""
        self._name(host).fresh_until = 0

    def forget_before(self, moment: float) -> None:
        self._names = {
            host: name
            for host, name in self._names.items()
            if name.recheck_at > moment or name.is_looking or name.waiting
        }

    def _name(self, host: str) -> CachedName:
        return self._names.get(host) or self._names.setdefault(host, CachedName())

    def _look_up(self, host: str, name: CachedName) -> None:
        """Start a lookup. The caller has reserved a file descriptor for it."""
        if name.is_looking:  # Another task began while this one waited for the file.
            self._files.give_back()
            return

        def ask() -> None:
            result: tuple[str, ...] | Exception
            try:
                found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
                result = _alternating(dict.fromkeys(str(entry[4][0]) for entry in found))
            except Exception as error:
                result = error.with_traceback(None)
            self._loop.call(partial(self._finish, name, organization, result))

        name.is_looking, organization = True, self._lookups.begin()
        try:
            # The resolver takes no timeout. A thread each, since hanging names could fill a pool.
            threading.Thread(target=ask, name="resolver", daemon=True).start()
        except RuntimeError as error:
            self._finish(name, organization, error)

    def _finish(
        self, name: CachedName, organization: str, result: tuple[str, ...] | Exception
    ) -> None:
        self._lookups.end(organization)
        self._files.give_back()
        name.is_looking, name.recheck_at = False, time.monotonic() + conf().dns_cache_seconds
        if isinstance(result, Exception):
            name.error = result
        else:
            name.addresses, name.fresh_until, name.error = result, name.recheck_at, None
        for task in name.waiting:
            self._loop.wake(task)


def _alternating(addresses: Iterable[str]) -> tuple[str, ...]:
    """IPv6 and IPv4 by turns, since one family often fails as a whole."""
    families: dict[bool, list[str]] = {}
    for address in addresses:
        families.setdefault(":" in address, []).append(address)
    pairs = islice(zip_longest(*families.values()), MOST_OF_A_FAMILY)
    return tuple(address for pair in pairs for address in pair if address)
