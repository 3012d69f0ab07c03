"""A signed POST to a URL, which is the default kind."""

import base64
from collections.abc import Callable, Mapping
from urllib.parse import unquote_to_bytes

import msgspec

from deliveries.destinations.http import authenticating, challenging, successes
from deliveries.destinations.http.form import HttpForm
from deliveries.destinations.http.verdicts import follow_profile, judge
from deliveries.outbound import Client, Reply, Request
from deliveries.sending.claims import Claim, EventRow, Sent, Transformed, Unsent
from deliveries.sending.kinds import Kind, Message
from deliveries.sending.verdicts import Result, Verdict
from deliveries.wire.rendering import GAP
from webhooks.encryption import decrypt
from webhooks.endpoints import connectors, redaction, urls
from webhooks.models.endpoint import batching

__all__ = ["Http", "judge"]

#: These blame what a request holds, so a part of a batch may fare better.
BAD_CONTENT = (400, 413, 422)


class Http(Kind):
    label, form, takes_url = "HTTP", HttpForm, True

    def load(self, claims: list[Claim], events: Mapping[str, EventRow]) -> None:
        """A body that was written for another connector is dropped, and so is written again."""
        for claim in claims:
            if claim.delivery.envelope and not self.can_resend(claim.delivery.envelope):
                claim.delivery = claim.delivery._replace(envelope="")

    def can_resend(self, envelope: str) -> bool:
        if GAP in envelope:
            return True
        from deliveries.destinations.chat import written_for

        return not written_for(envelope)

    def private_headers(self, claim: Claim, transformed: Transformed | None) -> dict[str, str]:
        endpoint, other = claim.endpoint, transformed and transformed.url
        if other and urls.parse(other).origin != urls.parse(endpoint.url).origin:
            return {}  # Where a script sends it elsewhere, no credential goes along.
        stored = msgspec.json.decode(endpoint.encrypted_headers)
        headers = {name: decrypt(token) for name, token in stored.items()}
        if token := endpoint.encrypted_credentials.removeprefix(batching.MARK):
            user, _, password = decrypt(token).partition(":")
            pair = unquote_to_bytes(f"{user}:{password}")
            headers["Authorization"] = f"Basic {base64.b64encode(pair).decode()}"
        return headers

    def request(self, message: Message) -> Request:
        changed = message.transformed
        destination = urls.parse((changed and changed.url) or message.claim.endpoint.url)
        hidden = _hidden_url(message)
        if hidden and destination == urls.parse(message.claim.endpoint.url):
            destination = urls.parse(hidden)
        method = changed.method if changed else "POST"
        request = Request(destination, message.headers, message.body, message.timeout, method)
        return challenging.adapt(message.claim, request)

    def attempt(self, claim: Claim, send: Callable[[Claim], Sent | Unsent]) -> Sent | Unsent:
        return challenging.run(claim, send) if challenging.is_challenge(claim) else send(claim)

    def send(self, message: Message, client: Client) -> Result:
        request = self.request(message)
        message.headers = request.headers
        reply = authenticating.send(client, request, message.claim.endpoint)
        if reply.error and successes.accept(message.claim, reply):
            return Result(Verdict.DELIVERED, reply)
        result = self.judge(reply)
        follow_profile(result, message.claim.renderer.profile)
        if result.verdict is Verdict.GONE and message.transformed and message.transformed.url:
            result.verdict = Verdict.REFUSED  # The endpoint's own URL may still work.
        if message.claim.followers and reply.status_code in BAD_CONTENT:
            result.verdict = Verdict.REFUSED
            reply.detail += ". The batch is split in two"
        return result

    def judge(self, reply: Reply) -> Result:
        return judge(reply)

    def redact(self, message: Message, result: Result) -> None:
        """A URL that a script chose may hold a token, which a receiver may repeat."""
        if message.transformed and (url := message.transformed.url):
            result.masked_url = f"{urls.parse(url).origin}/{urls.MASK}"
            hide_path(result.reply, url)
        if whole := _hidden_url(message):
            hide_path(result.reply, whole)

    def record(self, claim: Claim, sent: Sent) -> None:
        if claim.question and not claim.obstacle:
            challenging.record(claim, sent)


def _hidden_url(message: Message) -> str:
    """The whole of a chat service's URL that gets ordinary webhooks, if it is stored encrypted."""
    endpoint = message.claim.endpoint
    is_hidden = endpoint.connector == connectors.NONE and endpoint.url.endswith(urls.MASK)
    return decrypt(endpoint.encrypted_url) if is_hidden and endpoint.encrypted_url else ""


def hide_path(reply: Reply, url: str) -> None:
    reply.body = reply.body and redaction.body_without_paths(reply.body, url, reply.detail)
    reply.headers = redaction.headers_without_paths(reply.headers, url, reply.detail)
    reply.detail = redaction.without_paths(reply.detail)
