"""Editing an endpoint's `batch`: a box that turns it on, and its numbers."""

from contextlib import suppress
from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from webhooks.endpoints import batches

LABELS = {
    "max_events": "Most events in a request",
    "max_wait_seconds": "Longest wait for more, in seconds",
    "max_bytes": "Most bytes in a request",
}


class BatchEditor(forms.Widget):
    use_fieldset = True

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        shown = batches.Batch()._asdict() | (value or {})
        numbers = [(f"{name}_{part}", label, str(shown[part])) for part, label in LABELS.items()]
        context = {"name": name, "is_on": value is not None, "numbers": numbers}
        return render_to_string("webhooks/parts/batch_editor.html", context)

    def value_from_datadict(self, data: Any, files: Any, name: str) -> dict[str, Any] | None:
        typed = {part: data.get(f"{name}_{part}", "").strip() for part in LABELS}
        given = {part: _number(text) for part, text in typed.items() if text}
        return given if data.get(name) else None


class BatchField(forms.Field):
    widget = BatchEditor

    def __init__(self) -> None:
        super().__init__(label="Batches", required=False)

    def clean(self, value: Any) -> dict[str, Any] | None:
        return batches.clean(value, LABELS)


def _number(text: str) -> float | str:
    """Anything else is kept, to be refused and shown again."""
    for read in (int, float):
        with suppress(ValueError):
            return read(text)
    return text
