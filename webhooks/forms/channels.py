"""Channels in forms and in the filters of lists."""

import re
from typing import Any

from django import forms
from django.db.models import Q, Value
from django.db.models.functions import StrIndex
from django.db.models.lookups import GreaterThan

from webhooks.subscriptions import channels

SEPARATOR = re.compile(r"[\s,]+")


class ChannelsField(forms.Field):
    """Names with commas between them."""

    widget = forms.TextInput({"autocomplete": "off", "spellcheck": "false"})

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[str] | None:
        return channels.clean(filter(None, SEPARATOR.split(value or "")))

    def has_changed(self, initial: Any, data: Any) -> bool:
        return set(initial or ()) != set(SEPARATOR.split(data or "")) - {""}


class ChannelField(forms.CharField):
    """One name, to filter a list by."""

    def validate(self, value: str) -> None:
        if value:
            channels.clean([value])


def on_channel(name: str, column: str = "channels") -> Q:
    """No index serves it. A name holds nothing that JSON escapes, so its quotes delimit it."""
    # Not `contains`, which ignores letter case on SQLite.
    return Q(GreaterThan(StrIndex(column, Value(f'"{name}"')), 0))
