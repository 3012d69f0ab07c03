"""Making a connection to a receiver: directly or through the proxy, with TLS if it needs it."""

import time
from contextlib import ExitStack

from deliveries.outbound import tls
from deliveries.outbound.connections import Connection, Stream
from deliveries.outbound.dialing import Dialer
from deliveries.outbound.identities import Contexts, Identity
from deliveries.outbound.proxying import Proxy
from webhooks.conf import conf
from webhooks.endpoints.urls import Destination

# A handshake is mostly certificates, which OpenSSL keeps, parsed, while the connection lives.
TLS_BYTES, BYTES_PER_HANDSHAKE_BYTE, ORDINARY_BYTES = 44_000, 5, 55_000


class Connector:
    def __init__(self, dialer: Dialer, proxy: Proxy | None, contexts: Contexts) -> None:
        self._dialer, self._proxy, self._contexts = dialer, proxy, contexts
        # Shared, since loading the authorities costs more than many handshakes.
        self._context = tls.new_context()

    def connect(
        self, destination: Destination, deadline: float, identity: Identity | None = None
    ) -> Connection:
        context = self._contexts.get(identity, deadline) if identity else self._context
        stream: Stream
        if self._proxy:
            hops = [self._proxy.address, destination]
            sock, stream = self._proxy.open(deadline)
        else:
            hops = [destination]
            stream = sock = self._dialer.dial(
                destination.host, destination.port, deadline, guarded=True
            )
        with ExitStack() as on_failure:
            on_failure.callback(sock.close)
            if destination.scheme == "https":
                if self._proxy:
                    self._proxy.tunnel(stream, destination)
                stream = tls.Tls(stream, context, destination.host)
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
