"""What the rules for OAuth2 and for client certificates share."""

from collections.abc import Collection
from typing import Any

from django.core.exceptions import ValidationError

from webhooks.errors import invalid, quote, suggestion


class BadPart(ValidationError):
    """An error in one part of an object. A form shows it beside that part's field."""

    def __init__(self, part: str, message: str, code: str | None = "invalid") -> None:
        super().__init__(message, code=code)
        self.part = part


def read_parts(given: Any, names: Collection[str], ignored: Collection[str] = ()) -> dict[str, str]:
    """Each named string, trimmed, and empty if it is missing. No message repeats a value."""
    if not isinstance(given, dict):
        raise invalid(f"Use an object with {', '.join(names)}, or null.")
    for name in given:
        if name not in names and name not in ignored:
            message = f"Unknown field {quote(name)}.{suggestion(str(name), names)}"
            raise ValidationError(message, code="unknown_field")
    for name in names:
        if not isinstance(given.get(name), str | None):
            raise BadPart(name, f"{name} must be a string.")
    return {name: (given.get(name) or "").strip() for name in names}
