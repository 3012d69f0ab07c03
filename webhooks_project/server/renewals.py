"""A short path for an idle consumer, which sends the same poll again each time that it ends empty.

It decides nothing by itself, and gives out no message. Such a poll begins to wait at once, with the
response that it got last time. One statement a second then checks the keys of all that have come,
and any that it does not plainly accept takes the whole path after all.
"""

from typing import NamedTuple

from deliveries.destinations.polling.keys import Poller
from webhooks.models.api_key import digest
from webhooks_project.addressing import forwarding
from webhooks_project.server.exchange import Exchange, Headers

#: A poll that waits less always takes the whole path, which limits the polls in a minute.
SHORTEST_WAIT = 2
MOST_KNOWN = 20_000
#: These and the forwarding headers are all that the middleware and the view read of a poll.
VARIABLES = (
    *("REQUEST_METHOD", "SCRIPT_NAME", "PATH_INFO", "QUERY_STRING", "wsgi.url_scheme"),
    *("HTTP_AUTHORIZATION", "HTTP_HOST", "HTTP_CONTENT_ENCODING"),
)


class Idle(NamedTuple):
    poller: Poller
    seconds: float
    headers: Headers
    content: bytes


class Renewals:
    def __init__(self) -> None:
        self._known: dict[str, Idle] = {}

    def recall(self, exchange: Exchange) -> Idle | None:
        is_poll = self._known and exchange.environ["PATH_INFO"].endswith(("/poll", "/poll/"))
        return self._known.get(_identity(exchange)) if is_poll else None

    def remember(self, exchange: Exchange, idle: Idle) -> None:
        if idle.seconds >= SHORTEST_WAIT:
            if len(self._known) >= MOST_KNOWN:
                self._known.clear()
            self._known[_identity(exchange)] = idle

    def forget(self, exchange: Exchange) -> None:
        self._known.pop(_identity(exchange), None)


def _identity(exchange: Exchange) -> str:
    environ = exchange.environ
    forwarded = (forwarding.host(environ), forwarding.scheme(environ))
    return digest(repr((bytes(exchange.body), *forwarded, *map(environ.get, VARIABLES))))
