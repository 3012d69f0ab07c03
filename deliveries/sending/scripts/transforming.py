"""What a script is given, and what it may make of a request."""

from collections.abc import Callable, Collection
from typing import Any

import msgspec
from django.core.exceptions import ValidationError

from deliveries.sending.claims import Claim, EndpointRow, Transformed
from webhooks.conf import conf
from webhooks.encryption import decrypt
from webhooks.endpoints import headers, scripts, urls
from webhooks.errors import quote
from webhooks.models.endpoint.sealed import unseal
from webhooks.sandbox.protocol import Result, ScriptCall, ScriptError

Run = Callable[[ScriptCall], Result]

METHODS = ("POST", "PUT", "PATCH")
#: Of the profile's headers, a script may replace these. They hold no secret.
REPLACEABLE = ("content-type", "user-agent")
#: Every claim has the memory for a body this long, and for a quarter more than its size.
SMALL_BODY, GROWTH = 32 * 1024, 1.25


class Cancelled(Exception):
    pass


class Outgrown(Exception):
    """The body needs more memory than its claim was given. The next claim will have it."""

    def __init__(self, size: int) -> None:
        self.size = size


class Returned(msgspec.Struct):
    cancel: bool = False
    method: str | None = None
    url: str | None = None
    headers: dict[str, Any] | None = None


RETURNED = msgspec.json.Decoder(Returned)


def longest_body() -> int:
    return 2 * conf().max_event_bytes


def visible_url(endpoint: EndpointRow) -> str:
    """With no password. A connector's `url` is stored without its secret."""
    destination = urls.parse(endpoint.url)
    return destination.origin + destination.target if destination.credentials else endpoint.url


def transform(claim: Claim, body: bytes, run: Run) -> Transformed | None:
    """None if the request goes as it is."""
    if claim.delivery.repeats_request:
        return _repeat(claim, body, run) if claim.delivery.has_changes else None
    return _run_script(claim, body, run)


def _repeat(claim: Claim, body: bytes, run: Run) -> Transformed:
    stored, claim.stored = claim.stored, None
    assert stored
    method, url, added, endpoint_url = unseal(stored.encrypted_changes)
    earlier = Transformed(stored.body.encode(), method, url, added, is_new=False)
    if url is None or endpoint_url == claim.endpoint.url:
        return earlier
    # The script may have made its URL from one that the endpoint has since left.
    today = _run_script(claim, body, run)
    return earlier._replace(url=today.url if today else None, is_new=True)


def _run_script(claim: Claim, body: bytes, run: Run) -> Transformed | None:
    delivery, endpoint = claim.delivery, claim.endpoint
    if not endpoint.encrypted_transformation:
        return None
    if not scripts.may_write(is_operator=True):
        raise ScriptError(scripts.OFF)
    script = msgspec.json.decode(decrypt(endpoint.encrypted_transformation), type=str)
    url = visible_url(endpoint)
    facts = {"eventType": claim.event_type, "method": "POST", "url": url, "cancel": False}
    allowed = min(max(SMALL_BODY, int(GROWTH * delivery.size)), longest_body())
    head = msgspec.json.encode(facts | {"headers": {}})
    owner = endpoint.organization_id
    result = run(ScriptCall(endpoint.id, script, head, body, allowed, organization=owner))
    result.check(script)
    if result.length > (most := longest_body()):
        raise ScriptError(f"The payload has {result.length:,} bytes, of {most:,} at most.")
    if result.length > allowed:
        raise Outgrown(result.length)
    return _read(result, url, endpoint)


def check_headers(added: dict[str, str], reserved: Collection[str]) -> None:
    try:
        headers.validate(added, reserved)
    except ValidationError as error:
        raise ScriptError(f"webhook.headers: {error.messages[0]}") from None


def _read(result: Result, own_url: str, endpoint: EndpointRow) -> Transformed:
    try:
        returned = RETURNED.decode(result.head)
    except (msgspec.DecodeError, RecursionError) as error:
        cause = str(error).replace("$.", "webhook.")
        raise ScriptError(f"handler returned something that cannot be sent: {cause}.") from None
    if returned.cancel:
        raise Cancelled
    method = "POST" if returned.method is None else returned.method.upper()
    if method not in METHODS:
        raise ScriptError(f"webhook.method is {quote(method)}: use POST, PUT or PATCH.")
    url = None if returned.url == own_url else returned.url
    if (url is not None or method != "POST") and not endpoint.destination.takes_url:
        raise ScriptError("The URL and method of this kind of endpoint cannot be changed.")
    if url is not None:
        _check_url(url, own_url, endpoint)
    added = {n: _text(value) for n, value in (returned.headers or {}).items() if value is not None}
    return Transformed(result.body, method, url, added)


def _text(value: Any) -> Any:
    if isinstance(value, int | float):
        return msgspec.json.encode(value).decode()
    return value.strip(" \t") if isinstance(value, str) else value


def _check_url(url: str, own_url: str, endpoint: EndpointRow) -> None:
    """Its address is judged when it is connected to, like any other."""
    try:
        destination = urls.parse(url)
    except ValidationError as error:
        raise ScriptError(f"webhook.url: {error.messages[0]}") from None
    if destination.credentials:
        raise ScriptError("webhook.url cannot hold a password. Set an Authorization header.")
    if endpoint.encrypted_url and url.startswith(own_url):
        raise ScriptError("webhook.url stands for a secret URL, so nothing can be added to it.")
    if destination.origin != urls.parse(own_url).origin and not scripts.may_leave_origin():
        raise ScriptError("webhook.url must keep the endpoint's scheme, host and port.")
