"""One connection, over a stream that is already open. It speaks HTTP, unless a `Link` uses it."""

import http.client
import io
import math
import time
from contextlib import suppress
from typing import Any, Protocol

from deliveries.outbound import heads
from deliveries.outbound.internals import SingleConnection
from deliveries.outbound.sockets import Socket
from webhooks.endpoints.urls import USUAL_PORTS, Destination

#: The most that is read of one response.
MAX_BYTES = 512 * 1024
#: A request up to this size leaves in one write. A larger body is not worth a second copy.
CHUNK = 16 * 1024
#: Some firewalls refuse a request that has no Accept.
ACCEPT = {"Accept": "*/*"}


class Stream(Protocol):
    def sendall(self, data: bytes, /) -> None: ...
    def recv(self, size: int, /) -> bytes: ...
    def is_quiet(self) -> bool: ...


class SocketAdapter:
    """What `http.client` takes for its socket. Closing it closes nothing: the pool decides that."""

    def __init__(self, stream: Stream) -> None:
        self.stream, self.bytes_read = stream, 0
        self._unsent: list[bytes] = []
        #: Whether a part of a request was never sent.
        self.is_cut_short = False

    def sendall(self, data: bytes) -> None:
        self._unsent.append(data)

    def makefile(self, mode: str) -> io.BufferedReader:
        """Asking for the response sends the request."""
        parts, self._unsent, self.bytes_read = self._unsent, [], 0
        try:
            for part in parts if sum(map(len, parts)) > CHUNK else [b"".join(parts)]:
                self.stream.sendall(part)
        except OSError:
            # A server may respond before it has read everything, and then close or stop reading.
            # If it has not, reading fails in the same way.
            self.is_cut_short = True
        return io.BufferedReader(BoundedReader(self))

    def settimeout(self, seconds: object) -> None:
        """The socket's one deadline takes the place of a timeout for each read and write."""

    def close(self) -> None:
        self._unsent = []


class BoundedReader(io.RawIOBase):
    def __init__(self, channel: SocketAdapter) -> None:
        self._channel = channel

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        channel = self._channel
        if channel.bytes_read > MAX_BYTES:
            raise http.client.HTTPException("its headers are too long")
        data = channel.stream.recv(len(buffer))
        buffer[: len(data)] = data
        channel.bytes_read += len(data)
        return len(data)


class Connection(SingleConnection):
    #: The socket under the stream, and the host that was dialed: the receiver's or the proxy's.
    socket: Socket
    dialed: str
    #: The one that used it last, and whose share of the idle connections it counts toward.
    organization = ""
    #: Its estimated memory, in ordinary connections.
    weight = 1.0
    #: It is not reused after our own limit, nor after the one in the server's Keep-Alive header.
    retires_at = server_closes_at = math.inf
    #: When it last became idle, and how long its origin had gone unused before this use.
    idle_since, pause = 0.0, math.inf
    #: For another protocol: its state between calls, and what it says before it closes.
    session: Any = None
    farewell = b""

    def __init__(self, destination: Destination, stream: Stream) -> None:
        super().__init__(destination.host, destination.port)
        self.origin, self.channel = destination.origin, SocketAdapter(stream)
        vars(self)["default_port"] = USUAL_PORTS[destination.scheme]  # Left out of `Host`.
        self.connect()

    def connect(self) -> None:
        self.sock = self.channel

    def hang_up(self) -> None:
        """Close it without waiting, so this can be called outside a task."""
        if self.farewell:
            self.socket.deadline = 0
            with suppress(OSError):
                self.channel.stream.sendall(self.farewell)
        self.socket.close()

    def urlopen(self, method: str, url: str, body: Any, headers: Any, **unused: Any) -> Any:
        if method != "CONNECT" and "accept" not in map(str.lower, headers):
            headers = headers | ACCEPT
        response = super().urlopen(method, url, body, headers)
        if self.channel.is_cut_short:
            self.sock = None  # The next request would be taken for the rest of this one.
        idle_seconds = heads.idle_seconds(response.headers.get("keep-alive", ""))
        self.server_closes_at = time.monotonic() + idle_seconds
        return response
