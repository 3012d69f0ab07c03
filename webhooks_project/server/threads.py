"""Running Django's WSGI application on a fixed set of threads.

Django's own ASGI handler starts a thread, and so a database connection, for every request.
"""

import asyncio
import io
from collections.abc import Coroutine
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any
from wsgiref.types import WSGIApplication

from webhooks_project.server.exchange import BodyCutOff, Exchange, Headers

#: The event loop buffers a body or response up to this size, so a slow client holds no thread.
BUFFERED_BYTES = 64 * 1024
DISCARD_SECONDS = 5
#: How long a thread waits for a client to take more of a large response.
STALL_SECONDS = 30
#: gunicorn sends more at once with `writelines`, which buffers without limit in early releases of
#: Python 3.12 and 3.13.
PIECE_BYTES = 16 * 1024


class Threads:
    def __init__(self, application: WSGIApplication, count: int) -> None:
        self._application = application
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="django")

    async def respond(self, exchange: Exchange) -> tuple[int, Headers]:
        await exchange.receive(BUFFERED_BYTES)
        request = ThreadedRequest(exchange, asyncio.get_running_loop())
        try:
            await asyncio.wrap_future(self._pool.submit(request.run, self._application))
        except asyncio.CancelledError:  # The client has gone.
            request.abandon()
            raise
        if not request.has_stalled:  # A stalled download stays unfinished, so the client notices.
            await _discard_rest(exchange)
            await request.flush(is_last=True)
        return request.status, request.headers


class ThreadedRequest:
    """Runs one request in a thread, and passes its body and response to and from the loop."""

    def __init__(self, exchange: Exchange, loop: asyncio.AbstractEventLoop) -> None:
        self._exchange, self._loop = exchange, loop
        self.status = 500
        self.headers: Headers = []
        self._unsent = bytearray()
        self._awaited: Future[None] = Future()
        self._has_begun = self._is_abandoned = self.has_stalled = False

    def run(self, application: WSGIApplication) -> None:
        # A copy, or the exchange and this object would keep each other alive.
        environ = self._exchange.environ | {"wsgi.input": io.BufferedReader(Body(self))}
        response = application(environ, self._start_response)
        try:
            for chunk in response:
                if len(self._unsent) > BUFFERED_BYTES and not self._send_some():
                    return
                self._unsent += chunk
        finally:
            if hasattr(response, "close"):
                response.close()

    def read_into(self, buffer: Any) -> int:
        exchange = self._exchange
        if exchange.has_more and not exchange.body and not self._in_loop(exchange.receive(1)):
            raise BodyCutOff
        count = min(len(buffer), len(exchange.body))
        buffer[:count] = exchange.body[:count]
        del exchange.body[:count]
        return count

    async def flush(self, *, is_last: bool = False) -> None:
        if not self._has_begun:
            self._has_begun = True
            await self._exchange.begin(self.status, self.headers)
        content, self._unsent = bytes(self._unsent), bytearray()
        for start in range(0, len(content) or 1, PIECE_BYTES):
            end = start + PIECE_BYTES
            await self._exchange.write(content[start:end], is_last=is_last and end >= len(content))

    def abandon(self) -> None:
        self._is_abandoned = True
        self._awaited.cancel()

    def _start_response(self, status: str, headers: Headers, exc_info: Any = None) -> Any:
        self.status, self.headers = int(status[:3]), headers
        return lambda chunk: self._unsent.extend(chunk)

    def _send_some(self) -> bool:
        try:
            return self._in_loop(asyncio.wait_for(self.flush(), STALL_SECONDS))
        except TimeoutError:
            self.has_stalled = True
            return False

    def _in_loop(self, work: Coroutine[Any, Any, None]) -> bool:
        """Run `work` in the event loop and wait. Returns whether the client is still there."""
        self._awaited = asyncio.run_coroutine_threadsafe(work, self._loop)
        if self._is_abandoned:
            self._awaited.cancel()
        with suppress(CancelledError):
            self._awaited.result()
            return True
        return False


class Body(io.RawIOBase):
    def __init__(self, request: ThreadedRequest) -> None:
        self._request = request

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._request.read_into(buffer)


async def _discard_rest(exchange: Exchange) -> None:
    """Drain the request's body: a client that is cut off mid-upload never reads the response."""
    if exchange.has_more:
        with suppress(TimeoutError, BodyCutOff):
            async with asyncio.timeout(DISCARD_SECONDS):
                while exchange.has_more:
                    exchange.body.clear()
                    await exchange.receive(1)
