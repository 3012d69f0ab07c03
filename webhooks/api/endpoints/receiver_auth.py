"""An endpoint's fields for authenticating to its receiver."""

from typing import Any

from rest_framework import serializers

from webhooks.api.serializers import json_field
from webhooks.credentials import oauth2

STRING = {"type": "string"}
OAUTH2 = {
    "type": "object",
    "required": list(oauth2.REQUIRED),
    "properties": dict.fromkeys(oauth2.PARTS, STRING)
    | {"auth_method": STRING | {"enum": list(oauth2.METHODS), "default": oauth2.IN_HEADER}},
}
CLIENT_CERTIFICATE = {
    "type": "object",
    "required": ["certificate"],
    "properties": {
        "certificate": STRING | {"description": "PEM, with any intermediate certificates."},
        "private_key": STRING | {"description": "Unencrypted PEM, unless `certificate` holds it."},
        "subject": STRING | {"readOnly": True},
        "issuer": STRING | {"readOnly": True},
        "expires_at": STRING | {"readOnly": True, "format": "date-time"},
    },
}


def fields() -> tuple[Any, Any, Any]:
    """`oauth2`, `client_certificate` and `ca_certificate`."""
    kept = "is masked when read; send the mask back to keep it. Null removes it."
    return (
        json_field(
            OAUTH2, allow_null=True, help_text=f"OAuth2 client credentials. The secret {kept}"
        ),
        json_field(
            CLIENT_CERTIFICATE,
            allow_null=True,
            help_text=f"A certificate for mutual TLS. The private key {kept}",
        ),
        serializers.CharField(
            required=False,
            allow_blank=True,
            allow_null=True,
            trim_whitespace=False,
            help_text="The certificate authorities to trust for this receiver, as PEM. "
            "They replace the public ones.",
        ),
    )
