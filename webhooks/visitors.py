"""Where a request came from: its peer, or what the proxies in WEBHOOKS_TRUSTED_PROXIES say."""

import re
from collections.abc import Iterator
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

from django.http import HttpRequest

from webhooks.conf import conf

Address = IPv4Address | IPv6Address

#: A Unix socket, in the setting and as a hop. nginx writes it with the colon.
UNIX = ("unix", "unix:")
WITH_PORT = re.compile(r"\[(.*)\](?::\d+)?|([^:]*):\d+")
#: One subscriber gets at least this much of IPv6, and can use any address in it.
IPV6_PREFIX = 64


def address(request: HttpRequest) -> str:
    """The last hop that is not a trusted proxy. What stands before it, anyone could have sent.

    It is an IP address, or empty if the request came through a Unix socket and names none.
    """
    return str(_visitor(request) or "")


def network(request: HttpRequest) -> str:
    """The address or IPv6 network by which a visitor's logins are throttled."""
    visitor = _visitor(request)
    if isinstance(visitor, IPv6Address):
        return str(IPv6Network((visitor, IPV6_PREFIX), strict=False))
    return str(visitor or "")


def _visitor(request: HttpRequest) -> Address | None:
    visitor = _parse(request.META.get("REMOTE_ADDR") or "")
    # The server has joined the header's lines with commas. Each proxy adds its peer at the end.
    hops = [hop.strip() for hop in request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")]
    for hop in filter(None, reversed(hops)):
        if not _is_trusted(visitor):
            break
        earlier = _parse(hop)
        if earlier is None and hop not in UNIX:
            break  # Such as "unknown". Passing over it would reach what the visitor wrote.
        visitor = earlier
    return visitor


def _parse(text: str) -> Address | None:
    if found := WITH_PORT.fullmatch(text):
        text = found[1] or found[2] or ""
    try:
        parsed = ip_address(text.partition("%")[0])  # A zone may be any string.
    except ValueError:
        return None
    return getattr(parsed, "ipv4_mapped", None) or parsed


def _is_trusted(hop: Address | None) -> bool:
    entries = conf().trusted_proxies
    if hop is None:
        return any(entry in UNIX for entry in entries)
    return any(hop in (_range(str(entry)) or ()) for entry in entries)


@lru_cache(maxsize=1024)
def _range(entry: str) -> IPv4Network | IPv6Network | None:
    try:
        return ip_network(entry, strict=False)
    except ValueError:
        return None


def problems() -> Iterator[str]:
    entries = conf().trusted_proxies
    if not isinstance(entries, list | tuple | set | frozenset):
        yield "WEBHOOKS_TRUSTED_PROXIES must be a list of strings."
        return
    for entry in entries:
        if entry not in UNIX and _range(str(entry)) is None:
            shown = "a URL" if "@" in str(entry) else repr(entry)
            yield (
                f"WEBHOOKS_TRUSTED_PROXIES holds {shown}: use addresses, ranges such as "
                "10.0.0.0/8 and fd00::/8, or unix for a Unix socket. Host names, ports and "
                "wildcards are not supported."
            )


def warnings() -> Iterator[str]:
    for entry in conf().trusted_proxies:
        trusted = _range(str(entry))
        if trusted and trusted.prefixlen == 0:
            yield (
                f"WEBHOOKS_TRUSTED_PROXIES holds {trusted}, so any visitor can choose the address "
                "that login throttling and the audit log see. List only your proxies."
            )
        elif trusted and getattr(trusted.network_address, "ipv4_mapped", None):
            yield "WEBHOOKS_TRUSTED_PROXIES has a mapped range, which matches nothing. Use IPv4."
