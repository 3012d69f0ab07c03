"""TLS over any stream: a socket, or the TLS of a proxy.

OpenSSL is given buffers and not the socket. On a socket it keeps reading for as long as a server
floods it with records that it skips, and the whole loop would wait meanwhile.
"""

import ssl
from collections.abc import Callable
from typing import Any

from requests.utils import DEFAULT_CA_BUNDLE_PATH
from urllib3.util import create_urllib3_context

from deliveries.outbound.connections import Stream
from webhooks.conf import conf
from webhooks.credentials import ca_bundle

#: A buffer never shrinks, so this much at a time bounds what an idle connection holds.
READ_BYTES, WRITE_BYTES = 4096, 8192
HTTP = ["http/1.1"]


class Tls:
    def __init__(
        self, outer: Stream, context: ssl.SSLContext, host: str, *, is_http: bool = True
    ) -> None:
        """Makes the handshake, which verifies the certificate."""
        self._outer, self._incoming, self._outgoing = outer, ssl.MemoryBIO(), ssl.MemoryBIO()
        name = host.rstrip(".")
        # A load balancer may route by this. It is copied at once, so the context can be shared.
        context.set_alpn_protocols(HTTP if is_http else [])
        self._ssl = context.wrap_bio(self._incoming, self._outgoing, server_hostname=name)
        self._until_done(self._ssl.do_handshake)

    def sendall(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self._until_done(self._ssl.write, rest[:WRITE_BYTES]) :]

    def recv(self, size: int) -> bytes:
        if not self._holds_unread():
            self._fill()
        try:
            data: bytes = self._until_done(self._ssl.read, size)
        except (ssl.SSLEOFError, ssl.SSLZeroReturnError):
            return b""
        return data

    def is_quiet(self) -> bool:
        return not self._holds_unread() and self._outer.is_quiet()

    def _holds_unread(self) -> bool:
        return bool(self._incoming.pending or self._ssl.pending())

    def _until_done(self, call: Callable[..., Any], *arguments: Any) -> Any:
        while True:
            try:
                result = call(*arguments)
                break
            except ssl.SSLWantReadError:
                pass
            self._flush()
            self._fill()
        self._flush()
        return result

    def _flush(self) -> None:
        if self._outgoing.pending:
            self._outer.sendall(self._outgoing.read())

    def _fill(self) -> None:
        if data := self._outer.recv(READ_BYTES):
            self._incoming.write(data)
        else:
            self._incoming.write_eof()


def bare_context() -> ssl.SSLContext:
    """It trusts no authority yet."""
    context = create_urllib3_context()
    # The defaults of these two change with Python 3.13. As in curl, an authority needs no key usage
    # extension, and one that is listed is trusted even if it is not a root.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.set_alpn_protocols(HTTP)
    return context


def new_context() -> ssl.SSLContext:
    context = bare_context()
    context.load_verify_locations(DEFAULT_CA_BUNDLE_PATH)
    if conf().ca_bundle:
        ca_bundle.load(context, conf().ca_bundle)
    return context
