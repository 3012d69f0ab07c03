"""A form that is shown again with its errors must not show a private key that was typed in it."""

from typing import Any

from django import forms
from django.forms.utils import ErrorList

from webhooks.endpoints import key_pairs

AGAIN = "Enter the private key again. It is never sent back to the browser."


class BoundSecret(forms.BoundField):
    @property
    def is_private_key(self) -> bool:
        return any(mark in (self.data or "") for mark in (key_pairs.PRIVATE_PREFIX, "PRIVATE KEY"))

    @property
    def errors(self) -> ErrorList:
        # Sent again with the field empty, the form would generate a key in its place.
        if self.is_private_key and self.form.errors and not super().errors:
            return self.form.error_class(
                [AGAIN], renderer=self.form.renderer, field_id=self.auto_id
            )
        return super().errors

    def value(self) -> Any:
        return "" if self.is_private_key else super().value()
