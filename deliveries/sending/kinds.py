"""What a worker needs of a kind of destination. The kinds are in `deliveries.destinations`."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import msgspec
from django.db import Error

from deliveries.outbound import Client, Request
from deliveries.sending.claims import Claim, EndpointRow, EventRow, Sent, Transformed, Unsent
from deliveries.sending.verdicts import Result
from webhooks.endpoints import kinds, urls
from webhooks.models.endpoint.config import credentials_in


@dataclass(slots=True)
class Message:
    """One delivery or one batch, rendered, transformed and signed."""

    claim: Claim
    body: bytes
    #: The log shows these, as they are after `send`.
    headers: dict[str, str]
    envelope: str
    #: The headers whose values are secret.
    private: dict[str, str]
    transformed: Transformed | None
    batch_id: str | None = None

    @property
    def deduplication_id(self) -> str:
        """The same for automatic retries, and new for a retry by hand or a replay."""
        delivery = self.claim.delivery
        is_first = delivery.trigger != "automatic"
        earlier = delivery.attempt_count if is_first else delivery.resent_after or 0
        return f"{delivery.id.hex}-{earlier}"

    @property
    def size(self) -> int:
        """What it counts toward `Kind.bytes_per_call`."""
        return len(self.body) + sum(len(name) + len(text) for name, text in self.headers.items())

    @property
    def config(self) -> dict[str, Any]:
        return dict(msgspec.json.decode(self.claim.endpoint.config or "{}"))

    @property
    def credentials(self) -> dict[str, Any]:
        return credentials_in(self.claim.endpoint.encrypted_credentials)

    @property
    def timeout(self) -> float:
        return self.claim.endpoint.timeout_seconds or self.claim.renderer.profile.timeout_seconds

    @property
    def request(self) -> Request:
        return (of(self.claim.endpoint) or Kind("")).request(self)


class Kind(kinds.Kind):
    #: Above 1, `send_many` is called in place of `send`, with up to so many messages that are due.
    #: An endpoint that is ordered or has a rate limit gets one in each call.
    most_per_call = 1
    #: The most that a call's bodies and headers add up to, unless it has only one message.
    bytes_per_call = 1_000_000

    def request(self, message: Message) -> Request:
        """The HTTP request for a message. Script trials and `captured_requests` show it too."""
        destination = urls.parse(message.claim.endpoint.url)
        return Request(destination, message.headers, message.body, message.timeout)

    def send(self, message: Message, client: Client) -> Result:
        """Runs in the worker's event loop, so it may wait only in `client`, and makes no query."""
        raise NotImplementedError

    def send_many(self, messages: list[Message], client: Client) -> list[Result]:
        """Like `send`, for messages of one endpoint. Returns a result for each, in order."""
        return [self.send(message, client) for message in messages]

    def load(self, claims: list[Claim], events: Mapping[str, EventRow]) -> None:
        """Read what else these claims need from the database, before they are sent."""

    def private_headers(self, claim: Claim, transformed: Transformed | None) -> dict[str, str]:
        """Headers to add whose values are secret."""
        return {}

    def attempt(self, claim: Claim, send: Callable[[Claim], Sent | Unsent]) -> Sent | Unsent:
        """For a kind whose attempt may be more than one message. A group does not use it."""
        return send(claim)

    def redact(self, message: Message, result: Result) -> None:
        """Take out of a response what is secret besides the credentials and private headers."""

    def record(self, claim: Claim, sent: Sent) -> None:
        """Store what else an attempt has shown, in the transaction that records it."""


def of(endpoint: EndpointRow) -> Kind | None:
    """None if it is not installed in this process."""
    kind = endpoint.destination
    return kind if isinstance(kind, Kind) else None


def load(claims: list[Claim], events: Mapping[str, EventRow]) -> None:
    by_kind = defaultdict(list)
    for claim in claims:
        if kind := of(claim.endpoint):
            by_kind[kind].append(claim)
    for kind, own in by_kind.items():
        try:
            kind.load(own, events)
        except Error:
            raise
        except Exception as error:  # The other kinds' claims must still be sent.
            for claim in own:
                claim.load_error = error
