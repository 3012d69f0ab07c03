"""An endpoint's channels as a form field."""

import re
from typing import Any

from django import forms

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
