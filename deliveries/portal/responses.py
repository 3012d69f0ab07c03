"""What every response of the portal has in common."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.utils.cache import add_never_cache_headers
from django.utils.functional import lazy

from webhooks.branding import brand
from webhooks.conf import conf


def policy(assets: str = "", *, framed_by: Sequence[str] = ()) -> str:
    """A Content-Security-Policy for our static files and the operator's logo and stylesheet."""
    own, scripts = brand.current(), assets.split() or _static_sources()
    styles = [own.stylesheet.source] if own.stylesheet else []
    logos = [own.logo.source] if own.logo else []
    directives = {
        "default-src": [],
        "script-src": scripts,
        "style-src": scripts + styles,
        "img-src": scripts + styles + logos,
        **({"font-src": scripts + styles} if styles else {}),
        "connect-src": ["'self'"],
        "form-action": ["'self'"],
        "base-uri": [],
        "frame-ancestors": list(framed_by),
    }
    unique = {name: dict.fromkeys(sources or ["'none'"]) for name, sources in directives.items()}
    return "; ".join(" ".join([name, *sources]) for name, sources in unique.items())


def _static_sources() -> list[str]:
    """A host may serve its static files from another origin."""
    url = urlsplit(static("webhooks/pages.css"))
    return ["'self'", *f"{url.scheme}://{url.netloc}".removeprefix("://").split()]


def keep_private(response: HttpResponse) -> HttpResponse:
    response["X-Robots-Tag"] = "noindex"
    add_never_cache_headers(response)
    return response


def confine(response: HttpResponse, policy: str) -> HttpResponse:
    """Add the security headers for a page that has no host template around it."""
    response["Content-Security-Policy"] = policy
    # With no-referrer, browsers post `Origin: null`, which the CSRF check refuses.
    response["Referrer-Policy"] = "same-origin"
    return keep_private(response)


def render(request: HttpRequest, folder: str, template: str, context: dict[str, Any]) -> str:
    """Without context processors: a host's `delivery` or `page` would pass for ours."""
    usual = {
        "request": request,
        "csrf_token": lazy(get_token, str)(request),
        # Templates find their frame and their parts in it.
        "folder": folder,
        "brand": brand.current().name,
        "product_url": conf().product_url,
        "for_operator": False,
    }
    return render_to_string(f"{folder}{template}.html", usual | context)
