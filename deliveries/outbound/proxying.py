"""The egress proxy: reaching it, tunnelling through it, and knowing when it is at fault."""

import http.client
import ssl
import time
from contextlib import ExitStack
from dataclasses import replace

import urllib3
from urllib3.exceptions import ProxyError

from deliveries.outbound import tls
from deliveries.outbound.blame import LocalFailure
from deliveries.outbound.connections import Connection, Stream
from deliveries.outbound.dialing import Dialer
from deliveries.outbound.replies import Failure, Reply
from deliveries.outbound.sockets import Socket
from webhooks.endpoints import urls
from webhooks.endpoints.urls import Destination

REFUSED = "The proxy refuses the user name or password in WEBHOOKS_PROXY."
MUTE = "The proxy closes connections without a response."
#: How long a check of the proxy may take, and how long a good result stands.
CHECK_SECONDS, TRUSTED_SECONDS = 2, 1
NOT_AUTHORIZED = http.HTTPStatus.PROXY_AUTHENTICATION_REQUIRED
ERRORS = (OSError, http.client.HTTPException)


class Proxy:
    """Some proxies deny one destination just as they refuse a password, or close without a word.

    So the proxy is blamed only if it does the same for a destination that it has let through.
    """

    def __init__(self, url: str, dialer: Dialer, headers: dict[str, str]) -> None:
        self.address, self._dialer, self._headers = urls.parse(url), dialer, headers
        #: The last two hosts that responded through it.
        self._reached: list[Destination] = []
        self._trusted_until = 0.0
        if self.address.scheme == "https":
            self._context = tls.new_context()
            self._context.load_default_certs()

    def open(self, deadline: float) -> tuple[Socket, Stream]:
        """Connect to the proxy. No receiver is involved yet, so every failure is ours."""
        host, port = self.address.host, self.address.port
        try:
            with ExitStack() as on_failure:
                # The proxy is the operator's own choice, and is usually private.
                sock = self._dialer.dial(host, port, deadline, guarded=False)
                on_failure.callback(sock.close)
                is_secure = self.address.scheme == "https"
                stream: Stream = tls.Tls(sock, self._context, host) if is_secure else sock
                on_failure.pop_all()
        except (OSError, Failure) as error:
            raise LocalFailure(f"The proxy cannot be reached: {_cause(error)}.") from None
        except LocalFailure as failure:
            raise LocalFailure(failure.cause) from None  # Every request goes this way.
        return sock, stream

    def tunnel(self, stream: Stream, destination: Destination) -> None:
        try:
            response = self._connect(stream, destination)
            if response.status == NOT_AUTHORIZED:
                self._blame_for_refusal(destination, response)
            if not 200 <= response.status < 300:
                raise OSError(f"Tunnel connection failed: {response.status} {response.reason}")
        except ERRORS as error:
            raise ProxyError("The proxy failed.", error) from error

    def examine(self, destination: Destination, reply: Reply) -> None:
        """Raise `LocalFailure` if the proxy, asked afresh, turns out to be why a request failed."""
        if not reply.error:
            if not self._reached or self._reached[-1].host != destination.host:
                self._reached = [*self._reached[-1:], destination]
        elif reply.status_code is None and time.monotonic() >= self._trusted_until:
            try:
                self._require_life(destination)
            except LocalFailure as failure:
                raise LocalFailure(failure.cause, reply=reply) from None
            self._trusted_until = time.monotonic() + TRUSTED_SECONDS
        elif reply.status_code == NOT_AUTHORIZED and destination.scheme == "http":
            # The receiver may have said that. Only the proxy can respond to a CONNECT.
            response = self._refusal_of(destination)
            if response is not None:
                self._blame_for_refusal(destination, response)

    def _blame_for_refusal(self, destination: Destination, response: urllib3.HTTPResponse) -> None:
        if other := self._other_than(destination):
            is_general = self._refusal_of(other) is not None
        else:
            is_general = bool(self._headers) or "proxy-authenticate" in response.headers
        if is_general:
            raise LocalFailure(REFUSED)

    def _require_life(self, destination: Destination) -> None:
        """Raise if the proxy is down. A load balancer would still accept, so ask for a tunnel."""
        other = self._other_than(destination)
        if not (other and other.scheme == "https"):
            self.open(time.monotonic() + CHECK_SECONDS)[0].close()
        elif isinstance(self._ask_for(other), ConnectionError):
            raise LocalFailure(MUTE)

    def _refusal_of(self, destination: Destination) -> urllib3.HTTPResponse | None:
        result = self._ask_for(destination)
        return None if isinstance(result, Exception) or result.status != NOT_AUTHORIZED else result

    def _ask_for(self, destination: Destination) -> urllib3.HTTPResponse | Exception:
        """Ask for a tunnel, and send nothing through it. Many proxies allow only port 443."""
        sock, stream = self.open(time.monotonic() + CHECK_SECONDS)
        target = destination if destination.scheme == "https" else replace(destination, port=443)
        try:
            return self._connect(stream, target)
        except ERRORS as error:
            return error
        finally:
            sock.close()

    def _connect(self, stream: Stream, destination: Destination) -> urllib3.HTTPResponse:
        host = f"[{destination.host}]" if ":" in destination.host else destination.host
        target = f"{host}:{destination.port}"
        connection, headers = Connection(self.address, stream), {"Host": target, **self._headers}
        response: urllib3.HTTPResponse = connection.urlopen("CONNECT", target, None, headers)
        return response

    def _other_than(self, destination: Destination) -> Destination | None:
        return next((each for each in self._reached[::-1] if each.host != destination.host), None)


def _cause(error: OSError | Failure) -> str:
    """Describe the error without the proxy's name, which is private."""
    if isinstance(error, Failure):
        return "its name could not be resolved"
    if isinstance(error, ssl.SSLError):
        return f"TLS failed with {error.reason}"
    return "it did not respond in time" if isinstance(error, TimeoutError) else str(error.strerror)
