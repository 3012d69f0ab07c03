"""urllib3's connections and pools, with the address guard and one deadline per attempt."""

import socket
from collections import deque
from queue import Empty
from types import MappingProxyType
from typing import Any

from urllib3 import HTTPResponse
from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.connectionpool import HTTPConnectionPool, HTTPSConnectionPool

from deliveries.outbound.dialing import dial
from deliveries.outbound.exchange import current
from deliveries.outbound.reading import Response

CHUNK = 16 * 1024


class Connection(HTTPConnection):
    response_class = Response
    _unsent: list[bytes] | None = None

    def _new_conn(self) -> socket.socket:
        exchange = current.get()
        exchange.connected = True
        exchange.will_wait()
        # The proxy is the operator's own choice, and is usually private.
        sock = dial(self._dns_host, self.port, exchange, guarded=not self.proxy)
        try:
            sock.settimeout(exchange.remaining())
        except TimeoutError:
            sock.close()
            raise
        return sock

    def request(self, method: str, url: str, *args: Any, **kwargs: Any) -> None:
        """Send the target as typed, which urllib3 would normalize, in as few writes as may be."""
        exchange = current.get()
        self._unsent = []
        try:
            super().request(method, url.removesuffix("/") + exchange.target, *args, **kwargs)
            parts = self._unsent
        finally:
            self._unsent = None
        if self.sock is None:
            self.connect()
        self._stop_blocking()
        if sum(map(len, parts)) > CHUNK:
            exchange.will_wait()
        else:
            parts = [b"".join(parts)]  # A large body is not worth a second copy.
        try:
            for part in parts:
                done = 0
                while done < len(part):
                    done += exchange.send(self.sock, part[done : done + CHUNK])
        except TimeoutError:
            raise
        except OSError:
            pass  # A server may answer and close before it has read everything.

    def getresponse(self) -> Any:
        return Unread(self)

    def send(self, data: Any) -> None:
        if self._unsent is None:
            super().send(data)
        else:
            self._unsent.append(data)

    def _stop_blocking(self) -> None:
        """The exchange does the waiting. Each timeout that urllib3 set would cost a system call."""
        if isinstance(self.sock, socket.socket) and self.sock.gettimeout():
            self.sock.setblocking(False)
            vars(self.sock)["settimeout"] = lambda seconds: None


class SecureConnection(Connection, HTTPSConnection):
    pass


class Unread:
    """Stands in for the response, so that `HTTPAdapter.send` returns once the request is out."""

    # What the pool reads, and what it sets.
    status, version_string, length_remaining = 0, "", None
    headers: MappingProxyType[str, str] = MappingProxyType({})
    _pool: HTTPConnectionPool

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    @property
    def sock(self) -> socket.socket | None:
        """The socket to watch. TLS inside a proxy's TLS has none that tells of an answer."""
        sock = self._connection.sock
        return sock if isinstance(sock, socket.socket) else None

    def read(self) -> HTTPResponse:
        """The status and headers. The response then owns the connection."""
        try:
            response = HTTPConnection.getresponse(self._connection)
        except BaseException:
            self._connection.close()
            raise
        response._connection, response._pool = self._connection, self._pool
        return response


class IdleConnections:
    """A stack with no cap and no lock. The number of requests in flight bounds it."""

    def __init__(self, maxsize: int) -> None:
        self._stack: deque[Any] = deque()

    def put(self, connection: Any, block: bool = True) -> None:
        if connection is not None:
            self._stack.append(connection)

    def get(self, block: bool = True, timeout: float | None = None) -> Any:
        try:
            return self._stack.pop()
        except IndexError:
            raise Empty from None


class Pool(HTTPConnectionPool):
    ConnectionCls = Connection
    QueueCls = IdleConnections  # type: ignore[assignment]

    def _get_conn(self, timeout: float | None = None) -> Any:
        if current.get().needs_new_connection:
            return self._new_conn()
        return super()._get_conn(timeout)


class SecurePool(Pool, HTTPSConnectionPool):
    ConnectionCls = SecureConnection
