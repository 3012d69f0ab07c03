"""What the kinds share that log in to a message broker and speak its own protocol."""

import hashlib
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from deliveries.destinations.brokers.form import CREDENTIALS, BrokerForm
from deliveries.models import Error
from deliveries.outbound import Client, Link, Reply, explanations
from deliveries.outbound.identities import Identity
from deliveries.sending.kinds import Kind, Message
from deliveries.sending.verdicts import Result, Verdict
from webhooks.endpoints import echoes, urls
from webhooks.endpoints.redaction import BROKER_BLOCKED

#: Nothing more is sent in this last share of the timeout, since it could be stored unconfirmed.
LAST_SHARE = 0.2


class Broker(Kind):
    form: type[BrokerForm]
    credentials = CREDENTIALS
    most_per_call, bytes_per_call = 100, 512 * 1024

    def url(self, config: dict[str, Any]) -> str:
        return self.form.schemes.stored(config["server_url"]).masked

    def shown_url(self, url: str) -> str:
        return self.form.schemes.shown(url)

    def needs_proof(self, config: dict[str, Any]) -> bool:
        return False  # No event leaves before the server has accepted the login.

    def send(self, message: Message, client: Client) -> Result:
        return self.send_many([message], client)[0]


class Call:
    """One attempt at some messages of an endpoint. All of its connections share one deadline."""

    def __init__(self, messages: list[Message], client: Client) -> None:
        first = messages[0]
        self.config, self.credentials = first.config, first.credentials
        self.messages, self.client = messages, client
        #: By the messages' places, as they become known.
        self.results: dict[int, Result] = {}
        endpoint, deadline = first.claim.endpoint, time.monotonic() + first.timeout
        identity = self._identity(endpoint.id)
        self.request = first.request._replace(identity=identity, deadline=deadline)
        login = [self.config[name] for name in ("server_url", "username")]
        login += [self.config.get("sasl_mechanism"), self.credentials["password"]]
        #: An organization's endpoints with the same login share connections.
        self.login = hashlib.sha256(repr([endpoint.organization_id, login]).encode()).hexdigest()

    @property
    def waiting(self) -> list[int]:
        return [place for place in range(len(self.messages)) if place not in self.results]

    @property
    def is_late(self) -> bool:
        return time.monotonic() > self.request.deadline - self.request.timeout * LAST_SHARE

    def converse(
        self, talk: Callable[[Link], None], server: urls.Destination | None = None
    ) -> Result | None:
        """Returns the result for what is left unconfirmed, if the connection failed."""
        request = self.request._replace(destination=server or self.request.destination)
        reply = self.client.converse(request, self.login, talk)
        if reply.error == Error.BLOCKED:
            settings = "WEBHOOKS_ALLOWED_NETWORKS and WEBHOOKS_ALLOW_HTTP permit others."
            reply.detail = f"{BROKER_BLOCKED} {settings}"
        return Result(Verdict.UNREACHABLE, reply) if reply.error else None

    def settle(self, places: list[int], result: Result) -> None:
        """Each gets a copy, since a result is edited on its way to the log."""
        for place in places:
            self.results.setdefault(place, replace(result, reply=replace(result.reply)))

    def finish(self, failure: Result | None) -> list[Result]:
        late = "The broker was slow to take other messages, so there was no time left for this one."
        unsent = Result(Verdict.SLOW_DOWN, Reply(error=Error.TIMEOUT, detail=late))
        self.settle(self.waiting, failure or unsent)
        return [self.results[place] for place in range(len(self.messages))]

    def refusal(self, verdict: Verdict, lead: str, words: str, advice: str) -> Result:
        """`words` are the broker's own. They are masked first, since a cut could split a secret."""
        words = explanations.shortened(echoes.mask(words[:2000], self.credentials.values()))
        detail = f"{lead} ({words}). {advice}" if words else f"{lead}. {advice}"
        return Result(verdict, Reply(error=Error.STATUS, detail=detail.rstrip(), body=words))

    def _identity(self, owner: str) -> Identity | None:
        authorities, own = self.config["ca_certificate"], self.credentials.get("client_certificate")
        if not (authorities or own):
            return None
        certificate, start, key = (own or "").partition("-----BEGIN PRIVATE KEY")
        return Identity(owner, certificate, start + key, authorities, trusts_public=not authorities)
