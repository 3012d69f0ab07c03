"""The Django settings that follow from WEBHOOKS_PUBLIC_URL and ALLOWED_HOSTS."""

import os
import re
from typing import Any

from django.utils.encoding import escape_uri_path

from webhooks_project.addressing import hosts
from webhooks_project.addressing.public import parse
from webhooks_project.config.service_urls import sender


def django_settings(url: str) -> dict[str, Any]:
    public = parse(url)
    prefix = (public and public.prefix) or os.environ.get("SCRIPT_NAME", "").rstrip("/")
    settings: dict[str, Any] = {
        "ALLOWED_HOSTS": [*hosts.allowed(), "localhost", "127.0.0.1", "[::1]"],
        "FORCE_SCRIPT_NAME": prefix or None,
        "STATIC_URL": f"{escape_uri_path(prefix)}/static/",
    }
    if prefix:
        settings["WHITENOISE_STATIC_PREFIX"] = "/static/"
    settings["DEFAULT_FROM_EMAIL"] = sender(f"webhooks@{public.name if public else 'localhost'}")
    if public:
        settings["ALLOWED_HOSTS"].append(public.name)
        settings["CSRF_TRUSTED_ORIGINS"] = [public.origin]
    if public and public.scheme == "https":
        settings |= {
            # The proxy in front ends TLS, and must say so on every request.
            "SECURE_PROXY_SSL_HEADER": ("HTTP_X_FORWARDED_PROTO", "https"),
            "SECURE_SSL_REDIRECT": True,
            "SECURE_SSL_HOST": public.origin.removeprefix("https://"),
            # An API client would take the redirect for a success, or follow it with a GET.
            "SECURE_REDIRECT_EXEMPT": [_api_paths(prefix)],
            "SESSION_COOKIE_SECURE": True,
            "CSRF_COOKIE_SECURE": True,
            "SECURE_HSTS_SECONDS": 365 * 24 * 3600,
            "SECURE_HSTS_INCLUDE_SUBDOMAINS": True,
            "SECURE_HSTS_PRELOAD": True,
        }
    return settings


def _api_paths(prefix: str) -> str:
    if not prefix:  # A local proxy may still name one, in a SCRIPT_NAME header.
        return r"^(?!admin/|portal/)(.*/)?(api|static|metrics)(/|$)"
    return rf"^{re.escape(prefix.lstrip('/'))}/+(api|static|metrics)(/|$)"
