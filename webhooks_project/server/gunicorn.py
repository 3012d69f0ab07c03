"""gunicorn, with the application and the worker class that it runs."""

import asyncio
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication
from gunicorn.asgi.protocol import ASGIProtocol
from gunicorn.workers import gasgi

from deliveries.worker import tuning
from webhooks.api import errors
from webhooks.api.bodies import JSONRenderer
from webhooks.conf import conf
from webhooks_project.addressing import public
from webhooks_project.server.exchange import Exchange, Message, Receive, Refused, Send
from webhooks_project.server.shortcut import Shortcut
from webhooks_project.server.threads import Threads

#: gunicorn stops accepting within a second of SIGTERM. Its last requests arrive a little later.
LINGER_SECONDS = 1.25
JSON = ("Content-Type", "application/json")
RETRY = ("Retry-After", "5")


class Application:
    def __init__(self, threads: int) -> None:
        from webhooks_project.wsgi import application

        # Middleware or routes of an operator's own may have to see every request.
        whole_path = Threads(application, threads, has_short_paths=_is_as_shipped())
        self._handler = Shortcut(whole_path) if _is_as_shipped() else whole_path
        self._probes = ("/healthz", f"{public.prefix().encode().decode('latin-1')}/healthz")
        self.in_flight, self.polls = 0, whole_path.polls

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await send({"type": "websocket.close"})
            return
        exchange = Exchange(scope, receive, send)
        self.in_flight += 1
        try:
            if exchange.environ["PATH_INFO"].rstrip("/") in self._probes:
                await exchange.respond(HTTPStatus.OK, [JSON], b'{"ok": true}')
            else:
                await self._handler.respond(exchange)
        except Refused as refusal:
            await _refuse(exchange, refusal)
        finally:
            self.in_flight -= 1


async def _refuse(exchange: Exchange, refusal: Refused) -> None:
    if exchange.has_begun:
        return
    status = refusal.status
    if status != HTTPStatus.REQUEST_TIMEOUT:
        await exchange.discard_rest()
    headers = [JSON, RETRY] if status == HTTPStatus.SERVICE_UNAVAILABLE else [JSON]
    body = errors.body(status, refusal.code, refusal.detail)
    await exchange.respond(status, headers, JSONRenderer().render(body))


class Connection(ASGIProtocol):
    """The stock class waits for ever for the first headers, and for a client that does not read."""

    _unread: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:
        super().connection_made(transport)
        self._arm_keepalive_timer()  # Complete headers cancel it, as they do between requests.

    def connection_lost(self, error: Exception | None) -> None:
        self._stop_waiting()
        super().connection_lost(error)

    def pause_writing(self) -> None:
        super().pause_writing()
        self._wait_for_reader()

    def resume_writing(self) -> None:
        if not self.transport.is_closing():
            self._stop_waiting()
        super().resume_writing()

    def _close_transport(self) -> None:
        super()._close_transport()
        if self.transport.get_write_buffer_size():
            self._wait_for_reader()

    def _wait_for_reader(self) -> None:
        if not self._unread:
            self._unread = self.worker.loop.call_later(conf().request_seconds, self.transport.abort)

    def _stop_waiting(self) -> None:
        if self._unread:
            self._unread.cancel()
            self._unread = None


class Worker(gasgi.ASGIWorker):
    """On SIGTERM, the stock class would also wait for connections that are merely kept alive."""

    def run(self) -> None:
        gasgi.ASGIProtocol = Connection  # gunicorn has no option for it.
        super().run()

    def handle_exit_signal(self) -> None:
        super().handle_exit_signal()
        self._exiting = self.loop.create_task(self._exit_when_idle())

    async def _exit_when_idle(self) -> None:
        await asyncio.sleep(LINGER_SECONDS)
        self.asgi.polls.close()
        while self.asgi.in_flight:
            await asyncio.sleep(0.1)
        self.nr_conns = 0  # The remaining connections are idle.


class Server(BaseApplication):
    def __init__(self, threads: int = 8, **options: Any) -> None:
        self.threads, self.options = threads, options
        super().__init__()

    def load_config(self) -> None:
        fixed = {"worker_class": Worker, "asgi_lifespan": "off", "preload_app": True}
        if settings.SECURE_PROXY_SSL_HEADER:
            # Our middleware reads these headers. gunicorn would refuse those of chained proxies.
            fixed["secure_scheme_headers"] = {}
        for name, value in (self.options | fixed).items():
            self.cfg.set(name, value)

    def load(self) -> Application:
        tuning.allow_open_files()  # For polls that wait.
        application = Application(self.threads)
        get_resolver().url_patterns  # noqa: B018 - imported now, not by the first request
        tuning.spare_the_collector()
        return application


def _is_as_shipped() -> bool:
    shipped = (getattr(settings, "SHIPPED_MIDDLEWARE", None), "webhooks_project.urls")
    return (tuple(settings.MIDDLEWARE), settings.ROOT_URLCONF) == shipped
