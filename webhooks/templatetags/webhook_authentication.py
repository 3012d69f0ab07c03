"""What pages show of an endpoint's credentials, and of certificates that are about to expire."""

from datetime import datetime
from typing import Any

from django import template
from django.utils import timezone

from webhooks.endpoints import redaction
from webhooks.models import Endpoint
from webhooks.models.endpoint import authentication

register = template.Library()
register.filter(authentication.authorities)
register.filter(authentication.is_near)
register.filter(redaction.without_path)

LISTED = 8


@register.filter
def has_passed(moment: datetime) -> bool:
    return moment <= timezone.now()


@register.filter
def as_moment(text: str) -> datetime:
    return datetime.fromisoformat(text)


@register.filter
def near_expiries(endpoint: Endpoint) -> list[tuple[str, datetime]]:
    if not authentication.is_near(endpoint.certificates_expire_at):
        return []
    expiries = authentication.expiries(endpoint)
    return [(name, end) for name, end in expiries.items() if authentication.is_near(end)]


@register.simple_tag
def expiring_endpoints() -> dict[str, Any]:
    soon = timezone.now() + authentication.NOTICE
    rows = Endpoint.objects.filter(enabled=True, certificates_expire_at__lt=soon)
    first = list(rows.select_related("organization").order_by("certificates_expire_at")[:LISTED])
    return {"first": first, "more": rows.count() - LISTED if len(first) == LISTED else 0}
