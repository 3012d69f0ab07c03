"""Endpoint URLs. The sender connects to the parts read here, so no two parsers can disagree."""

import ipaddress
import re
import socket
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import quote

from django.core.exceptions import ValidationError
from urllib3.exceptions import LocationParseError  # noqa: TID251
from urllib3.util import parse_url  # noqa: TID251

from webhooks.conf import conf
from webhooks.endpoints import addresses
from webhooks.errors import invalid

MAX_LENGTH = 2048
MASK = "****"
PARTS = re.compile(r"(?P<scheme>https?)://(?P<authority>[^/?#]*)(?P<target>[^#]*).*", re.I)
HOST_NAME = re.compile(r"([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?")
#: The end of a password, and a host after it.
LATER_HOST = re.compile(r"@(\[[0-9a-f:.]+\]|[\w.-]+)(:\d+)?([/?#]|\Z)", re.I)
USUAL_PORTS = {"http": 80, "https": 443}
PRINTABLE_ASCII = "".join(map(chr, range(0x21, 0x7F)))


@dataclass(frozen=True, slots=True)
class Destination:
    scheme: str
    host: str  # ASCII, and without an IPv6 literal's brackets
    port: int
    target: str  # the path and query as typed, with only what HTTP cannot carry escaped
    credentials: str  # `user:password`, as typed
    masked: str  # the URL as typed, without its password

    @property
    def origin(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        port = "" if self.port == USUAL_PORTS[self.scheme] else f":{self.port}"
        return f"{self.scheme}://{host}{port}"

    @property
    def is_masked(self) -> bool:
        return self.credentials.rpartition(":")[2] == MASK


@lru_cache(maxsize=8192)
def parse(url: str) -> Destination:
    """Read a URL. No message repeats it, since it may hold a password."""
    if len(url) > MAX_LENGTH:
        raise invalid(f"The URL is longer than {MAX_LENGTH} characters.")
    if not url.isprintable():
        raise invalid("The URL holds a line break, tab or other invisible character.")
    parts = PARTS.fullmatch(url)
    if not parts:
        raise invalid("The URL must start with https:// (or http://).")
    scheme, authority, target = parts["scheme"].lower(), parts["authority"], parts["target"]
    credentials, _, location = authority.rpartition("@")
    if found := re.search(r"[\\ ]", credentials):
        raise _unescaped(found[0])
    try:
        host, port = _host_and_port(scheme, location)
    except ValidationError as error:
        raise _cut_password(url) or error from None
    if not target.startswith("/"):
        target = f"/{target}"
    masked = url
    if credentials:
        user, colon, _ = credentials.partition(":")
        # With no password, the user name is the secret: a token.
        shown = f"{user}:{MASK}" if colon and not credentials.endswith(":") else MASK
        masked = f"{scheme}://{shown}@{location}{url[parts.end('authority') :]}"
    return Destination(scheme, host, port, quote(target, PRINTABLE_ASCII), credentials, masked)


def read_new(url: str) -> Destination:
    """Read a URL that is about to be saved, with the checks that a stored one is spared."""
    destination = parse(url)
    # `https://me:12/34@example.com` is a valid URL, of the host `me`. Nobody means that, and the
    # password would be stored as a path. `http://web:8000/a@b.c` may well be meant.
    is_local = destination.scheme == "http" and destination.port != 80
    is_doubtful = destination.credentials or not is_local
    has_no_domain = destination.host != "localhost" and not set(destination.host) & set(".:")
    if is_doubtful and has_no_domain and (error := _cut_password(url)):
        raise error
    check_allowed(destination)
    return destination


def check_allowed(destination: Destination) -> None:
    """Refuse what is plainly not allowed. A name is judged at connect time, once resolved."""
    is_insecure = destination.scheme == "http" and not conf().allow_http
    literals = literal_addresses(destination.host)
    if literals and not any(map(addresses.is_permitted, literals)):
        message = f"{destination.host} is not a public address. {_permit(literals[0], is_insecure)}"
    elif is_insecure:
        message = "The URL must use https://. WEBHOOKS_ALLOW_HTTP permits http://."
    else:
        return
    raise ValidationError(message, code="insecure" if is_insecure else "not_public")


def _permit(address: str, is_insecure: bool) -> str:
    """Names all the settings that are needed, so that one restart is enough."""
    http = "WEBHOOKS_ALLOW_HTTP=true and " if is_insecure else ""
    if not addresses.is_loopback(address):
        return f"To permit it, set {http}WEBHOOKS_ALLOWED_NETWORKS to a range that holds it."
    return (
        "For a receiver on this machine, start with `tenterhook up --allow-local`, "
        f"or set {http}WEBHOOKS_ALLOWED_NETWORKS={','.join(addresses.LOOPBACK)}."
    )


@lru_cache(maxsize=4096)
def literal_addresses(host: str) -> tuple[str, ...]:
    """The addresses that a host stands for without any lookup; none for an ordinary name."""
    host = host.rstrip(".")
    if host == "localhost" or host.endswith(".localhost"):
        return ("127.0.0.1", "::1")
    if ":" in host:
        return (host,)
    try:
        # Reads 2130706433, 0x7f.1 and 127.1 as resolvers do.
        return (socket.inet_ntoa(socket.inet_aton(host)),)
    except OSError:
        return ()


def _cut_password(url: str) -> ValidationError | None:
    """The error for a `/`, `?` or `#` that ended the host early, if one seems to have."""
    parts = PARTS.fullmatch(url)
    rest = url[parts.end("authority") :] if parts and parts["authority"] else ""
    return _unescaped(rest[0]) if LATER_HOST.search(rest) else None


def _unescaped(character: str) -> ValidationError:
    name = "a space" if character == " " else f'"{character}"'
    return invalid(
        f"The URL seems to have {name} in its user name or password. "
        f"Write it there as {quote(character, safe='')}."
    )


def _host_and_port(scheme: str, location: str) -> tuple[str, int]:
    if "\\" in location or " " in location:
        raise invalid("The URL has a backslash or a space before its path.")
    try:
        parsed = parse_url(f"{scheme}://{location}")
        host = (parsed.host or "").lower()
        if host.startswith("["):
            host = str(ipaddress.IPv6Address(host.strip("[]")))
    except (LocationParseError, ValueError):
        raise invalid("The URL's host or port is not valid. A port is 1 to 65535.") from None
    is_name = len(host) <= 254 and HOST_NAME.fullmatch(host)
    if "%" in host or not (is_name or ":" in host):
        raise invalid("The URL has no valid host name.")
    if parsed.port == 0:
        raise invalid("The URL's port must be 1 to 65535.")
    return host, parsed.port or USUAL_PORTS[scheme]
