"""Origins as a Content-Security-Policy names them, and those that may frame the portal."""

import re
from collections.abc import Iterator
from contextlib import suppress

from django.core.exceptions import ValidationError

from webhooks.conf import conf
from webhooks.endpoints import urls
from webhooks.errors import invalid, problem_with

EXAMPLE = "such as https://app.example.com or https://*.example.com"


def as_source(destination: urls.Destination) -> str:
    if re.search("[:_]", destination.host):
        raise invalid(
            "A browser's policy cannot name an IPv6 address or a host with an underscore."
        )
    return destination.origin


def framing() -> list[str]:
    """It leaves out an entry that is not valid, which a system check reports."""
    found, entries = [], conf().portal_origins
    for entry in entries if isinstance(entries, list | tuple | set) else ():
        with suppress(ValidationError):
            found.append(_origin(str(entry)))
    return found


def problems() -> Iterator[str]:
    entries = conf().portal_origins or ()
    if not isinstance(entries, list | tuple | set):
        yield "WEBHOOKS_PORTAL_ORIGINS must be a list of strings."
        return
    for number, entry in enumerate(entries, 1):
        yield from problem_with(f"Entry {number} of WEBHOOKS_PORTAL_ORIGINS", _origin, str(entry))


def _origin(entry: str) -> str:
    parts = re.fullmatch(r"(https?://)(\*\.)?([^*/?#@]+)/?", entry, re.I)
    if not parts:
        raise invalid(f"Use a scheme and a host, with no path, {EXAMPLE}.")
    destination = urls.parse(parts[1] + parts[3])
    if parts[2] and "." not in destination.host.rstrip(".") and destination.host != "localhost":
        raise invalid(f"A wildcard must stand before a domain of your own, {EXAMPLE}.")
    return as_source(destination).replace("://", f"://{parts[2] or ''}")
