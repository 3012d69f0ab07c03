"""One request as ASGI presents it, and as WSGI wants it."""

import os
import re
import sys
from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any
from urllib.parse import unquote_to_bytes

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Headers = list[tuple[str, str]]

# A request may name its whole URL, as one that is meant for a proxy does.
ORIGIN = re.compile(rb"^https?://[^/]*", re.I)
UNPREFIXED = ("CONTENT_LENGTH", "CONTENT_TYPE", "SCRIPT_NAME")


class BodyCutOff(ConnectionError):
    """The client left, or was silent for too long, before its body was complete."""


class Exchange:
    def __init__(self, scope: Message, receive: Receive, send: Send) -> None:
        self._receive, self._send = receive, send
        self.environ = _environ(scope)
        #: What has arrived of the body and has not been read, and whether more is to come.
        self.body, self.has_more = bytearray(), True

    async def receive(self, size: int) -> None:
        """Wait until `body` holds this much, or all that there is."""
        while self.has_more and len(self.body) < size:
            message = await self._receive()
            if message["type"] == "http.disconnect":
                raise BodyCutOff
            self.body += message.get("body", b"")
            self.has_more = message.get("more_body", False)

    async def begin(self, status: int, headers: Headers) -> None:
        encoded = [
            (name.encode("latin-1"), text.strip().encode("latin-1")) for name, text in headers
        ]
        await self._send({"type": "http.response.start", "status": status, "headers": encoded})

    async def write(self, content: bytes, *, is_last: bool) -> None:
        await self._send({"type": "http.response.body", "body": content, "more_body": not is_last})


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
