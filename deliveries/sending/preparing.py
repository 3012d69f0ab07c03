"""From a claim to its signed message."""

from collections.abc import Iterator

import msgspec

from deliveries.sending import kinds
from deliveries.sending.claims import Claim, Transformed
from deliveries.sending.kinds import Message
from deliveries.sending.scripts import transforming
from deliveries.wire import batches, rendering
from webhooks.encryption import decrypt
from webhooks.models.endpoint.keys import live
from webhooks.sandbox import processes


class Oversized(Exception):
    pass


def prepare(claim: Claim, now: float, run: transforming.Run = processes.run_once) -> Message:
    """`run` runs the endpoint's script, if it has one."""
    batch = claim.endpoint.batching
    values, envelope, body = _render_batch(claim, now) if batch else _render(claim, now)
    if claim.load_error:
        raise claim.load_error
    if batch and claim.followers and len(body) > batch.max_bytes:
        raise Oversized
    if transformed := None if batch else transforming.transform(claim, body, run):
        body = transformed.body
    kind = kinds.of(claim.endpoint)
    private = kind.private_headers(claim, transformed) if kind else {}
    signed = _signed_headers(claim, values, body)
    if batch:  # A profile's own type would describe one event.
        signed = _replace(signed, {"Content-Type": "application/json"})
    headers = _merge(signed, private) if private else signed
    if transformed and (added := _added_headers(transformed, signed)):
        headers = _replace(headers, added)
        private |= {n: v for n, v in added.items() if n.lower() not in transforming.REPLACEABLE}
    if claim.traceparent and "traceparent" not in map(str.lower, headers):
        headers["traceparent"] = claim.traceparent
    batch_id = values.event_id if batch else None
    return Message(claim, body, headers, envelope, private, transformed, batch_id)


def prepare_plain(claims: list[Claim], now: float) -> Iterator[Message]:
    """Quicker, for many of one endpoint that has no script, batches or headers of its own."""
    secrets = _live_secrets(claims[0], now) if claims else []
    for claim in claims:
        values, envelope, body = _render(claim, now)
        headers = claim.renderer.headers(values, body, secrets)
        yield Message(claim, body, headers, envelope, {}, None)


def _render_batch(first: Claim, now: float) -> tuple[rendering.Values, str, bytes]:
    """The values are the batch's own, but for the time, which is its first event's."""
    rendered = []
    for claim in first.members:
        values, claim.envelope, body = _render(claim, now)
        rendered.append((values, body))
    body = batches.body((values.event_id, own) for values, own in rendered)
    values = rendered[0][0]
    values.delivery_id = batches.uuid(first.delivery.id, first.batch_key, body)
    values.event_id = batches.id_of(values.delivery_id)
    values.type, values.severity = batches.TYPE, batches.SEVERITY
    return values, first.envelope, body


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
    return claim.renderer.headers(values, body, _live_secrets(claim, values.sent))


def _live_secrets(claim: Claim, now: float) -> list[str]:
    stored = live(msgspec.json.decode(claim.endpoint.encrypted_secrets), now)
    return [decrypt(token) for token, _ in stored]


def _added_headers(transformed: Transformed, of_profile: dict[str, str]) -> dict[str, str]:
    """A script cannot set the profile's headers, even ones that it gained before a retry."""
    if not transformed.headers:
        return {}
    reserved = {name.lower() for name in of_profile}.difference(transforming.REPLACEABLE)
    if transformed.is_new:
        transforming.check_headers(transformed.headers, reserved)
    return {n: text for n, text in transformed.headers.items() if n.lower() not in reserved}


def _merge(headers: dict[str, str], private: dict[str, str]) -> dict[str, str]:
    """The profile's headers win, even ones that it gained later; only User-Agent gives way."""
    taken = {name.lower() for name in headers} - {"user-agent"}
    for name in [name for name in private if name.lower() in taken]:
        del private[name]
    return _replace(headers, private)


def _replace(headers: dict[str, str], others: dict[str, str]) -> dict[str, str]:
    replaced = {name.lower() for name in others}
    return {name: text for name, text in headers.items() if name.lower() not in replaced} | others
