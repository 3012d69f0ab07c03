"""WEBHOOKS_PUBLIC_URL: where people reach this service."""

import re
from dataclasses import dataclass
from urllib.parse import unquote

from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.urls import get_script_prefix
from django.utils.encoding import escape_uri_path

from webhooks.conf import conf
from webhooks.endpoints import urls
from webhooks_project.addressing import hosts

#: Matches the start of our own routes.
ROUTE = re.compile(r"/(admin|portal|static|api/(v1|schema|docs)|healthz|readyz|metrics)(/|$)")


@dataclass(frozen=True)
class PublicUrl:
    scheme: str
    name: str
    port: int
    #: As a browser writes it in an Origin header.
    origin: str
    #: Empty, or with a slash at the start and none at the end. It is not percent-encoded.
    prefix: str


def parse(url: str) -> PublicUrl | None:
    """None if it is unset or not valid, which a system check reports."""
    try:
        parts = urls.parse(url)
    except ValidationError:
        return None
    prefix = re.sub("/+", "/", unquote(parts.target.partition("?")[0])).rstrip("/")
    return PublicUrl(parts.scheme, hosts.name_of(parts), parts.port, parts.origin, prefix)


def prefix() -> str:
    """What every path starts with. It is not percent-encoded."""
    return (settings.FORCE_SCRIPT_NAME or "").rstrip("/")


def script_name() -> str:
    """The percent-encoded prefix for links. The server may have set it for this request alone."""
    return escape_uri_path(get_script_prefix().rstrip("/"))


def base_url(request: HttpRequest) -> str:
    """The start of a link that leaves this service, with the prefix and no slash at the end."""
    public = parse(conf().public_url)
    origin = public.origin if public else request.build_absolute_uri("/").rstrip("/")
    return origin + (escape_uri_path(public.prefix) if public and public.prefix else script_name())


def without_prefix(path: str, prefix: str) -> str:
    """The path of the route, whether or not a proxy has stripped the prefix."""
    if not prefix or not f"{path}/".startswith(f"{prefix}/"):
        return path
    rest = path.removeprefix(prefix) or "/"
    # Under the prefix /api, the path /api/v1/events has been stripped already.
    return path if ROUTE.match(path) and not ROUTE.match(rest) else rest
