"""What the kinds share that log in to a message broker and speak its own protocol."""

import hashlib
import time
from collections.abc import Callable
from typing import Any

from deliveries.destinations.brokers.form import CREDENTIALS, BrokerForm
from deliveries.models import Error
from deliveries.outbound import Client, Link, Reply, explanations
from deliveries.outbound.identities import Identity
from deliveries.sending.kinds import Kind, Message
from deliveries.sending.verdicts import Result, Verdict
from webhooks.endpoints import echoes, urls
from webhooks.endpoints.redaction import BROKER_BLOCKED


class Broker(Kind):
    form: type[BrokerForm]
    credentials, is_http = CREDENTIALS, False
    most_per_call, bytes_per_call = 100, 512 * 1024

    def url(self, config: dict[str, Any]) -> str:
        return self.form.schemes.stored(config["server_url"]).masked

    def shown_url(self, url: str) -> str:
        return self.form.schemes.shown(url)

    def shown_config(self, config: dict[str, Any]) -> dict[str, Any]:
        from webhooks.credentials.private_authorities import describe

        authorities = describe(pem) if (pem := config["ca_certificate"]) else []
        names = (f"{name}, until {end:%Y-%m-%d}" for name, end in authorities)
        return config | {"ca_certificate": "; ".join(names)}

    def needs_proof(self, config: dict[str, Any]) -> bool:
        return False  # No event leaves before the server has accepted the login.


class Call:
    """One attempt at some messages of an endpoint. All of its connections share one deadline."""

    def __init__(self, messages: list[Message], client: Client) -> None:
        first = messages[0]
        self.config, self.credentials = first.config, first.credentials
        self.messages, self.client = messages, client
        endpoint, deadline = first.claim.endpoint, time.monotonic() + first.timeout
        identity = self._identity(endpoint.id)
        self.request = first.request._replace(identity=identity, deadline=deadline)
        parts = endpoint.id, endpoint.ordered, self.config, self.credentials["password"]
        #: No other endpoint uses its connections, and an edit takes new ones.
        self._login = hashlib.sha256(repr(parts).encode()).hexdigest()

    def converse(
        self, talk: Callable[[Link], None], server: urls.Destination | None = None
    ) -> Result | None:
        """Returns a result if the connection failed. `server` is another broker of its cluster."""
        request = self.request._replace(destination=server or self.request.destination)
        reply = self.client.converse(request, self._login, talk)
        if reply.error == Error.BLOCKED:
            settings = "WEBHOOKS_ALLOWED_NETWORKS and WEBHOOKS_ALLOW_HTTP permit others."
            reply.detail = f"{BROKER_BLOCKED} {settings}"
        return Result(Verdict.UNREACHABLE, reply) if reply.error else None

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
