"""From a claim to its signed request."""

import base64
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

import msgspec

from deliveries.outbound import Request
from deliveries.sending import challenging, chatting
from deliveries.sending.claims import Claim, EndpointRow, Transformed
from deliveries.sending.scripts import transforming
from deliveries.wire import rendering
from webhooks.encryption import decrypt
from webhooks.endpoints import urls
from webhooks.models.confidential import live
from webhooks.sandbox import processes


class Prepared(NamedTuple):
    request: Request
    envelope: str
    #: The headers whose values are secret.
    private: dict[str, str]
    transformed: Transformed | None


def prepare(claim: Claim, now: float, run: transforming.Run = processes.run_once) -> Prepared:
    """`run` runs the endpoint's script, if it has one."""
    endpoint = claim.endpoint
    values, envelope, body = _render(claim, now)
    destination = own = urls.parse(endpoint.url)
    method = "POST"
    if transformed := transforming.transform(claim, body, run):
        body, method = transformed.body, transformed.method
        destination = urls.parse(transformed.url) if transformed.url else own
    is_own_origin = destination is own or destination.origin == own.origin
    # Where a script sends it elsewhere, none of the endpoint's credentials go along.
    private = _private_headers(endpoint) if is_own_origin else {}
    signed = _signed_headers(claim, values, body)
    headers = _merge(signed, private) if private else signed
    if transformed and (added := _added_headers(transformed, signed)):
        headers = _replace(headers, added)
        private |= {n: v for n, v in added.items() if n.lower() not in transforming.REPLACEABLE}
    if claim.traceparent and "traceparent" not in map(str.lower, headers):
        headers["traceparent"] = claim.traceparent
    timeout = endpoint.timeout_seconds or claim.renderer.profile.timeout_seconds
    request = Request(destination, headers, body, timeout, method)
    if endpoint.chat_service:
        request = chatting.addressed(endpoint, request)
    return Prepared(challenging.adapt(claim, request), envelope, private, transformed)


def _render(claim: Claim, now: float) -> tuple[rendering.Values, str, bytes]:
    # Letting go of the data leaves one copy in memory while the request waits.
    delivery, event, claim.event = claim.delivery, claim.event, None
    assert event
    claim.event_type = event.event_type_id
    values = rendering.Values(
        delivery.id,
        delivery.endpoint_id,
        delivery.event_id,
        claim.endpoint.organization_id,
        event.severity,
        event.event_type_id,
        event.timestamp,
        delivery.attempt_count + 1,
        now,
    )
    envelope = delivery.envelope or claim.renderer.envelope(values)
    return values, envelope, rendering.body(envelope, event.data)


def _signed_headers(claim: Claim, values: rendering.Values, body: bytes) -> dict[str, str]:
    stored = live(msgspec.json.decode(claim.endpoint.encrypted_secrets), values.sent)
    return claim.renderer.headers(values, body, [decrypt(token) for token, _ in stored])


def _added_headers(transformed: Transformed, of_profile: dict[str, str]) -> dict[str, str]:
    """A script cannot set the profile's headers, even ones that it gained before a retry."""
    if not transformed.headers:
        return {}
    reserved = {name.lower() for name in of_profile}.difference(transforming.REPLACEABLE)
    if transformed.is_new:
        transforming.check_headers(transformed.headers, reserved)
    return {n: text for n, text in transformed.headers.items() if n.lower() not in reserved}


def _private_headers(endpoint: EndpointRow) -> dict[str, str]:
    stored = msgspec.json.decode(endpoint.encrypted_headers)
    headers = {name: decrypt(token) for name, token in stored.items()}
    if endpoint.encrypted_credentials:
        user, _, password = decrypt(endpoint.encrypted_credentials).partition(":")
        pair = unquote_to_bytes(f"{user}:{password}")
        headers["Authorization"] = f"Basic {base64.b64encode(pair).decode()}"
    return headers


def _merge(headers: dict[str, str], private: dict[str, str]) -> dict[str, str]:
    """The profile's headers win, even ones that it gained later; only User-Agent gives way."""
    taken = {name.lower() for name in headers} - {"user-agent"}
    for name in [name for name in private if name.lower() in taken]:
        del private[name]
    return _replace(headers, private)


def _replace(headers: dict[str, str], others: dict[str, str]) -> dict[str, str]:
    replaced = {name.lower() for name in others}
    return {name: text for name, text in headers.items() if name.lower() not in replaced} | others
