"""One request. A receiver's failure comes back as data; our own is raised as `LocalFailure`."""

import http.client
import math
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import urllib3

from deliveries.models import Error
from deliveries.outbound import dialing, internals, replies
from deliveries.outbound.adapter import Adapter
from deliveries.outbound.connections import Connection
from deliveries.outbound.files import OpenFiles
from deliveries.outbound.identities import Contexts, Identity
from deliveries.outbound.idle import IdleConnections
from deliveries.outbound.links import Link
from deliveries.outbound.loop import Loop
from deliveries.outbound.pool import Connector, Pool
from deliveries.outbound.proxying import Proxy
from deliveries.outbound.replies import Failure, Reply
from deliveries.outbound.resolving import Resolver
from deliveries.outbound.tokens import Tokens
from webhooks.conf import conf
from webhooks.endpoints import urls

# A body up to this long, in up to this many pieces, is read to its end to keep its connection.
DRAINED_BYTES, DRAINED_PIECES = 64 * 1024, 512
# The status has decided the outcome by then, so a slow body is not waited for.
BODY_SECONDS = 2
# A close that crossed our request on the wire shows within a round trip. A later one does not
# say that the request went unread.
ROUND_TRIP_SECONDS = 0.5
TIDY_SECONDS = 5
NETWORK_ERRORS = (OSError, http.client.HTTPException, urllib3.exceptions.HTTPError)


class Request(NamedTuple):
    destination: urls.Destination
    headers: dict[str, str]
    body: bytes
    timeout: float
    method: str = "POST"
    #: Whether the caller reads the response itself, from `Reply.whole`.
    wants_whole: bool = False
    #: The endpoint's own certificates, if it has any.
    identity: Identity | None = None
    #: On the monotonic clock, for a request that shares its `timeout` with others.
    deadline: float = math.inf


class Client:
    """Any number of tasks of its `loop` may `send` at once. Its owner runs the loop."""

    def __init__(self) -> None:
        self.loop, self._adapter, idle = Loop(), Adapter(), IdleConnections()
        files = OpenFiles(self.loop, idle)
        self._resolver = Resolver(self.loop, files)
        dialer = dialing.Dialer(self.loop, files, self._resolver)
        url = conf().proxy
        self._proxy = Proxy(url, dialer, self._adapter.for_proxy) if url else None
        self.contexts, self.tokens = Contexts(self.loop), Tokens(self.loop)
        self._pool = Pool(self.loop, Connector(dialer, self._proxy, self.contexts), idle)
        #: How many attempts may be under way at once.
        self.slots = min(conf().worker_slots, files.for_attempts)
        self.loop.spawn(self._tidy)

    def send(self, request: Request) -> Reply:
        return self._examined(request, self._send(request, self._exchange))

    def converse(self, request: Request, login: str, talk: Callable[[Link], None]) -> Reply:
        """Call `talk` with a connection for another protocol than HTTP. A scheme of `https` means
        TLS. Only calls with the same `login`, which must not be empty, share a connection.

        The reply has an error if the connection failed. If a kept one turns out to be closed,
        `talk` is called again with a new one.
        """
        return self._examined(request, self._send(request, partial(self._talk, talk), login))

    def _examined(self, request: Request, reply: Reply) -> Reply:
        if self._proxy and reply.error != Error.BLOCKED:
            self._proxy.examine(request.destination, reply)
        return reply

    def _send(
        self, request: Request, use: Callable[[Connection, Request], Reply], login: str = ""
    ) -> Reply:
        deadline = min(time.monotonic() + request.timeout, request.deadline)
        identity = request.identity if request.destination.scheme == "https" else None
        try:
            _check(request.destination)
            if connection := self._pool.reuse(request.destination, deadline, identity, login):
                started = time.monotonic()
                try:
                    return use(connection, request)
                except NETWORK_ERRORS as error:
                    is_late = time.monotonic() > started + ROUND_TRIP_SECONDS
                    if is_late or connection.channel.bytes_read or replies.timed_out(error):
                        raise
                # A kept-alive connection closed as it was reused: not the receiver's failure.
            return use(self._pool.open(request.destination, deadline, identity, login), request)
        except Failure as failure:
            return Reply(error=str(failure.error), detail=failure.detail)
        except NETWORK_ERRORS as error:
            return replies.of_error(error, request.timeout)

    def _exchange(self, connection: Connection, request: Request) -> Reply:
        sock, reusable = connection.socket, False
        try:
            response = self._adapter.post(connection, *request[:3], request.method)
            if not request.wants_whole:
                sock.deadline = min(sock.deadline, time.monotonic() + BODY_SECONDS)
            content, is_whole = read_body(response)
            reusable = is_whole and not connection.is_closed
        finally:
            self._pool.release(connection, reusable=reusable)
        headers = internals.headers_of(response)
        reply = replies.of_answer(response.status, headers, content)
        if request.wants_whole:
            reply.whole = replies.Whole(headers, content)
        return reply

    def _talk(
        self, talk: Callable[[Link], None], connection: Connection, request: Request
    ) -> Reply:
        link = Link(connection)
        try:
            talk(link)
        finally:
            self._pool.release(connection, reusable=link.is_reusable)
        return Reply()

    def _tidy(self) -> None:
        while True:
            limit = conf().idle_connection_seconds
            self.loop.suspend(time.monotonic() + min(TIDY_SECONDS, limit))
            self._pool.forget_before(time.monotonic() - limit)
            self._resolver.forget_before(time.monotonic() - limit)
            self.tokens.forget_expired()


def read_body(response: urllib3.HTTPResponse) -> tuple[bytes, bool]:
    """The start of the body, and whether that is all of it."""
    content = b""
    try:
        for _ in range(DRAINED_PIECES):
            if response.isclosed():
                return content, True
            if len(content) > DRAINED_BYTES:
                break
            content += response.read1(DRAINED_BYTES, decode_content=False)
    except (*NETWORK_ERRORS, OverflowError, ValueError):  # From an absurd chunk size.
        pass
    return content, False


def _check(destination: urls.Destination) -> None:
    """The settings may have tightened since the URL was saved."""
    options = conf()
    if destination.scheme == "http" and not options.allow_http:
        raise Failure(Error.BLOCKED, "The URL uses http://, and WEBHOOKS_ALLOW_HTTP is off.")
    # A proxy resolves names itself, so only a literal address can be judged here.
    if options.proxy and (literals := urls.literal_addresses(destination.host)):
        dialing.permitted(literals)
