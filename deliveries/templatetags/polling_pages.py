"""What the admin, the portal and the guide say about polling."""

from typing import Any

from django import template
from django.urls import NoReverseMatch, get_script_prefix, reverse

from deliveries.destinations.polling import polls
from deliveries.models import Inbox
from deliveries.monitoring import pauses
from webhooks.conf import conf
from webhooks.models import Endpoint

register = template.Library()


@register.simple_tag(takes_context=True)
def polling_url(context: Any, endpoint_id: str) -> str:
    """Empty if a host project has not mounted the API. The guide has no request."""
    try:
        path = reverse("tenterhook:polls-poll", args=[endpoint_id]).rstrip("/")
    except NoReverseMatch:
        return ""
    request, prefix = context.get("request"), get_script_prefix()
    base = conf().base_url(request.build_absolute_uri(prefix) if request else prefix)
    return f"{base}/{path.removeprefix(prefix)}"


@register.simple_tag
def polling_state(endpoint: Endpoint) -> dict[str, Any]:
    waiting, inbox = pauses.count_waiting(endpoint), Inbox.objects.filter(pk=endpoint.id).first()
    return {"inbox": inbox, "waiting": waiting, "are_more": waiting == pauses.MOST_COUNTED}


@register.simple_tag
def polling_rules() -> dict[str, Any]:
    return {
        "unread_days": f"{conf().unread_days:g}",
        "retention_days": f"{conf().retention_days:g}",
        "polls_per_minute": f"{conf().organization_polls_per_minute:,}",
        "limit": polls.DEFAULT_LIMIT,
        "max_limit": f"{polls.MAX_LIMIT:,}",
        "lease": polls.DEFAULT_LEASE_SECONDS,
        "max_lease": f"{polls.MAX_LEASE_SECONDS:,}",
        "max_wait": polls.MAX_WAIT_SECONDS,
    }
