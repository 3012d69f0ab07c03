"""Sharing connections between attempts, so that as few as possible pay for a handshake."""

import math
import time
from dataclasses import dataclass, field

from deliveries.outbound.connecting import Connector
from deliveries.outbound.connections import Connection
from deliveries.outbound.identities import Identity
from deliveries.outbound.idle import IdleConnections
from deliveries.outbound.loop import Loop, Task
from webhooks.endpoints.urls import Destination

# An attempt waits for a busy TLS connection about as long as opening another would take,
SHORTEST_WAIT, LONGEST_WAIT = 0.02, 1
# and for this share of its timeout at most.
WAITING_SHARE = 0.2


@dataclass(slots=True, eq=False)
class Waiter:
    task: Task
    given: Connection | None = None


@dataclass(slots=True)
class Origin:
    #: Its connections that are in use or being opened.
    busy: int = 0
    waiting: list[Waiter] = field(default_factory=list)
    #: When the latest connection was opened, and how long that took. Until the first one is open
    #: nothing says how long to wait, so attempts wait for it.
    connected_at: float = math.inf
    connect_seconds: float = 0
    keeps_alive: bool = True
    released_at: float = -math.inf


class Pool:
    """Every connection that `reuse` or `open` gives must come back through `release`."""

    def __init__(self, loop: Loop, connector: Connector, idle: IdleConnections) -> None:
        self._loop, self._connector, self._idle = loop, connector, idle
        self._origins: dict[str, Origin] = {}

    def reuse(
        self, destination: Destination, deadline: float, identity: Identity | None = None
    ) -> Connection | None:
        name = _name(destination, identity)
        origin = self._origin(name)
        while connection := self._idle.take(name):
            if self._connector.may_reuse(connection):
                origin.busy += 1
                break
            connection.socket.close()
        if connection is None and destination.scheme == "https":
            connection = self._await_busy(origin, deadline)
        if connection:
            connection.socket.use_until(deadline)
        return connection

    def open(
        self, destination: Destination, deadline: float, identity: Identity | None = None
    ) -> Connection:
        name = _name(destination, identity)
        origin, started = self._origin(name), time.monotonic()
        pause = started - origin.released_at
        origin.busy += 1
        try:
            connection = self._connector.connect(destination, deadline, identity)
        except BaseException:
            origin.busy -= 1
            origin.connected_at = started  # Waiting attempts now open their own.
            raise
        else:
            origin.connected_at = time.monotonic()
            origin.connect_seconds = origin.connected_at - started
            connection.origin, connection.pause = name, pause
            return connection
        finally:
            self._wake(origin)

    def release(self, connection: Connection, *, reusable: bool) -> None:
        origin = self._origins[connection.origin]
        origin.keeps_alive, origin.released_at = reusable, time.monotonic()
        if reusable and origin.waiting and self._connector.may_reuse(connection):
            waiter = origin.waiting.pop(0)
            waiter.given = connection
            self._loop.wake(waiter.task)
            return
        origin.busy -= 1
        if not (reusable and self._idle.keep(connection)):
            connection.socket.close()
        self._wake(origin)

    def forget_before(self, moment: float) -> None:
        self._idle.close_idle_before(moment)
        self._origins = {
            name: origin
            for name, origin in self._origins.items()
            if origin.busy or origin.waiting or origin.released_at > moment
        }

    def _origin(self, name: str) -> Origin:
        return self._origins.get(name) or self._origins.setdefault(name, Origin())

    def _await_busy(self, origin: Origin, deadline: float) -> Connection | None:
        """Wait briefly for a busy connection, since a handshake costs as much as ten requests."""
        started, waiter = time.monotonic(), Waiter(self._loop.current())
        latest = started + (deadline - started) * WAITING_SHARE
        origin.waiting.append(waiter)
        until = math.inf
        while waiter.given is None and origin.busy and origin.keeps_alive:
            seconds = min(max(origin.connect_seconds, SHORTEST_WAIT), LONGEST_WAIT)
            until = min(until, latest, max(started, origin.connected_at) + seconds)
            if time.monotonic() >= until:
                break
            self._loop.suspend(until)
        if waiter.given is None:
            origin.waiting.remove(waiter)
        return waiter.given

    def _wake(self, origin: Origin) -> None:
        for waiter in origin.waiting:
            self._loop.wake(waiter.task)


def _name(destination: Destination, identity: Identity | None) -> str:
    """The pool's key. It includes the TLS identity, so that no two share a connection."""
    origin = destination.origin
    return f"{origin} {identity.owner} {identity.digest}" if identity else origin
