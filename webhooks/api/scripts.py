"""An endpoint's transformation and its errors, as each kind of key may read and write them."""

from typing import Any

from rest_framework import serializers
from rest_framework.fields import SkipField, empty

from webhooks.encryption import WrongKey
from webhooks.endpoints import scripts
from webhooks.endpoints.urls import MASK
from webhooks.models import ApiKey, Endpoint


def may_read(view: Any) -> bool:
    access = getattr(view.request.auth, "access", ApiKey.Access.FULL)
    return access == ApiKey.Access.FULL and scripts.may_read(not view.own_organization)


class ScriptField(serializers.CharField):
    def __init__(self) -> None:
        super().__init__(
            required=False,
            allow_null=True,
            allow_blank=True,
            help_text="JavaScript that defines `handler(webhook)`. Null removes it. "
            "It is masked for keys that may not write it.",
        )

    def get_attribute(self, instance: Endpoint) -> str | None:
        if not instance.encrypted_transformation:
            return None
        try:
            return instance.transformation if may_read(self.context["view"]) else MASK
        except WrongKey:
            return MASK

    def run_validation(self, data: Any = empty) -> Any:
        """The model validates the script. The masked value is ignored, so it can be sent back."""
        is_set = bool(getattr(self.parent.instance, "encrypted_transformation", ""))
        if data is empty or data in ((MASK,) if is_set else (None, "")):
            raise SkipField
        if self.context["view"].own_organization and not scripts.may_write(is_operator=False):
            message = f"{scripts.FOR_OPERATORS} Leave it out, or send it unchanged."
            raise serializers.ValidationError(message, code="withheld")
        return data


class ScriptErrorField(serializers.CharField):
    def __init__(self) -> None:
        super().__init__(
            read_only=True, allow_null=True, help_text="Why the transformation failed."
        )

    def to_representation(self, value: str) -> str:
        view = self.context.get("view")
        return value if view and may_read(view) else scripts.without_message(value)
