"""Host names: those in ALLOWED_HOSTS, and those in requests."""

import ipaddress
import re
from contextlib import suppress

from django.core.exceptions import ValidationError

from webhooks.endpoints import urls
from webhooks_project.config.environment import env, warn

# Django's own pattern has no underscore, which containers' names do.
HOST = re.compile(r"([a-z0-9._-]+?|\[[a-f0-9]*:[a-f0-9.:]+\])\.?(?::([0-9]{1,5}))?")
INTERNAL_SUFFIXES = (".svc", ".local", ".internal", ".localhost")


def split(host: str) -> tuple[str, int | None]:
    """The name and the port in a Host header. The name is empty if the header is malformed."""
    found = HOST.fullmatch(host.lower())
    return (found[1], int(found[2]) if found[2] else None) if found else ("", None)


def name_of(destination: urls.Destination) -> str:
    return f"[{destination.host}]" if ":" in destination.host else destination.host.rstrip(".")


def is_internal(name: str) -> bool:
    """Whether it is a container's name or a private address, which no stranger can own."""
    with suppress(ValueError):
        return not ipaddress.ip_address(name.strip("[]")).is_global
    return bool(re.fullmatch(r"(?!0x|\d+$)[\w-]+", name)) or name.endswith(INTERNAL_SUFFIXES)


def allowed() -> list[str]:
    """ALLOWED_HOSTS as Django compares it: without schemes, ports and trailing dots."""
    names = []
    for number, item in enumerate(env.list("ALLOWED_HOSTS"), 1):
        try:
            names.append(_pattern(item))
        except ValidationError:
            warn(
                f"Entry {number} of ALLOWED_HOSTS matches no host. Use a name, an address, "
                ".example.com for a domain with its subdomains, or *. Ranges are not supported."
            )
    return names


def _pattern(item: str) -> str:
    item = re.sub(r"(?i)^https?://", "", item)
    if item == "*":
        return item
    if item.startswith((".", "*.")):
        return f".{_pattern(item.partition('.')[2])}"
    with suppress(ValueError):
        item = f"[{ipaddress.IPv6Address(item)}]"
    if re.search(r"/\d+$", item):
        raise ValidationError("It is a range.")
    return name_of(urls.parse(f"http://{item}"))
