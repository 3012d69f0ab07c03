"""Model fields that behave alike on PostgreSQL and SQLite."""

import json
import math
import re
from typing import Any

from django import forms
from django.core.validators import ProhibitNullCharactersValidator, RegexValidator
from django.db import models

from webhooks import payloads
from webhooks.errors import invalid

NAME = re.compile(r"\A[A-Za-z0-9][A-Za-z0-9_.:@-]*\Z")

validate_name = RegexValidator(
    NAME, "Start with a letter or digit, then use letters, digits and _ . : @ -"
)
no_nul = ProhibitNullCharactersValidator()


class NameField(models.CharField):
    """An identifier, compared byte by byte whatever the database's locale."""

    def db_type(self, connection: Any) -> str | None:
        if connection.vendor != "postgresql":
            return super().db_type(connection)
        # Spelt out, the type also keeps Django from adding a second index for LIKE.
        return f'character varying({self.max_length}) COLLATE "C"'

    def cast_db_type(self, connection: Any) -> str:
        return f"varchar({self.max_length})"


def not_nan(value: float) -> None:
    """NaN is neither below a minimum nor above a maximum."""
    if math.isnan(value):
        raise invalid("Use a number.")


class JSONTextField(models.Field):
    """JSON kept as text: `jsonb` would reorder keys and refuse \\u0000."""

    empty_strings_allowed = False
    # Only None is empty, so that validators also see "", [] and {}.
    empty_values = [None]

    def __init__(self, *args: Any, max_bytes: int = 65536, **kwargs: Any) -> None:
        self.max_bytes = max_bytes
        super().__init__(*args, **kwargs)

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> Any:
        return None if value is None else json.loads(value)

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else json.dumps(value, separators=(",", ":"))

    def value_to_string(self, obj: models.Model) -> Any:
        return self.value_from_object(obj)

    def clean(self, value: Any, model_instance: Any) -> Any:
        if value is not None:
            text = payloads.dump(value)
            if len(text.encode()) > self.max_bytes:
                raise invalid(f"This is larger than {self.max_bytes:,} bytes.", "too_large")
            value = payloads.load(text.encode())
        return super().clean(value, model_instance)

    def formfield(self, form_class: Any = None, choices_form_class: Any = None, **kw: Any) -> Any:
        return super().formfield(form_class=form_class or forms.JSONField, **kw)
