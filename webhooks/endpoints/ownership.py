"""How a URL proves that it wants events: Standard Webhooks' challenge or CloudEvents' handshake."""

import base64
import hmac
import re
from collections.abc import Iterator, Mapping

from webhooks.conf import conf
from webhooks.endpoints import connectors, secrets, urls
from webhooks.errors import invalid, quote

CHALLENGE, RESPONSE = "webhook-challenge", "webhook-challenge-response"
ORIGIN = "WebHook-Request-Origin"
#: The data of the test message that stands for a verification.
DATA = '{"purpose":"endpoint_verification"}'
#: Alone, or as the last line of a stored pair.
PUBLIC_KEY = re.compile(r"^whpk_([A-Za-z0-9+/]{43}=)\Z", re.M)
#: A rate of more digits than this is no limit.
RATE_DIGITS = 7


def needs_proof(url: str) -> bool:
    """A URL on a chat service's own hosts is a credential, so knowing it is the proof."""
    return not connectors.recognize(url)


def origin() -> str:
    """The name by which a receiver knows this sender."""
    url = conf().public_url or conf().product_url
    return urls.parse(url).host if url else conf().brand.lower()


def problems() -> Iterator[str]:
    if not isinstance(value := conf().verify_endpoints, bool):
        yield f"WEBHOOKS_VERIFY_ENDPOINTS is {quote(value)}: use True or False."


def responses(challenge: str, secret: str, endpoint_id: str = "") -> list[str]:
    """Each right response, for a secret, a public key or a stored key pair."""
    if found := PUBLIC_KEY.search(secret):
        public = base64.b64decode(found[1])
        return [_response("v2a", public + b"." + endpoint_id.encode(), challenge)]
    keys = dict.fromkeys([*secrets.keys(secret, "base64"), *secrets.keys(secret, "text")])
    return [_response("v1", key, challenge) for key in keys]


def check_response(headers: Mapping[str, str], expected: list[str]) -> None:
    if not (given := headers.get(RESPONSE, "").strip().encode(errors="replace")):
        raise invalid(f"The response has no {RESPONSE} header.")
    if not any(hmac.compare_digest(given, each.encode()) for each in expected):
        raise invalid(f"The {RESPONSE} header was not made with this endpoint's secret or key.")


def check_consent(headers: Mapping[str, str], origin: str) -> float | None:
    """Returns the requests per second that the receiver allows, if it sets a limit."""
    allowed = headers.get("webhook-allowed-origin", "").lower()
    if not allowed:
        raise invalid("The response has no WebHook-Allowed-Origin header.")
    if not {"*", origin.lower()}.intersection(map(str.strip, allowed.split(","))):
        raise invalid(f"The WebHook-Allowed-Origin header is neither {origin} nor *.")
    rate = headers.get("webhook-allowed-rate", "*").strip()
    if rate == "*":
        return None
    if not (rate.isascii() and rate.isdigit() and (digits := rate.lstrip("0"))):
        raise invalid("The WebHook-Allowed-Rate header is neither * nor a whole number above 0.")
    return int(digits) / 60 if len(digits) <= RATE_DIGITS else None


def _response(version: str, key: bytes, challenge: str) -> str:
    digest = hmac.digest(hmac.digest(key, b"wev-v1", "sha256"), challenge.encode(), "sha256")
    return f"{version},{base64.b64encode(digest).decode()}"
