"""What the pages of endpoints and deliveries say about a transformation."""

from typing import Any

from django import template

from deliveries.models import Delivery
from webhooks.endpoints import scripts

register = template.Library()


@register.simple_tag(takes_context=True)
def may_edit_script(context: Any) -> bool:
    """An operator can still remove one while transformations are turned off."""
    has_use = scripts.may_write(is_operator=True) or context["endpoint"].encrypted_transformation
    return bool(has_use) and _may_read(context)


@register.simple_tag(takes_context=True)
def script_error(context: Any, delivery: Delivery) -> str:
    error = delivery.script_error or ""
    return error if _may_read(context) else scripts.without_message(error)


def _may_read(context: Any) -> bool:
    """Whether the visitor can open the editor. An error may quote the script."""
    if context.get("for_operator"):
        return bool(context["request"].user.has_perm("webhooks.change_endpoint"))
    return bool(context.get("may_edit")) and scripts.may_read(is_operator=False)
