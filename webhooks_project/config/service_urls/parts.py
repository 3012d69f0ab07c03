"""Splitting a URL, with errors that never repeat a part of it, which may be a password."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any
from urllib.parse import ParseResult, unquote

from django.core.exceptions import ImproperlyConfigured

from webhooks_project.config.environment import warn

#: The names of parameters, and the function that reads each.
Casts = dict[str, Callable[[str], Any]]

# As in libpq, the credentials end at the last @ before the first slash. One that follows
# ?name= belongs to a parameter.
URL = re.compile(
    r"(?P<scheme>[\w+:]+)://(?:(?P<credentials>(?:(?!\?\w+=)[^/])*)@)?"
    r"(?P<location>[^/?]*)(?:/(?P<path>[^?]*))?(?:\?(?P<query>.*))?",
    re.S,
)
ADDRESS = re.compile(r"(?:\[(?P<literal>[^\]]+)\]|(?P<name>[^:\[\]\s]*))(?::(?P<port>\d*))?", re.A)
ESCAPING = "In a user name or password, write / as %2F, ? as %3F, # as %23 and @ as %40."


@dataclass
class Url:
    """The parts are still percent-encoded, and the path has no leading slash."""

    setting: str
    scheme: str
    user: str
    password: str
    location: str
    path: str
    parameters: dict[str, str]

    def parsed(self, scheme: str) -> ParseResult:
        """For django-environ, whose `urlparse` would end a password at a # or a ?."""
        netloc = f"{self.user}:{self.password}@{self.location}"
        return ParseResult(scheme, netloc, f"/{self.path}", params="", query="", fragment="")

    def refusal(self, problem: str) -> ImproperlyConfigured:
        return ImproperlyConfigured(f"{self.setting} {problem}")

    def address(self, location: str) -> tuple[str, int | None]:
        """The host, without an IPv6 literal's brackets, and the port."""
        found = ADDRESS.fullmatch(location)
        if not found or not 0 < int(found["port"] or 1) < 65536:
            raise self.refusal(
                "has a host or port that is not valid. A port is 1 to 65535, and an IPv6 address "
                f"goes in square brackets. {ESCAPING}"
            )
        return unquote(found["literal"] or found["name"]), int(found["port"] or 0) or None

    def values(self, casts: Casts) -> dict[str, Any]:
        """Those that are not empty. The library reads `false` as true, and a password 007 as 7."""
        found = {}
        for name in filter(self.parameters.get, casts):
            try:
                found[name] = casts[name](unquote(self.parameters[name]))
            except (ValueError, KeyError):
                raise self.refusal(f"has a value for {name} that is not valid.") from None
        return found

    def check_parameters(self, known: Collection[str], ignored: Collection[str]) -> None:
        for name in self.parameters:
            if name in ignored:
                warn(f"{self.setting} has the parameter {name}, which has no effect. Remove it.")
            elif name not in known:
                raise self.refusal(self.unknown(name, known))

    def unknown(self, name: str, known: Collection[str]) -> str:
        """The end of a sentence about a parameter that has no meaning here."""
        if not name.isidentifier() or any("@" in each for each in self.parameters.values()):
            return f"has a parameter that is not supported. {ESCAPING}"
        similar = get_close_matches(name.lower(), known, 1, 0.8)
        advice = f"Did you mean {similar[0]}?" if similar else "Remove it."
        return f"has the parameter {name}, which is not supported. {advice}"


def split(setting: str, text: str, schemes: Collection[str], usual: str) -> Url:
    found = URL.fullmatch(text)
    if not found or found["scheme"].lower() not in schemes:
        raise ImproperlyConfigured(f"{setting} must be a URL that starts with {usual}.")
    user, _, password = (found["credentials"] or "").partition(":")
    pairs = (pair.partition("=") for pair in (found["query"] or "").split("&") if pair)
    parameters = {unquote(name): value for name, _, value in pairs}
    scheme, path = found["scheme"].lower(), found["path"] or ""
    url = Url(setting, scheme, user, password, found["location"], path, parameters)
    # The host would be part of the credentials, and a connection error would show it.
    is_cut_short = ":" in url.location and not found["credentials"]
    if url.location and re.search("@" if is_cut_short else "@.*[/:]", url.path):
        raise url.refusal(f"has a / before its @. {ESCAPING}")
    return url
