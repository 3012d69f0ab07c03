"""Running Django's WSGI application on threads, none of which waits for a client in a slot.

Django's own ASGI handler starts a thread, and so a database connection, for every request.
"""

import asyncio
import io
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from typing import IO, Any
from wsgiref.types import WSGIApplication

from deliveries.destinations.polling import waiting
from webhooks import turns
from webhooks_project.server.exchange import Exchange, Headers, Refused, allowed_seconds
from webhooks_project.server.polls import Hold, WaitingPolls
from webhooks_project.server.renewals import Idle
from webhooks_project.server.slots import MOST_ASIDE, Slot, Slots, Turn
from webhooks_project.server.spools import Spools

#: A larger body or response is spooled, and a stream is sent in parts of about this size.
BUFFERED_BYTES = 64 * 1024
#: How long a client may take over each part of a stream.
STALL_SECONDS = 30
#: The ends of the paths for publishing and monitoring, which queue apart from a key's other calls.
URGENT = ("/events", "/events/batch", "/msg", "/readyz", "/metrics")
WATCHER = turns.Party(("waiting polls",), threads=1, most_waiting=0)


class Threads:
    def __init__(
        self, application: WSGIApplication, count: int, *, has_short_paths: bool = False
    ) -> None:
        self._application, self._count = application, count
        self._slots, self._spools = Slots(count), Spools()
        self._pool = ThreadPoolExecutor(count + MOST_ASIDE, thread_name_prefix="django")
        self.polls = WaitingPolls(self._call, renews=has_short_paths)

    async def respond(self, exchange: Exchange) -> tuple[int, Headers]:
        environ = exchange.environ
        caller = environ.get("HTTP_AUTHORIZATION") or environ.get("HTTP_COOKIE", "")
        self._spools.require_room(caller)
        await exchange.receive(BUFFERED_BYTES)
        if exchange.has_more:
            request = await self._run_upload(exchange, caller)
        else:
            served = await self.polls.serve(
                exchange, lambda hold: self._run(exchange, caller, io.BytesIO(exchange.body), hold)
            )
            if isinstance(served, Idle):
                await exchange.begin(HTTPStatus.OK.value, served.headers)
                await exchange.write(served.content, is_last=True)
                return HTTPStatus.OK, served.headers
            request = served
        if not request.has_stalled:  # A stalled download stays unfinished, so the client notices.
            with suppress(TimeoutError):
                await self._finish(exchange, caller, request)
        return request.status, request.headers

    async def _run_upload(self, exchange: Exchange, caller: str) -> "ThreadedRequest":
        with self._spools.open(caller) as spool:
            while exchange.body or exchange.has_more:
                spool.take(exchange.body)
                if spool.size > self._spools.most:
                    detail = "The body is too large."
                    raise Refused(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "too_large", detail)
                self._spools.require_room(caller)
                await exchange.receive(1)
            spool.file.seek(0)
            return await self._run(exchange, caller, spool.file)

    async def _run(
        self, exchange: Exchange, caller: str, body: IO[bytes], hold: Hold | None = None
    ) -> "ThreadedRequest":
        """Until Django knows whose request it is, it queues with those of its key or cookies."""
        environ, request = exchange.environ, ThreadedRequest(exchange, body, hold)
        path = environ["PATH_INFO"].rstrip("/")
        queue = environ["REQUEST_METHOD"] if path.endswith(URGENT) else ""
        party = turns.Party((caller, queue), self._count, MOST_ASIDE // 2)
        done = self._submit(party, partial(request.run, self._application))
        try:
            await asyncio.wrap_future(done)
        except asyncio.CancelledError:  # The client has gone.
            request.abandon()
            if not (done.cancel() or isinstance(body, io.BytesIO)):
                await asyncio.wrap_future(done)  # The thread may yet read the spool.
            raise
        return request

    async def _call(self, function: Callable[[], Any]) -> Any:
        return await asyncio.wrap_future(self._submit(WATCHER, lambda turn: function()))

    def _submit(self, party: turns.Party, work: Callable[[Turn], Any]) -> Future[Any]:
        """Run it on a thread, once the party has a slot."""
        done: Future[Any] = Future()

        def run(slot: Slot) -> None:
            turn = Turn(self._slots, party, slot)
            turns.current.set(turn)
            try:
                if done.set_running_or_notify_cancel():
                    done.set_result(work(turn))
            except BaseException as error:
                done.set_exception(error)
            finally:
                turn.leave()

        self._slots.ask(party, lambda slot: self._pool.submit(run, slot))
        return done

    async def _finish(self, exchange: Exchange, caller: str, request: "ThreadedRequest") -> None:
        if len(request.unsent) <= BUFFERED_BYTES:
            await request.flush(is_last=True)
            return
        with self._spools.open(caller) as spool:
            spool.take(request.unsent)
            spool.file.seek(0)
            async with asyncio.timeout(allowed_seconds(spool.size)):
                while spool.file.tell() < spool.size:
                    request.unsent += spool.file.read(BUFFERED_BYTES)
                    await request.flush(is_last=spool.file.tell() == spool.size)


class ThreadedRequest:
    """Runs one request in a thread, and passes its response to the loop."""

    def __init__(self, exchange: Exchange, body: IO[bytes], hold: Hold | None = None) -> None:
        self._exchange, self._body, self._loop = exchange, body, asyncio.get_running_loop()
        self._hold = hold
        self.status = 500
        self.headers: Headers = []
        self.unsent = bytearray()
        self._awaited: Future[None] = Future()
        self._is_abandoned = self.has_stalled = False

    def run(self, application: WSGIApplication, turn: Turn) -> None:
        environ = self._exchange.environ | {"wsgi.input": self._body}
        waiting.holder.set(self._hold)
        response = application(environ, self._start_response)
        try:
            has_length = any(name.lower() == "content-length" for name, _ in self.headers)
            if getattr(response, "streaming", False) and not has_length:
                self._stream(response, turn)
            else:
                for chunk in response:
                    self.unsent += chunk
        finally:
            if hasattr(response, "close"):
                response.close()

    async def flush(self, *, is_last: bool = False) -> None:
        if not self._exchange.has_begun:
            await self._exchange.begin(self.status, self.headers)
        content, self.unsent = bytes(self.unsent), bytearray()
        await self._exchange.write(content, is_last=is_last)

    def abandon(self) -> None:
        self._is_abandoned = True
        self._awaited.cancel()

    def _start_response(self, status: str, headers: Headers, exc_info: Any = None) -> Any:
        self.status, self.headers = int(status[:3]), headers
        return lambda chunk: self.unsent.extend(chunk)

    def _stream(self, chunks: Iterable[bytes], turn: Turn) -> None:
        """Each chunk takes a turn of its own, so a long export lets others in."""
        for chunk in chunks:
            self.unsent += chunk
            with turn.aside():
                if self._is_abandoned or (len(self.unsent) > BUFFERED_BYTES and not self._send()):
                    return

    def _send(self) -> bool:
        """Have the event loop send what there is, and wait. Returns whether the client took it."""
        sending = asyncio.wait_for(self.flush(), STALL_SECONDS)
        self._awaited = asyncio.run_coroutine_threadsafe(sending, self._loop)
        if self._is_abandoned:
            self._awaited.cancel()
        try:
            self._awaited.result()
        except (CancelledError, TimeoutError):
            self.has_stalled = True
        return not self.has_stalled
