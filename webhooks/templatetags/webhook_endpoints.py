"""What the pages of endpoints need: a row's menu, subscriptions, and the link to a better plan."""

from typing import Any

from django import template

from webhooks import subscriptions
from webhooks.conf import conf
from webhooks.endpoints import ownership, redaction
from webhooks.forms.actions import Action
from webhooks.models import Endpoint

register = template.Library()
register.filter(subscriptions.included)
register.filter(subscriptions.excluded)
register.simple_tag(ownership.origin, name="request_origin")

IN_A_ROW = ("challenge", "test", "enable", "disable", "rotate", "delete")


@register.simple_tag(takes_context=True)
def row_actions(context: Any, endpoint: Endpoint) -> list[type[Action]]:
    """The view's `offered_for` says what this visitor may do, as on the endpoint's own page."""
    offered_for = context.get("offered_for")
    offered = {action.slug: action for action in offered_for(endpoint)} if offered_for else {}
    return [offered[slug] for slug in IN_A_ROW if slug in offered]


@register.filter
def state(endpoint: Endpoint) -> str:
    """Waiting for a verification is no failure, so it does not look like one."""
    return "unverified" if endpoint.is_only_unverified else endpoint.health


@register.simple_tag(takes_context=True)
def verification_error_of(context: Any, endpoint: Endpoint) -> str:
    error, _, detail = endpoint.verification_error.partition(": ")
    return detail if context.get("for_operator") else redaction.for_customer(error, detail)


@register.simple_tag(takes_context=True)
def upgrade_url(context: Any) -> str:
    return "" if context.get("for_operator") else str(conf().upgrade_url or "")
