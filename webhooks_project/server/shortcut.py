"""A short path for `POST events`, which is nearly all of the web server's traffic.

It decides nothing by itself. A caller's first request takes the whole path, through the middleware
and DRF. Once that has ended in a 202, later ones with the same key, host and scheme skip to the
group commit, and get the same headers. Whatever is not plainly accepted there takes the whole path
after all, so every refusal comes from one place. Svix's route for publishing works the same way.
"""

from typing import Any, Protocol

from django.core.exceptions import ValidationError

from webhooks.api import errors, events
from webhooks.api.authentication import key_digest
from webhooks.api.bodies import JSONRenderer
from webhooks.api.group_commit import GroupCommit
from webhooks.conf import conf
from webhooks.errors import Unavailable
from webhooks_project.addressing import forwarding, public
from webhooks_project.server.exchange import Exchange, Headers
from webhooks_project.server.threads import Threads

PATHS = ("/api/v1/events", "/api/v1/events/")
#: Checking a large event against its schema would hold up its group.
MAX_BYTES = 64 * 1024
MAX_CALLERS = 1000
#: These, the API key and the forwarding headers are all that the middleware reads of a request.
CALLER_VARIABLES = ("HTTP_HOST", "SCRIPT_NAME", "wsgi.url_scheme")


class Route(Protocol):
    def takes(self, path: str, query: str) -> bool: ...

    async def publish(self, body: bytes, environ: dict[str, Any], digest: str) -> Any:
        """The body of the 202, or None if the request must take the whole path."""

    def unavailable(self, detail: str) -> Any:
        """The body of the 503."""


class Events:
    def __init__(self) -> None:
        self._group = GroupCommit()

    def takes(self, path: str, query: str) -> bool:
        return path in PATHS and not query

    async def publish(self, body: bytes, environ: dict[str, Any], digest: str) -> Any:
        event = await self._group.publish(events.read_draft(body, environ), digest)
        return event and events.summary(event)

    def unavailable(self, detail: str) -> Any:
        return errors.body(503, "unavailable", detail)


class Shortcut:
    def __init__(self, whole_path: Threads) -> None:
        self._whole_path = whole_path
        self._routes: list[Route] = [Events()]
        if conf().svix_api:
            from webhooks_project.svix.messages.publishing import Messages

            self._routes.append(Messages())
        self._known: dict[tuple[Any, ...], Headers] = {}
        # The server gives a path as WSGI does: its UTF-8 bytes, read as Latin-1.
        self._prefix = public.prefix().encode().decode("latin-1")

    async def respond(self, exchange: Exchange) -> None:
        environ = exchange.environ
        if not (route := self._route_of(environ)):
            await self._whole_path.respond(exchange)
            return
        digest = key_digest(environ)
        forwarded = (forwarding.host(environ), forwarding.scheme(environ))
        caller = (route, digest, *forwarded, *map(environ.get, CALLER_VARIABLES))
        if (headers := self._known.get(caller)) and (
            result := await self._publish(route, exchange, digest)
        ):
            await exchange.respond(result[0], headers, JSONRenderer().render(result[1]))
        else:
            self._remember(caller, *await self._whole_path.respond(exchange))

    async def _publish(
        self, route: Route, exchange: Exchange, digest: str
    ) -> tuple[int, Any] | None:
        limit = min(MAX_BYTES, events.max_body_bytes())
        await exchange.receive(limit + 1)
        if len(exchange.body) > limit:
            return None
        try:
            accepted = await route.publish(bytes(exchange.body), exchange.environ, digest)
        except ValidationError:
            return None
        except Unavailable as error:
            return 503, route.unavailable(str(error))
        return (202, accepted) if accepted else None

    def _remember(self, caller: tuple[Any, ...], status: int, headers: Headers) -> None:
        if status == 202:
            if len(self._known) >= MAX_CALLERS:
                self._known.clear()
            self._known[caller] = [each for each in headers if each[0].lower() != "content-length"]
        elif status in (401, 403):
            self._known.pop(caller, None)

    def _route_of(self, environ: dict[str, Any]) -> Route | None:
        if environ["REQUEST_METHOD"] != "POST" or "HTTP_CONTENT_ENCODING" in environ:
            return None
        path, query = environ["PATH_INFO"], environ["QUERY_STRING"]
        for route in self._routes:
            if route.takes(path, query) or route.takes(path.removeprefix(self._prefix), query):
                return route
        return None
