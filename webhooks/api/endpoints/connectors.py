from typing import Any

from webhooks.api.serializers import Choice
from webhooks.endpoints import connectors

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

    def to_representation(self, value: str) -> Any:
        return value or None
