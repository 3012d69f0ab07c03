"""A connection for another protocol than HTTP. It has passed the same guard, proxy and TLS."""

import errno
from typing import Any

from deliveries.outbound.connections import CHUNK, Connection


class Link:
    """One call's use of a connection. Reading and writing share that call's deadline."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._unread = connection, bytearray()
        self._is_whole, self._is_kept = True, False
        connection.channel.bytes_read, connection.farewell = 0, b""
        #: What the previous call gave to `keep`. It is None on a new connection.
        self.session: Any = connection.session

    @property
    def is_reusable(self) -> bool:
        return self._is_kept and self._is_whole and not self._unread

    def keep(self, session: object, farewell: bytes = b"") -> None:
        """Let later calls use the connection. `farewell` is sent before it is closed."""
        self._is_kept, self._connection.session, self._connection.farewell = True, session, farewell

    def write(self, data: bytes) -> None:
        """A failure shows at the next `read`, after whatever the server said before it closed."""
        self._connection.socket.allow(len(data))  # A broker returns what it cannot route.
        try:
            self._connection.channel.stream.sendall(data)
        except OSError:
            self._is_whole = False

    def read(self, size: int) -> bytes:
        channel = self._connection.channel
        while len(self._unread) < size:
            if not (data := channel.stream.recv(CHUNK)):
                raise ConnectionResetError(errno.ECONNRESET, "The server closed the connection")
            channel.bytes_read += len(data)
            self._unread += data
        data = bytes(self._unread[:size])
        del self._unread[:size]
        return data
