"""Reading forwarding headers. Where one has several values, the first describes the client."""

import re
from collections.abc import Mapping
from typing import Any

Environ = Mapping[str, Any]


def scheme(environ: Environ) -> str:
    if said := _first(environ, "HTTP_X_FORWARDED_PROTO") or _standard(environ, "proto"):
        return said
    older = (environ.get("HTTP_X_FORWARDED_SSL"), environ.get("HTTP_X_FORWARDED_PROTOCOL"))
    return "https" if older[0] == "on" or older[1] == "ssl" else ""


def host(environ: Environ) -> str:
    return _first(environ, "HTTP_X_FORWARDED_HOST") or _standard(environ, "host")


def names_a_client(environ: Environ) -> bool:
    return any(k in environ for k in ("HTTP_X_FORWARDED_FOR", "HTTP_X_REAL_IP", "HTTP_FORWARDED"))


def _first(environ: Environ, key: str) -> str:
    return str(environ.get(key, "")).partition(",")[0].strip().lower()


def _standard(environ: Environ, name: str) -> str:
    """A parameter of the Forwarded header (RFC 7239)."""
    element = _first(environ, "HTTP_FORWARDED")
    found = element and re.search(rf'(?:^|;)\s*{name}="?([^";\s]*)', element)
    return found[1] if found else ""
