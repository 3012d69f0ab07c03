import json
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Case, Q, QuerySet, TextField, When
from django.forms.fields import InvalidJSONInput
from django.forms.utils import ErrorList

from webhooks import payloads, times
from webhooks.endpoints import key_pairs, kinds
from webhooks.endpoints.urls import MASK
from webhooks.models import Organization
from webhooks.subscriptions import channels

MOST_CHOICES = 300
AGAIN = "Enter the private key again. It is never sent back to the browser."
KEPT = f"It is stored encrypted; leave {MASK} to keep it."
SECRET_HELP = "Paste your own, or leave this empty to generate one."
SEPARATOR = re.compile(r"[\s,]+")


def code_area(rows: int, placeholder: str = "") -> forms.Textarea:
    attrs = {"rows": rows, "spellcheck": "false", "autocomplete": "off"}
    return forms.Textarea({**attrs, "class": "code hooks-code", "placeholder": placeholder})


class OrganizationPicker(forms.TextInput):
    """A box for the id, which `admin.js` turns into a search for those who may list them."""

    def __init__(self, empty: str | None = None) -> None:
        attrs = {"autocomplete": "off", "spellcheck": "false", "data-picks": "organization"}
        super().__init__({**attrs, "placeholder": empty or "Its id"})


def endpoint_labels(endpoints: QuerySet) -> QuerySet:
    """Each id with its URL, or with itself where the URL is only a placeholder."""
    has_none = Q(url__endswith=kinds.NO_ADDRESS) & ~Q(kind=kinds.HTTP)
    label = Case(When(has_none, then="id"), default="url", output_field=TextField())
    return endpoints.values_list("id", label)


def select_or_type(options: QuerySet, empty: str | None = None) -> forms.Widget:
    """A menu of (id, label) pairs, or a box for the id once there are too many to list.

    Organizations are never listed: they are searched on the server, which checks permissions.
    """
    if options.model is Organization:
        return OrganizationPicker(empty)
    pairs: Iterable[tuple[str, str]] = options[: MOST_CHOICES + 1]
    choices = [(id, label or id) for id, label in pairs]
    if len(choices) > MOST_CHOICES:
        return forms.TextInput({"placeholder": "Its id"})
    return forms.Select(choices=[("", empty), *choices] if empty else choices)


class JSONField(forms.JSONField):
    """Shown indented, kept as typed when refused, and read by the API's parser."""

    def __init__(self, **options: Any) -> None:
        # Django would send each value twice, in case its default changes between requests.
        super().__init__(**options | {"show_hidden_initial": False})
        # A model form would put this, "Enter a valid JSON", in place of the model's own cause.
        del self.error_messages["invalid"]

    def to_python(self, value: Any) -> Any:
        if not (value and value.strip()):
            return None
        parsed = payloads.load(value.encode())
        payloads.refuse_repeated_keys(value)
        return parsed

    def bound_data(self, data: Any, initial: Any) -> Any:
        return InvalidJSONInput(data or "")

    def prepare_value(self, value: Any) -> str:
        if value is None or isinstance(value, InvalidJSONInput):
            return value or ""
        is_flat = isinstance(value, list) and not any(isinstance(each, dict) for each in value)
        return json.dumps(value, indent=None if is_flat else 2, ensure_ascii=False)

    def has_changed(self, initial: Any, data: Any) -> bool:
        try:
            return json.dumps(initial) != json.dumps(self.to_python(data))
        except ValidationError:
            return True


class HeadersField(forms.Field):
    """One `Name: value` to a line. No message repeats a line: it may hold a secret."""

    widget = code_area(2, "Authorization: Bearer ...")

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, dict):
            return "\n".join(f"{name}: {text}" for name, text in value.items())
        return value

    def to_python(self, value: Any) -> dict[str, str]:
        headers: dict[str, str] = {}
        for number, line in enumerate((value or "").split("\n"), 1):
            name, colon, text = (part.strip() for part in line.partition(":"))
            if name and not colon:
                raise ValidationError(f"Line {number} has no colon. Write Name: value.")
            if name in headers:
                raise ValidationError(f"Line {number} repeats a header.")
            if colon:
                headers[name] = text
        return headers


class BoundSecret(forms.BoundField):
    """A form that is shown again with its errors must not show a private key typed in it."""

    @property
    def is_private_key(self) -> bool:
        return any(mark in (self.data or "") for mark in (key_pairs.PRIVATE_PREFIX, "PRIVATE KEY"))

    @property
    def errors(self) -> ErrorList:
        form = self.form
        # Sent again with the field empty, the form would generate a key in its place.
        if self.is_private_key and form.errors and not super().errors:
            return form.error_class([AGAIN], renderer=form.renderer, field_id=self.auto_id)
        return super().errors

    def value(self) -> Any:
        return "" if self.is_private_key else super().value()


class SecretField(forms.CharField):
    widget = forms.TextInput({"autocomplete": "off", "spellcheck": "false"})
    bound_field_class = BoundSecret


class UtcField(forms.Field):
    """The browser's picker sends no zone, so the label says UTC whatever the project's zone."""

    widget = forms.TextInput({"type": "datetime-local", "step": "1"})

    def prepare_value(self, value: Any) -> Any:
        return as_typed(value) if isinstance(value, datetime) else value

    def to_python(self, value: Any) -> datetime | None:
        if not value:
            return None
        try:
            moment = datetime.fromisoformat(value.strip())
        except ValueError:
            return times.parse(value)
        return times.parse(moment if moment.tzinfo else moment.replace(tzinfo=UTC))


def as_typed(moment: datetime) -> str:
    """The text that `UtcField` reads as this moment."""
    return times.iso(moment, "seconds").removesuffix("Z")


class ChannelsField(forms.Field):
    """Names with commas between them."""

    widget = forms.TextInput({"autocomplete": "off", "spellcheck": "false"})

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[str] | None:
        return channels.clean(filter(None, SEPARATOR.split(value or "")))

    def has_changed(self, initial: Any, data: Any) -> bool:
        return set(initial or ()) != set(SEPARATOR.split(data or "")) - {""}
