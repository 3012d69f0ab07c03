"""A delivery as a command to copy."""

from typing import Any

from django import template

from deliveries.models import Delivery
from deliveries.wire import curl

register = template.Library()


@register.inclusion_tag("deliveries/parts/curl.html")
def curl_command(delivery: Delivery) -> dict[str, Any]:
    """The latest attempt, whose signature is the freshest. A batch's covers other events too."""
    body = delivery.body
    if not (body and (attempt := delivery.attempts.last())) or attempt.batch_id:
        return {}
    command = curl.command(attempt.request_headers, body.encode(), attempt.method)
    return {"attempt": attempt, "command": command, "url": curl.LOCAL_URL}
