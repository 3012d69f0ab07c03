"""Google Cloud Pub/Sub, through its REST API. The profile's headers become attributes."""

import hashlib
import re
import time
from functools import partial
from typing import Any
from urllib.parse import quote

import msgspec

from deliveries.destinations import halving
from deliveries.destinations.pubsub import accounts, verdicts
from deliveries.destinations.pubsub.form import PubSubForm
from deliveries.models import Error
from deliveries.outbound import Client, Reply, Request
from deliveries.sending.kinds import Kind, Message
from deliveries.sending.verdicts import Result, Verdict
from webhooks.conf import conf
from webhooks.errors import quote as quoted

GLOBAL, UNAUTHORIZED = "https://pubsub.googleapis.com", 401
GOOGLES = re.compile(r"https://(([a-z0-9-]+-)?pubsub|pubsub\.[a-z0-9-]+\.rep)\.googleapis\.com")
MOST_ATTRIBUTES, LONGEST_NAME, LONGEST_VALUE = 100, 256, 1024


class PubSub(Kind):
    label, form = "Google Cloud Pub/Sub", PubSubForm
    credentials = ("service_account_json",)
    most_per_call, bytes_per_call = 100, 512 * 1024

    def url(self, config: dict[str, Any]) -> str:
        topic = f"projects/{config['project_id']}/topics/{quote(config['topic'])}"
        return f"{config['endpoint_url'] or GLOBAL}/v1/{topic}:publish"

    def needs_proof(self, config: dict[str, Any]) -> bool:
        return not GOOGLES.fullmatch(config["endpoint_url"] or GLOBAL)

    def send_many(self, messages: list[Message], client: Client) -> list[Result]:
        refusals = [_unfit(message) for message in messages]
        fit = [message for message, refusal in zip(messages, refusals, strict=True) if not refusal]
        request = self.request(messages[0])
        request = request._replace(deadline=time.monotonic() + request.timeout, wants_whole=True)
        results = iter(
            halving.send(fit, partial(_publish, client, request), request) if fit else ()
        )
        return [refusal or next(results) for refusal in refusals]


def _publish(client: Client, request: Request, messages: list[Message]) -> list[Result]:
    account = messages[0].credentials["service_account_json"]
    key = hashlib.sha256(f"{messages[0].claim.endpoint.organization_id} {account}".encode())
    token = client.tokens.get(key.hexdigest(), partial(accounts.new_token, account), 0)
    assert token  # Signing one never waits.
    headers = {"Content-Type": "application/json", "User-Agent": conf().user_agent}
    headers["Authorization"] = f"Bearer {token.value}"
    body = msgspec.json.encode({"messages": list(map(_entry, messages))})
    reply = client.send(request._replace(headers=headers, body=body))
    if reply.status_code == UNAUTHORIZED:
        client.tokens.discard(key.hexdigest(), token)
    return verdicts.judge(reply, len(messages), [token.value, account])


def _entry(message: Message) -> dict[str, Any]:
    """msgspec writes bytes in base64."""
    entry, endpoint = {"data": message.body, "attributes": message.headers}, message.claim.endpoint
    return entry | {"orderingKey": endpoint.id} if endpoint.ordered else entry


def _unfit(message: Message) -> Result | None:
    """Pub/Sub would refuse the whole call, and not say for which message."""
    detail = ""
    if len(message.headers) > MOST_ATTRIBUTES:
        detail = f"Pub/Sub takes at most {MOST_ATTRIBUTES} headers as attributes."
    for name, value in message.headers.items():
        if len(name) > LONGEST_NAME or name.lower().startswith("goog"):
            detail = f"Pub/Sub takes no attribute with the name {quoted(name)}. Rename that header."
        elif len(value.encode()) > LONGEST_VALUE:
            detail = (
                f"The header {name} is longer than the {LONGEST_VALUE:,} bytes of an attribute."
            )
    return Result(Verdict.REFUSED, Reply(error=Error.STATUS, detail=detail)) if detail else None
