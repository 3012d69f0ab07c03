"""An endpoint's custom headers, as Svix shows and changes them."""

from collections.abc import Iterable, Mapping
from typing import Any

from webhooks.encryption import decrypt
from webhooks.models import Endpoint

#: Svix lists these without their values, even to an operator.
SENSITIVE = {
    *("authorization", "x-api-key", "x-auth-token", "www-authenticate"),
    *("proxy-authenticate", "proxy-authorization"),
}


def show(endpoint: Endpoint, *, with_values: bool) -> dict[str, Any]:
    stored = endpoint.encrypted_headers
    shown = [name for name in stored if with_values and name.lower() not in SENSITIVE]
    return {
        "headers": {name: decrypt(stored[name]) for name in shown},
        "sensitive": [name for name in stored if name not in shown],
    }


def patched(
    endpoint: Endpoint, given: Mapping[str, str | None], deleted: Iterable[str]
) -> dict[str, str]:
    """What to assign to `endpoint.headers`. None removes a header, in any letter case."""
    dropped = {name.lower() for name in (*given, *deleted)}
    kept = {name: mask for name, mask in endpoint.headers.items() if name.lower() not in dropped}
    return kept | {name: value for name, value in given.items() if value is not None}
