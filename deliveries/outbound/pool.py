"""Making connections and sharing them, so that as few attempts as possible pay for a handshake."""

import math
import time
from contextlib import ExitStack
from dataclasses import dataclass, field

from deliveries.outbound import tls
from deliveries.outbound.connections import Connection, Stream
from deliveries.outbound.dialing import Dialer
from deliveries.outbound.identities import Contexts, Identity
from deliveries.outbound.idle import IdleConnections
from deliveries.outbound.loop import ORGANIZATION, Loop, Task
from deliveries.outbound.proxying import Proxy
from webhooks.conf import conf
from webhooks.endpoints.urls import Destination

# An attempt waits for a busy TLS connection about as long as opening another would take,
SHORTEST_WAIT, LONGEST_WAIT = 0.02, 1
# and for this share of its timeout at most.
WAITING_SHARE = 0.2
# Brokers limit their connections. With this many busy, an attempt waits for all of that share.
FEW = 4
# A handshake is mostly certificates, which OpenSSL keeps, parsed, while the connection lives.
TLS_BYTES, BYTES_PER_HANDSHAKE_BYTE, ORDINARY_BYTES = 44_000, 5, 55_000


class Connector:
    """Connects to a receiver: directly or through the proxy, with TLS if it needs it."""

    def __init__(self, dialer: Dialer, proxy: Proxy | None, contexts: Contexts) -> None:
        self._dialer, self._proxy, self._contexts = dialer, proxy, contexts
        # Shared, since loading the authorities costs more than many handshakes.
        self._context = tls.new_context()

    def connect(
        self, destination: Destination, deadline: float, identity: Identity | None, is_http: bool
    ) -> Connection:
        context = self._contexts.get(identity, deadline) if identity else self._context
        stream: Stream
        if self._proxy:
            hops = [self._proxy.address, destination]
            sock, stream = self._proxy.open(deadline)
        else:
            hops, host = [destination], destination.host
            stream = sock = self._dialer.dial(host, destination.port, deadline, guarded=True)
        with ExitStack() as on_failure:
            on_failure.callback(sock.close)
            if self._proxy and (destination.scheme == "https" or not is_http):
                self._proxy.tunnel(stream, destination)
            if destination.scheme == "https":
                stream = tls.Tls(stream, context, destination.host, is_http=is_http)
            connection = Connection(destination, stream)
            on_failure.pop_all()
        connection.socket, connection.dialed = sock, hops[0].host
        layers = sum(hop.scheme == "https" for hop in hops)
        memory = layers * TLS_BYTES + sock.bytes_read * BYTES_PER_HANDSHAKE_BYTE
        memory += identity.context_bytes if identity else 0  # It keeps its context alive.
        connection.weight = max(1, memory / ORDINARY_BYTES)
        if self._proxy:
            # The proxy resolves the receiver's name, so only a new connection can follow a change.
            connection.retires_at = time.monotonic() + 2 * conf().dns_cache_seconds
        return connection

    def may_reuse(self, connection: Connection) -> bool:
        """False if it is too old, its host has moved, or stray bytes have arrived on it."""
        return (
            time.monotonic() < min(connection.retires_at, connection.server_closes_at)
            and self._dialer.is_current(connection.dialed, connection.socket)
            and connection.channel.stream.is_quiet()
        )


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
        self, destination: Destination, deadline: float, identity: Identity | None, login: str
    ) -> Connection | None:
        name = _name(destination, identity, login)
        origin = self._origin(name)
        while connection := self._idle.take(name):
            if self._connector.may_reuse(connection):
                origin.busy += 1
                break
            connection.hang_up()
        if connection is None and (login or destination.scheme == "https"):
            connection = self._await_busy(origin, deadline, FEW if login else math.inf)
        if connection:
            connection.socket.use_until(deadline)
        return connection

    def open(
        self, destination: Destination, deadline: float, identity: Identity | None, login: str
    ) -> Connection:
        name = _name(destination, identity, login)
        origin, started = self._origin(name), time.monotonic()
        pause = started - origin.released_at
        origin.busy += 1
        try:
            connection = self._connector.connect(destination, deadline, identity, not login)
        except BaseException:
            origin.busy -= 1
            origin.connected_at = started  # Waiting attempts now open their own.
            self._wake(origin)
            raise
        if origin.connected_at == math.inf:  # After the first, each knows how long it will wait.
            self._wake(origin)
        origin.connected_at = time.monotonic()
        origin.connect_seconds = origin.connected_at - started
        connection.origin, connection.pause = name, pause
        return connection

    def release(self, connection: Connection, *, reusable: bool) -> None:
        origin = self._origins[connection.origin]
        origin.keeps_alive, origin.released_at = reusable, time.monotonic()
        if reusable and origin.waiting and self._connector.may_reuse(connection):
            waiter = origin.waiting.pop(0)
            waiter.given = connection
            self._loop.wake(waiter.task)
            return
        origin.busy -= 1
        connection.organization = ORGANIZATION.get()
        if not (reusable and self._idle.keep(connection)):
            connection.hang_up()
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

    def _await_busy(self, origin: Origin, deadline: float, enough: float) -> Connection | None:
        """Wait briefly for a busy connection, since a handshake costs as much as ten requests."""
        started, waiter = time.monotonic(), Waiter(self._loop.current())
        latest = started + (deadline - started) * WAITING_SHARE
        origin.waiting.append(waiter)
        until = math.inf
        while waiter.given is None and origin.busy and origin.keeps_alive:
            seconds = min(max(origin.connect_seconds, SHORTEST_WAIT), LONGEST_WAIT)
            until = min(until, latest, max(started, origin.connected_at) + seconds)
            end = latest if origin.busy >= enough else until
            if time.monotonic() >= end:
                break
            self._loop.suspend(end)
        if waiter.given is None:
            origin.waiting.remove(waiter)
        return waiter.given

    def _wake(self, origin: Origin) -> None:
        for waiter in origin.waiting:
            self._loop.wake(waiter.task)


def _name(destination: Destination, identity: Identity | None, login: str) -> str:
    """The pool's key. It includes the TLS identity and the login, so that no two share one."""
    origin = f"{destination.origin} {login}" if login else destination.origin
    return f"{origin} {identity.owner} {identity.digest}" if identity else origin
