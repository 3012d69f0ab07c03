"""Making a request look the same to Django, whichever way it came."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.http.cookie import parse_cookie
from django.http.request import validate_host
from django.utils.encoding import escape_uri_path

from webhooks.conf import conf
from webhooks_project.addressing import forwarding, hosts, public


def receive(request: HttpRequest) -> None:
    prefix, path = public.prefix(), request.path_info
    if prefix:
        request.path_info = request.META["PATH_INFO"] = public.without_prefix(path, prefix)
        request.path = prefix + request.path_info
        # The site around us may have a sessionid too. Browsers send ours first, as its path is
        # longer, and Django keeps the last.
        cookies = request.META.get("HTTP_COOKIE", "").split(";")
        request.COOKIES = parse_cookie(";".join(reversed(cookies)))
    if settings.SECURE_PROXY_SSL_HEADER and (scheme := forwarding.scheme(request.META)):
        request.META["HTTP_X_FORWARDED_PROTO"] = scheme
    address = public.parse(conf().public_url)
    if host := _accepted_host(request, address):
        request.get_host = lambda: host  # type: ignore[method-assign]
    if address:
        base = _own_base(request, address, has_prefix=path != request.path_info)
        request.link_base = base or public.base_url(request)  # type: ignore[attr-defined]


def confine_cookies(response: HttpResponse) -> None:
    """Limit cookies to the prefix. Some, such as that for messages, have no setting for it."""
    if prefix := public.prefix():
        for cookie in response.cookies.values():
            if cookie["path"] == "/":
                cookie["path"] = f"{escape_uri_path(prefix)}/"


def _accepted_host(request: HttpRequest, address: public.PublicUrl | None) -> str:
    """The host to use where we accept one that Django would refuse, or else an empty string."""
    host = request.META.get("HTTP_HOST", "")
    name, _ = hosts.split(host)
    if name and validate_host(name, settings.ALLOWED_HOSTS):
        return host if "_" in name else ""
    if request.path_info.rstrip("/") == "/metrics":  # It is scraped by address, and has no links.
        return "localhost"
    # A proxy may put our internal name in Host. A public name there could be DNS rebinding.
    forwarded, _ = hosts.split(forwarding.host(request.META))
    if address and forwarded == address.name and hosts.is_internal(name):
        return address.origin.partition("://")[2]
    return ""


def _own_base(request: HttpRequest, address: public.PublicUrl, *, has_prefix: bool) -> str:
    """The start of links for a caller that did not use the public URL, and may not reach it."""
    meta = request.META
    host = meta.get("HTTP_HOST", "")
    name, port = hosts.split(host)
    scheme, forwarded = forwarding.scheme(meta), forwarding.host(meta)
    if forwarded and hosts.split(forwarded)[0] != name:
        return ""
    own = f"{request.scheme}://{host}"
    if name == address.name and port in (None, address.port):
        return ""
    if name == address.name or hosts.is_internal(name):
        # A service mesh adds these headers too, but with the scheme that is used inside.
        is_proxied = scheme == address.scheme if scheme else forwarding.names_a_client(meta)
        if is_proxied or has_prefix:
            return ""
        return own if address.prefix else own + public.script_name()
    is_listed = validate_host(name, [each for each in settings.ALLOWED_HOSTS if each != "*"])
    return own + public.script_name() if is_listed else ""
