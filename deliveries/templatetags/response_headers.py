"""How the admin and the portal show the headers of a response."""

from typing import Any

from django import template

from deliveries.models import Attempt
from webhooks.endpoints import redaction

register = template.Library()


@register.simple_tag(takes_context=True)
def headers_as_shown(context: Any, attempt: Attempt) -> list[tuple[str, str]]:
    headers = attempt.response_headers or {}
    if context.get("hides_urls"):
        headers = redaction.headers_without_paths(headers, attempt.url, attempt.error_detail)
    return list(headers.items())
