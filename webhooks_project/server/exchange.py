"""One request as ASGI presents it, and as WSGI wants it."""

import asyncio
import os
import re
import sys
import time
from collections.abc import Awaitable, Callable, MutableMapping
from contextlib import suppress
from http import HTTPStatus
from typing import Any
from urllib.parse import unquote_to_bytes

from webhooks.conf import conf

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Headers = list[tuple[str, str]]

# A request may name its whole URL, as one that is meant for a proxy does.
ORIGIN = re.compile(rb"^https?://[^/]*", re.I)
UNPREFIXED = ("CONTENT_LENGTH", "CONTENT_TYPE", "SCRIPT_NAME")
#: The slowest rate at which a large body still gets through.
BYTES_PER_SECOND = 64 * 1024
DISCARD_SECONDS = 5
#: gunicorn sends more at once with `writelines`, which buffers without limit in early releases of
#: Python 3.12 and 3.13.
PIECE_BYTES = 16 * 1024
LATE = "The body did not arrive in time."


class Refused(Exception):
    """The server itself responds with this error."""

    def __init__(self, status: int, code: str, detail: str) -> None:
        self.status, self.code, self.detail = status, code, detail


def allowed_seconds(size: int) -> float:
    """How long a client may take to send or read a body of this size."""
    return conf().request_seconds + size / BYTES_PER_SECOND


class Exchange:
    def __init__(self, scope: Message, receive: Receive, send: Send) -> None:
        self._receive, self._send = receive, send
        self.environ = _environ(scope)
        #: What has arrived of the body and has not been read, and whether more is to come.
        self.body, self.has_more = bytearray(), True
        self.has_begun = False
        self._started, self._received = time.monotonic(), 0

    async def receive(self, size: int) -> None:
        """Wait until `body` holds this much, or all that there is.

        gunicorn reports a client that is silent for 30 s as gone, so one that drips needs no timer.
        """
        while self.has_more and len(self.body) < size:
            message = await self._receive()
            self.body += (content := message.get("body", b""))
            self._received += len(content)
            if message["type"] == "http.disconnect":
                raise Refused(HTTPStatus.REQUEST_TIMEOUT, "incomplete", LATE)
            self.has_more = message.get("more_body", False)
            if self.has_more and time.monotonic() - self._started > allowed_seconds(self._received):
                raise Refused(HTTPStatus.REQUEST_TIMEOUT, "incomplete", LATE)

    async def discard_rest(self) -> None:
        """A client that is cut off while it uploads never reads the response."""
        with suppress(TimeoutError, Refused):
            async with asyncio.timeout(DISCARD_SECONDS):
                while self.has_more:
                    self.body.clear()
                    await self.receive(1)

    async def until_gone(self) -> None:
        """Call once the whole body has been received. It returns when the client disconnects."""
        while (await self._receive())["type"] != "http.disconnect":
            pass

    async def respond(self, status: int, headers: Headers, content: bytes) -> None:
        await self.begin(status, [*headers, ("Content-Length", str(len(content)))])
        await self.write(content, is_last=True)

    async def begin(self, status: int, headers: Headers) -> None:
        self.has_begun = True
        encoded = [
            (name.encode("latin-1"), text.strip().encode("latin-1")) for name, text in headers
        ]
        await self._send({"type": "http.response.start", "status": status, "headers": encoded})

    async def write(self, content: bytes, *, is_last: bool) -> None:
        for start in range(0, len(content) or 1, PIECE_BYTES):
            end = start + PIECE_BYTES
            more = not is_last or end < len(content)
            piece = {"type": "http.response.body", "body": content[start:end], "more_body": more}
            await self._send(piece)


def _environ(scope: Message) -> dict[str, Any]:
    environ: dict[str, Any] = {}
    # gunicorn has dropped every name with an underscore, but for SCRIPT_NAME from a local proxy.
    for raw_name, raw_value in scope["headers"]:
        name, value = raw_name.decode("latin-1").upper(), raw_value.decode("latin-1")
        key = name.replace("-", "_")
        if key not in UNPREFIXED or name == "SCRIPT-NAME":
            key = f"HTTP_{key}"
        separator = "; " if key == "HTTP_COOKIE" else ","
        environ[key] = f"{environ[key]}{separator}{value}" if key in environ else value
    prefix = environ.get("SCRIPT_NAME") or os.environ.get("SCRIPT_NAME", "")
    path = unquote_to_bytes(ORIGIN.sub(b"", scope["raw_path"])).decode("latin-1")
    host, port = scope["server"]
    return environ | {
        "REQUEST_METHOD": scope["method"],
        "SCRIPT_NAME": prefix,
        "PATH_INFO": path.removeprefix(prefix),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "REMOTE_ADDR": scope["client"][0] if scope["client"] else "",
        "SERVER_NAME": host,
        "SERVER_PORT": str(port),
        "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
        "wsgi.errors": sys.stderr,
        "wsgi.input_terminated": True,
        "wsgi.multiprocess": True,
        "wsgi.multithread": True,
        "wsgi.run_once": False,
        "wsgi.url_scheme": scope["scheme"],
        "wsgi.version": (1, 0),
    }
