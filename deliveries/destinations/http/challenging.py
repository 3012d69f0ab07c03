"""The attempt that asks a URL whether it wants events. It is a test, with two ways to pass."""

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import msgspec
from django.core.exceptions import ValidationError

from deliveries.models import Error
from deliveries.outbound import Request
from deliveries.sending.claims import Claim, EndpointRow, Sent, Unsent
from webhooks.conf import conf
from webhooks.encryption import decrypt
from webhooks.endpoints import ownership, redaction
from webhooks.endpoints.urls import MASK
from webhooks.models import Endpoint
from webhooks.models.endpoint.keys import live
from webhooks.models.endpoint.status import Verification

TOO_LATE = "The endpoint was changed meanwhile, so this response does not count. Verify it again."


@dataclass
class Question:
    """One request of the attempt."""

    method: Verification
    #: The challenge, or our name.
    value: str
    allowed_rate: float | None = None


def is_challenge(claim: Claim) -> bool:
    """So is a test that was queued before the URL changed: its data must not reach the new one."""
    if not (claim.is_test and claim.event):
        return False
    is_pending = claim.endpoint.verification == Verification.PENDING and conf().verify_endpoints
    return is_pending or claim.event.data == ownership.DATA


def run(claim: Claim, send: Callable[[Claim], Sent | Unsent]) -> Sent | Unsent:
    """The result is that of the request that passed, else of the first with both causes."""
    assert claim.event
    event, claim.event_type = claim.event._replace(data=ownership.DATA), claim.event.event_type_id
    chat_url = _chat_url(claim.endpoint)
    # No script, connector or batch may change the question, or read the response.
    url = chat_url or claim.endpoint.url
    endpoint = replace(
        claim.endpoint, url=url, connector="", encrypted_transformation="", batch=None
    )
    failures: list[Sent] = []
    for question in _questions(claim, is_chat=bool(chat_url)):
        asking = replace(claim, event=event, endpoint=endpoint, question=question)
        sent = send(asking)
        claim.obstacle = asking.obstacle
        if not isinstance(sent, Sent) or claim.obstacle:
            return sent
        claim.question = question
        if chat_url:  # The response may repeat it.
            sent.reply.body, sent.reply.headers = "", {}
            sent.reply.detail = redaction.body_without_paths(sent.reply.detail, chat_url, "")
        if question.method == Verification.HANDSHAKE:
            sent.envelope = ""
        if sent.reply.error and not sent.reply.whole:  # With no response, asking again is no use.
            return failures[0] if failures else sent
        if _passes(claim, question, sent):
            return sent
        failures.append(sent)
    failures[0].reply.detail = " ".join(each.reply.detail for each in failures)
    return failures[0]


def adapt(claim: Claim, request: Request) -> Request:
    """Make a request ask its question, or repeat the name that an earlier handshake agreed to."""
    question = claim.question
    if question is None:
        origin = claim.endpoint.request_origin
        return _with_header(request, ownership.ORIGIN, origin) if origin else request
    if question.method == Verification.CHALLENGE:
        return _with_header(request, ownership.CHALLENGE, question.value)._replace(wants_whole=True)
    # With no body, there is nothing to sign or describe.
    of_the_body = {"content-type", *claim.renderer.profile.header_names} - {"user-agent"}
    headers = {n: text for n, text in request.headers.items() if n.lower() not in of_the_body}
    request = request._replace(method="OPTIONS", headers=headers, body=b"", wants_whole=True)
    return _with_header(request, ownership.ORIGIN, question.value)


def _chat_url(endpoint: EndpointRow) -> str:
    """A connector's whole URL, which is a credential."""
    is_masked = endpoint.encrypted_url and endpoint.url.endswith(MASK)
    return decrypt(endpoint.encrypted_url) if is_masked else ""


def _questions(claim: Claim, *, is_chat: bool) -> list[Question]:
    handshake = Question(Verification.HANDSHAKE, ownership.origin())
    if is_chat:  # Its server has no secret, and might post the challenge as a message.
        return [handshake]
    challenge = Question(Verification.CHALLENGE, secrets.token_urlsafe(32))
    headers = {name.lower(): text for name, text in claim.renderer.profile.headers.items()}
    kind = headers.get("content-type", "").strip().lower()
    is_cloudevents = kind.startswith("application/cloudevents")
    return [handshake, challenge] if is_cloudevents else [challenge, handshake]


def _passes(claim: Claim, question: Question, sent: Sent) -> bool:
    reply = sent.reply
    headers, reply.whole = reply.whole.headers if reply.whole else {}, None
    try:
        if question.method == Verification.HANDSHAKE:  # Its status does not count.
            question.allowed_rate = ownership.check_consent(headers, question.value)
        elif reply.error:
            raise ValidationError(f"{reply.detail}.")
        else:
            ownership.check_response(headers, _right_responses(claim, question.value))
    except ValidationError as error:
        detail = f"{question.method.value.capitalize()}: {error.messages[0]}"
        sent.overrule(Error.UNVERIFIED.value, detail)
        return False
    sent.overrule()
    return True


def _right_responses(claim: Claim, challenge: str) -> list[str]:
    stored = live(msgspec.json.decode(claim.endpoint.encrypted_secrets), time.time())
    keys, id = [decrypt(token) for token, _ in stored], claim.endpoint.id
    return [response for key in keys for response in ownership.responses(challenge, key, id)]


def _with_header(request: Request, name: str, value: str) -> Request:
    others = {n: text for n, text in request.headers.items() if n.lower() != name.lower()}
    return request._replace(headers=others | {name: value})


def record(claim: Claim, sent: Sent) -> None:
    """Call before the attempt is stored: a proof that cannot count becomes a failure."""
    asked, question, reply = claim.endpoint, claim.question, sent.reply
    row = Endpoint.objects.filter(id=asked.id)
    # A worker waits for no editor.
    endpoint = row.select_for_update(no_key=True, skip_locked=True).first()
    if not (endpoint and endpoint.has_url(asked.url, asked.encrypted_url)):
        if not reply.error:
            sent.overrule(Error.UNVERIFIED.value, TOO_LATE)
    elif not reply.error:
        origin = question.value if question.method == Verification.HANDSHAKE else ""
        endpoint.accept_proof(question.method, origin, question.allowed_rate)
    elif endpoint.verification == Verification.PENDING:
        row.update(verification_error=f"{reply.error}: {redaction.without_paths(reply.detail)}")
