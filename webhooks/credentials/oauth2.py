"""An endpoint's OAuth2 client credentials."""

from typing import Any

from django.core.exceptions import ValidationError

from webhooks.credentials.parts import BadPart, read_parts
from webhooks.endpoints import redaction, urls
from webhooks.endpoints.urls import MASK

#: Where the client's id and secret go, by their names in RFC 7591.
IN_HEADER, IN_BODY = METHODS = ("client_secret_basic", "client_secret_post")
REQUIRED = ("token_url", "client_id", "client_secret")
#: Each goes into the token request under its own name, unless it is empty.
PARAMETERS = ("scope", "audience", "resource")
PARTS = (*REQUIRED, *PARAMETERS, "auth_method")
MAX_LENGTH = 2048
WORDS = {"token_url": "token URL", "client_id": "client id", "client_secret": "client secret"}


def clean(given: Any, stored: dict[str, str] | None) -> dict[str, str]:
    value = read_parts(given, PARTS)
    value["scope"] = " ".join(value["scope"].split())
    value["auth_method"] = value["auth_method"].lower() or IN_HEADER
    for name, text in value.items():
        _check_text(name, text)
    if value["auth_method"] not in METHODS:
        raise BadPart("auth_method", f"auth_method must be {IN_HEADER} or {IN_BODY}.")
    if not stored or value["token_url"] != stored["token_url"]:
        _check_url(value["token_url"])
    if value["client_secret"] != MASK:
        return value
    if not stored:
        raise BadPart("client_secret", f"Type the client secret in place of {MASK}.")
    if redaction.origin(value["token_url"]) != redaction.origin(stored["token_url"]):
        message = "The stored client secret is not sent to another server. Type it again."
        raise BadPart("client_secret", message)
    return stored | value | {"client_secret": stored["client_secret"]}


def masked(value: dict[str, str]) -> dict[str, str]:
    return {name: value[name] for name in PARTS} | {"client_secret": MASK}


def _check_text(name: str, text: str) -> None:
    word = WORDS.get(name, name)
    if not text and name in REQUIRED:
        raise BadPart(name, f"The {word} is required.", "required")
    if len(text) > MAX_LENGTH:
        raise BadPart(name, f"The {word} is longer than {MAX_LENGTH} characters.")
    if not text.isprintable():
        raise BadPart(name, f"The {word} holds a line break, tab or other invisible character.")


def _check_url(url: str) -> None:
    try:
        destination = urls.read_new(url)
    except ValidationError as error:
        message = error.messages[0].replace("The URL", "The token URL", 1)
        raise BadPart("token_url", message, error.code) from None
    if destination.credentials:
        message = "The token URL cannot hold a user or a password. Use the client id and secret."
        raise BadPart("token_url", message)
