"""Reading a reply from a server that may be slow, endless or wrong."""

import http.client
import io
import socket
from types import SimpleNamespace
from typing import Any

from deliveries.outbound.exchange import current

MAX_BYTES = 512 * 1024
MAX_LINE = 64 * 1024
PROMPT_READS = 3
KEPT_HEADERS = frozenset(
    {
        b"connection",
        b"content-encoding",
        b"content-length",
        b"content-type",
        b"keep-alive",
        b"location",
        b"retry-after",
        b"transfer-encoding",
    }
)


class BoundedReader(io.RawIOBase):
    """Reads a socket within the attempt's deadline and a budget of bytes."""

    def __init__(self, sock: socket.socket) -> None:
        self._sock = sock
        # The file keeps the socket open after its connection lets go of it.
        self._file = sock.makefile("rb", buffering=0)
        self._exchange = current.get()
        self._reads = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        exchange = self._exchange
        if exchange.bytes_read > MAX_BYTES:
            raise http.client.HTTPException("its headers are too long")
        self._reads += 1
        if self._reads > PROMPT_READS:
            exchange.will_wait()
        return exchange.receive(self._sock, buffer)

    def close(self) -> None:
        self._file.close()
        super().close()


class Response(http.client.HTTPResponse):
    """Takes what HTTP allows and the stock class does not: any 1xx, and over 100 headers."""

    def __init__(self, sock: socket.socket, *args: Any, **kwargs: Any) -> None:
        source: Any = SimpleNamespace(makefile=lambda mode: io.BufferedReader(BoundedReader(sock)))
        super().__init__(source, *args, **kwargs)

    def begin(self) -> None:
        while True:
            version, status, reason = self._read_status()  # type: ignore[attr-defined]
            if version not in ("HTTP/1.0", "HTTP/1.1"):
                raise http.client.BadStatusLine(version)
            headers = self._read_headers()
            if status >= 200 or status == http.HTTPStatus.SWITCHING_PROTOCOLS:
                break
        self.code = self.status = status
        self.reason = reason.strip()
        self.version = 10 if version == "HTTP/1.0" else 11
        self.headers = self.msg = headers
        has_body = status >= 200 and status not in (204, 304)
        self.chunked = has_body and "chunked" in headers.get("transfer-encoding", "").lower()
        self.chunk_left = None
        length = headers.get("content-length", "")
        known = not self.chunked and length.isascii() and length.isdigit() and len(length) < 19
        self.length = (int(length) if known else None) if has_body else 0
        if not known:
            del headers["content-length"]  # urllib3 would refuse a muddled one.
        self.will_close = (
            self._check_close()  # type: ignore[attr-defined]
            or status < 200
            or (self.length is None and not self.chunked)
        )

    def _read_headers(self) -> http.client.HTTPMessage:
        headers = http.client.HTTPMessage()
        seen = set()
        while (line := self.fp.readline(MAX_LINE)) not in (b"\r\n", b"\n"):
            if not line:
                raise http.client.HTTPException("it ended inside its headers")
            name, _, value = line.partition(b":")
            name = name.lower()
            if name in KEPT_HEADERS and name not in seen:
                seen.add(name)
                headers.set_raw(name.decode(), value.strip().decode("latin-1"))
        return headers
