"""One POST. A receiver's failure comes back as data; only a bug of ours is raised."""

import http.client
import ssl
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, cast

import requests
import urllib3

from deliveries.models import Error
from deliveries.outbound import dialing
from deliveries.outbound.adapter import Adapter
from deliveries.outbound.exchange import Exchange, Failure, current
from webhooks import destinations
from webhooks.conf import conf

KEPT_BYTES = 4096
# A reply up to this long is read to its end, so that its connection can be used again.
DRAINED_BYTES = 64 * 1024
# The status has decided the outcome by then, so a slow body gets little patience.
BODY_SECONDS = 2
NETWORK_ERRORS = (OSError, http.client.HTTPException, urllib3.exceptions.HTTPError)


class Request(NamedTuple):
    destination: destinations.Destination
    headers: dict[str, str]
    body: bytes
    timeout: float


@dataclass(slots=True)
class Reply:
    status_code: int | None = None
    error: str = ""
    detail: str = ""
    body: str = ""
    retry_after: str = ""


class Client:
    """Safe to share between threads. Connections are kept alive until `close`."""

    def __init__(self) -> None:
        self._adapter = Adapter()

    def send(self, request: Request, on_wait: Callable[[], None] | None = None) -> Reply:
        exchange = Exchange(request.destination.target, time.monotonic() + request.timeout, on_wait)
        current.set(exchange)
        try:
            _check(request.destination)
            try:
                response = self._post(request, exchange)
            except NETWORK_ERRORS as error:
                if exchange.connected or exchange.bytes_read or _timed_out(error):
                    raise
                # A kept-alive connection closed as it was reused: not the receiver's failure.
                exchange.needs_new_connection = True
                response = self._post(request, exchange)
        except Failure as failure:
            return Reply(error=str(failure.error), detail=failure.detail)
        except NETWORK_ERRORS as error:
            cause, detail = _explain(error, request.timeout)
            return Reply(error=str(cause), detail=_storable(detail[:500]))
        return _read(response, exchange)

    def close(self) -> None:
        self._adapter.close()

    def _post(self, request: Request, exchange: Exchange) -> urllib3.HTTPResponse:
        prepared = requests.PreparedRequest()
        prepared.method, prepared.url = "POST", request.destination.origin
        prepared.body = request.body
        prepared.headers = {**request.headers, "Content-Length": str(len(request.body))}  # type: ignore[assignment]
        response = self._adapter.send(prepared, stream=True, timeout=exchange.remaining())
        return cast(urllib3.HTTPResponse, response.raw)


def _check(destination: destinations.Destination) -> None:
    """The settings may have tightened since the URL was saved."""
    options = conf()
    if destination.scheme == "http" and not options.allow_http:
        raise Failure(Error.BLOCKED, "The URL uses http://, and WEBHOOKS_ALLOW_HTTP is off.")
    # A proxy resolves names itself, so only a literal address can be judged here.
    if options.proxy and (literals := destinations.literal_addresses(destination.host)):
        dialing.permitted(literals)


def _read(response: urllib3.HTTPResponse, exchange: Exchange) -> Reply:
    exchange.deadline = min(exchange.deadline, time.monotonic() + BODY_SECONDS)
    content = b""
    with suppress(*NETWORK_ERRORS):
        while len(content) <= DRAINED_BYTES and not response.isclosed():
            if not (piece := response.read1(DRAINED_BYTES, decode_content=False)):
                break
            content += piece
    if response.connection is not None:  # Not read to its end, so it cannot be used again.
        response.close()
    status, headers = response.status, response.headers
    reply = Reply(status, body=_text(content, headers) if content else "")
    if not 200 <= status < 300:
        reply.error, reply.retry_after = Error.STATUS.value, headers.get("retry-after", "")
        reply.detail = f"HTTP {status} {http.client.responses.get(status, '')}".rstrip()
        if 300 <= status < 400:
            location = _storable(headers.get("location", "")[:300]) or "another address"
            reply.detail += f": a redirect to {location}, which is never followed"
    return reply


def _text(content: bytes, headers: urllib3.HTTPHeaderDict) -> str:
    if headers.get("content-encoding", "").lower() in ("gzip", "deflate"):
        with suppress(zlib.error):
            content = zlib.decompressobj(32 + zlib.MAX_WBITS).decompress(content, KEPT_BYTES)
    charset = headers.get("content-type", "").lower().partition("charset=")[2].strip('"; ')
    encoding = "cp1252" if charset in ("iso-8859-1", "windows-1252") else "utf-8"
    return _storable(content[:KEPT_BYTES].decode(encoding, errors="replace"))


def _storable(text: str) -> str:
    return text.replace("\0", "\N{REPLACEMENT CHARACTER}")


def _explain(error: BaseException, timeout: float) -> tuple[Error, str]:
    if _timed_out(error):
        return Error.TIMEOUT, f"No complete answer within {timeout:g} s."
    causes = list(_causes(error))
    proxied = any(isinstance(cause, urllib3.exceptions.ProxyError) for cause in causes)
    for cause in reversed(causes):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return Error.TLS, f"The certificate was refused: {cause.verify_message.rstrip('.')}."
        if isinstance(cause, ssl.SSLError):
            return Error.TLS, f"The TLS connection failed: {cause.reason or cause}."
        if isinstance(cause, http.client.RemoteDisconnected):
            return Error.CONNECT, "The connection was closed without an answer."
        if isinstance(cause, http.client.BadStatusLine):
            return Error.PROTOCOL, f"The answer is not HTTP: it starts with {cause.args[0][:60]!r}."
        if isinstance(cause, http.client.HTTPException):
            return Error.PROTOCOL, f"The answer is not valid HTTP: {cause}."
        if isinstance(cause, OSError) and not isinstance(cause, requests.RequestException):
            return Error.CONNECT, f"{'The proxy: ' * proxied}{cause.strerror or cause}."
    return Error.PROTOCOL, f"The answer could not be read ({type(causes[-1]).__name__})."


def _timed_out(error: BaseException) -> bool:
    return any(isinstance(cause, TimeoutError) for cause in _causes(error))


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """From the outermost wrapper to the first error of this request."""
    while error is not None:
        yield error
        wrapped = (arg for arg in error.args if isinstance(arg, BaseException))
        error = error.__cause__ or next(wrapped, None)
