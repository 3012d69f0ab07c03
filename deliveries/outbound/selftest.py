"""Trying what `internals` relies on, in memory, so that no worker starts if it has changed."""

import io
import sys
from importlib import import_module

from deliveries.outbound import internals
from deliveries.outbound.adapter import Adapter
from deliveries.outbound.client import read_body
from deliveries.outbound.connections import Connection
from webhooks.endpoints import urls

URL = "https://receiver.invalid/a/../b"
REQUEST_START = b"POST /a/../b HTTP/1.1\r\nHost: receiver.invalid\r\n"
# Each response, and whether it leaves the connection open.
RESPONSES = {
    b"HTTP/1.1 103 Hint\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok": True,
    b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n": True,
    b"HTTP/1.1 200 OK\nTransfer-Encoding: chunked\n\n1\no\n1\nk\n0\n\n": True,
    b"HTTP/1.0 200 OK\r\n\r\nok": False,
}


class Recording:
    def __init__(self) -> None:
        self.sent, self.response = b"", io.BytesIO()

    def sendall(self, data: bytes) -> None:
        self.sent = data

    def recv(self, size: int) -> bytes:
        return self.response.read(size)

    def is_quiet(self) -> bool:
        return True


def problem() -> str:
    """Why this installation cannot be trusted to send, with the fix; empty if it can."""
    wanted = " ".join(f"'{name}=={series}.*'" for name, series in internals.TESTED.items())
    for name, series in internals.TESTED.items():
        if not (found := import_module(name).__version__).startswith(f"{series}."):
            tested = f"Tenterhook is tested with {name} {series}"
            return f"{tested}, and {found} is installed. Run: pip install {wanted}"
    try:
        _try_http()
    except Exception as error:
        return (
            "A part of requests, urllib3 or http.client that Tenterhook relies on has changed "
            f"or been patched ({error!r}, on Python {sys.version.split()[0]}). "
            "Install the versions in Tenterhook's constraints.txt, or upgrade Tenterhook."
        )
    return ""


def _try_http() -> None:
    destination, stream, adapter = urls.parse(URL), Recording(), Adapter()
    connection = Connection(destination, stream)
    for text, stays_open in RESPONSES.items():
        stream.response = io.BytesIO(text)
        response = adapter.post(connection, destination, {}, b"{}")
        if not (stream.sent.startswith(REQUEST_START) and stream.sent.endswith(b"\r\n\r\n{}")):
            raise ValueError("a request was not sent as it was given")
        seen = (response.status, *read_body(response), not connection.is_closed)
        if seen != (200, b"ok", True, stays_open):
            raise ValueError("a response was misread")
        if internals.headers_of(response) != dict(response.headers):
            raise ValueError("a response's headers were misread")
