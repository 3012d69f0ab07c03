"""gunicorn, with the application and the worker class that it runs."""

import asyncio
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication
from gunicorn.workers.gasgi import ASGIWorker

from deliveries.worker import tuning
from webhooks_project.server.exchange import BodyCutOff, Exchange, Message, Receive, Send
from webhooks_project.server.shortcut import Shortcut
from webhooks_project.server.threads import Threads

#: gunicorn stops accepting within a second of SIGTERM. Its last requests arrive a little later.
LINGER_SECONDS = 1.25


class Application:
    def __init__(self, threads: int) -> None:
        from webhooks_project.wsgi import application

        whole_path = Threads(application, threads)
        # Middleware or routes of an operator's own may have to see every request.
        self._handler = Shortcut(whole_path) if _is_as_shipped() else whole_path
        self.in_flight = 0

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await send({"type": "websocket.close"})
            return
        exchange = Exchange(scope, receive, send)
        self.in_flight += 1
        try:
            await self._handler.respond(exchange)
        except BodyCutOff:  # Django has not seen the request.
            await exchange.begin(HTTPStatus.REQUEST_TIMEOUT, [("Content-Length", "0")])
            await exchange.write(b"", is_last=True)
        finally:
            self.in_flight -= 1


class Worker(ASGIWorker):
    """On SIGTERM, the stock class would also wait for connections that are merely kept alive."""

    def handle_exit_signal(self) -> None:
        super().handle_exit_signal()
        self._exiting = self.loop.create_task(self._exit_when_idle())

    async def _exit_when_idle(self) -> None:
        await asyncio.sleep(LINGER_SECONDS)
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
        application = Application(self.threads)
        get_resolver().url_patterns  # noqa: B018 - imported now, not by the first request
        tuning.spare_the_collector()
        return application


def _is_as_shipped() -> bool:
    shipped = (getattr(settings, "SHIPPED_MIDDLEWARE", None), "webhooks_project.urls")
    return (tuple(settings.MIDDLEWARE), settings.ROOT_URLCONF) == shipped
