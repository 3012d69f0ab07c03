"""Asking a token server for an access token, by the client credentials grant of RFC 6749."""

import base64
import http.client
import json
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import quote_plus, urlencode

from deliveries.models import Error
from deliveries.outbound.client import Client, Request
from deliveries.outbound.replies import Reply
from deliveries.outbound.tokens import NoToken, Token
from webhooks.credentials import oauth2
from webhooks.endpoints import urls
from webhooks.endpoints.urls import MASK

RESPONDED, UNREACHED = "The token server responded", "The token server could not be reached."
NOT_ALLOWED = "The token URL is not allowed: it must use https:// and be at a public address."
HEADERS = {"Content-Type": "application/x-www-form-urlencoded", "Accept": "application/json"}
LONGEST_TOKEN, LONGEST_EXPLANATION = 8192, 300
TOKEN = re.compile(r"[\x21-\x7e]+")
#: In seconds: a token's lifetime if the server gives none, and the longest that we accept.
USUAL_LIFE, LONGEST_LIFE = 300, 24 * 3600
#: A token is renewed early by this share of its lifetime, and by at most this many seconds.
EARLY_SHARE, EARLY_SECONDS = 0.2, 60


def fetch(client: Client, credentials: Mapping[str, str], within: Request) -> Token:
    """`within` is the delivery's request, whose deadline and TLS identity apply."""
    asked_at, request = time.monotonic(), _request(credentials, within)
    reply = client.send(request)
    if reply.error == Error.BLOCKED:
        raise NoToken(NOT_ALLOWED)
    if reply.whole is None:
        raise NoToken(f"{UNREACHED} {reply.detail}", is_late=time.monotonic() >= within.deadline)
    fields = _read(reply.whole.content)
    value = fields.get("access_token")
    if reply.error or not value:
        explanation = _explanation(fields, credentials, request)
        raise NoToken(f"{RESPONDED} with {_status(reply)}{explanation}.")
    if not (isinstance(value, str) and len(value) <= LONGEST_TOKEN and TOKEN.fullmatch(value)):
        raise NoToken(
            f"{RESPONDED} with a token that cannot be sent: "
            f"it must be at most {LONGEST_TOKEN} visible ASCII characters."
        )
    life = _life(fields.get("expires_in"))
    return Token(value, asked_at + life - min(life * EARLY_SHARE, EARLY_SECONDS))


def _request(credentials: Mapping[str, str], within: Request) -> Request:
    form = {"grant_type": "client_credentials"}
    form |= {name: credentials[name] for name in oauth2.PARAMETERS if credentials[name]}
    headers = {n: text for n, text in within.headers.items() if n.lower() == "user-agent"} | HEADERS
    pair = {name: credentials[name] for name in ("client_id", "client_secret")}
    if credentials["auth_method"] == oauth2.IN_BODY:
        form |= pair
    else:
        basic = ":".join(map(quote_plus, pair.values()))
        headers["Authorization"] = f"Basic {base64.b64encode(basic.encode()).decode()}"
    url, body = urls.parse(credentials["token_url"]), urlencode(form).encode()
    return within._replace(
        destination=url, headers=headers, body=body, method="POST", wants_whole=True
    )


def _read(content: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(fields := json.loads(content), dict):
            return fields
    return {}


def _life(expires_in: Any) -> float:
    """Some servers write the number as a string."""
    with suppress(TypeError, ValueError, OverflowError):
        return min(max(0, float(expires_in)), LONGEST_LIFE)
    return USUAL_LIFE


def _status(reply: Reply) -> str:
    code = reply.status_code or 0
    status = f"HTTP {code} {http.client.responses.get(code, '')}".rstrip()
    if 300 <= code < 400:
        return f"{status}, a redirect that is never followed"
    return status if reply.error else f"{status}, but no access_token in JSON"


def _explanation(fields: dict[str, Any], credentials: Mapping[str, str], request: Request) -> str:
    """Only the two standard fields are kept of a response, since any other could be a token."""
    parts = [fields.get("error"), fields.get("error_description")]
    text = ": ".join(part for part in parts if part and isinstance(part, str))
    secret, basic = credentials["client_secret"], request.headers.get("Authorization", "")
    for private in (basic.removeprefix("Basic "), quote_plus(secret), secret):
        text = text.replace(private, MASK) if private else text
    if (target := request.destination.target) != "/":  # Some readers may not see a URL's path.
        text = text.replace(target, f"/{MASK}")
    words = "".join(char if char.isprintable() else " " for char in text[:LONGEST_EXPLANATION])
    return f" ({' '.join(words.split())})" if text else ""
