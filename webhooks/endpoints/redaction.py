"""What is left out of a text for some readers.

A customer is told nothing about the operator's network. And the path or query of a URL is often
its only secret, so emails, logs and read-only logins get no more of it than the host.
"""

import re
from contextlib import suppress
from http import HTTPStatus
from urllib.parse import unquote

from django.core.exceptions import ValidationError

from webhooks import errors
from webhooks.conf import conf
from webhooks.endpoints import echoes, urls
from webhooks.endpoints.urls import MASK

REDIRECT = re.compile(r"(?<=a redirect to ).*(?=, which is never followed)", re.S)
QUOTED_START = re.compile(r": it starts with .*", re.S)
URL = re.compile(r"""(https?:\\?/\\?/)(?:[^\s/?#"'<>]*@)?([\w.:\[\]-]+)[^\s"'<>]*""", re.I)
WORD = re.compile(r"[\w-]{4,}")
#: Common in paths and in responses, and no secret.
ORDINARY = re.compile(r"(web)?hooks?|events?|callbacks?|services?|https?|token|code|json")
#: Of a URL's longest words, this many are also sought in base64 and hexadecimal.
ENCODED_WORDS = 4
#: The errors whose detail may quote a response, and how such a quotation begins.
MAY_QUOTE = ("status", "protocol", "oauth2")
QUOTATION = re.compile(r"(: | \().*", re.S)
STATUS = re.compile(r"HTTP (\d{3})")
PHRASES = {str(status.value): f" {status.phrase}" for status in HTTPStatus}
BROKER_BLOCKED = "Only brokers at public addresses can be reached, and only with TLS."


def for_customer(error: str, detail: str) -> str:
    if error == "blocked":  # Its detail names settings, which only an operator can change.
        if detail.startswith(BROKER_BLOCKED):
            return BROKER_BLOCKED
        return "Only https:// URLs at public addresses can be reached."
    proxy = conf().proxy and re.escape(urls.parse(conf().proxy).host)
    if proxy and re.search(rf"(?<![\w.-]){proxy}(?![\w-])", detail):
        return "The sender could not connect through its proxy."
    return errors.for_customer(detail)


def last_error_for_customer(last_error: str) -> str:
    """For an endpoint's `last_error`, which is `error: detail`."""
    error, colon, detail = last_error.partition(": ")
    return error + colon + for_customer(error, detail)


def origin(url: str) -> str:
    """The scheme, host and port; empty if it is not a whole URL."""
    with suppress(ValidationError):
        return urls.parse(url).origin
    return ""


def without_path(url: str) -> str:
    return f"{origin(url)}/\N{HORIZONTAL ELLIPSIS}"


def name(endpoint_id: str, url: str) -> str:
    """What stands for an endpoint's URL."""
    return f"{origin(url)} ({endpoint_id})".strip()


def without_paths(detail: str) -> str:
    """An error's detail without what a receiver wrote in it, which may repeat its URL."""
    detail = REDIRECT.sub(lambda found: origin(found[0]) or "another address", detail)
    return QUOTED_START.sub(".", detail)


def without_response(error: str, detail: str) -> str:
    """What is left of an attempt's detail once its response has been erased."""
    if error in ("", "status"):
        status = STATUS.match(detail)
        return status[0] + PHRASES.get(status[1], "") if status else ""
    return QUOTATION.sub(".", detail) if error in MAY_QUOTE else without_paths(detail)


def error_without_response(last_error: str) -> str:
    """For an endpoint's `last_error`, which is `error: detail`."""
    error, colon, detail = last_error.partition(": ")
    return error + colon + without_response(error, detail)


def body_without_paths(body: str, url: str, detail: str) -> str:
    """Servers repeat a request's path in their error pages, escaped in many ways, or cut short."""
    targets = " ".join([urls.parse(url).target, *REDIRECT.findall(detail)])
    hosts = WORD.findall(" ".join(found[2] for found in URL.finditer(targets)))
    words = set(WORD.findall(f"{targets} {unquote(targets)}"))
    words = {w for w in words if w.lower() not in hosts and not ORDINARY.fullmatch(w.lower())}
    hidden = [word.lower() for word in words]

    def masked(found: re.Match[str]) -> str:
        word, is_last = found[0].lower(), found.end() == len(found.string)
        is_hidden = any(each in word or (is_last and each.startswith(word)) for each in hidden)
        return MASK if is_hidden else found[0]

    longest = sorted(words, key=lambda word: (-len(word), word))[:ENCODED_WORDS]
    return echoes.mask(WORD.sub(masked, URL.sub(r"\1\2", body)), longest)


def headers_without_paths(headers: dict[str, str], url: str, detail: str) -> dict[str, str]:
    return {
        name: without_path(value) if name == "location" else body_without_paths(value, url, detail)
        for name, value in headers.items()
    }
