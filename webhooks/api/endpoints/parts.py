"""An endpoint's fields for its keys, its chat service and authenticating to its receiver."""

from typing import Any

from rest_framework import serializers

from webhooks.api.serializers import Choice
from webhooks.credentials import oauth2
from webhooks.endpoints import batches, connectors

STRING = {"type": "string"}
STATUSES = {"type": "array", "items": {"type": "integer", "minimum": 200, "maximum": 599}}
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
BATCH = {
    "type": "object",
    "properties": {
        name: {
            "type": "number" if name == "max_wait_seconds" else "integer",
            "minimum": least,
            "maximum": most,
            "default": getattr(batches.Batch(), name),
        }
        for name, (least, most) in batches.RANGES.items()
    },
}
KEPT = "is masked when read; send the mask back to keep it. Null removes it."
HELP = (
    "The chat service that gets a readable message. Null recognizes it from a new URL, and `none` "
    "keeps that URL an ordinary endpoint. A connector's URL is masked: send that back to keep it."
)


class ConnectorField(Choice):
    """Null stands for the model's empty string."""

    def __init__(self) -> None:
        names = [name for name, _ in connectors.CHOICES]
        super().__init__(names, required=False, allow_null=True, help_text=HELP)

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        return (True, "") if data in (None, "") else super().validate_empty_values(data)


def new_secret_field() -> serializers.CharField:
    return serializers.CharField(
        required=False,
        allow_null=True,
        help_text="Generated unless given. Shown once. Under an Ed25519 profile, it may be given "
        "as a private key (`whsk_…`), and is null in the response.",
    )


def public_key_field() -> serializers.CharField:
    return reported("Null unless the profile signs with Ed25519.")


def reported(help_text: str | None = None) -> serializers.CharField:
    return serializers.CharField(read_only=True, allow_null=True, help_text=help_text)
