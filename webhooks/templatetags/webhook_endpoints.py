"""What the pages of endpoints need: a row's menu, subscriptions, and the link to a better plan."""

from functools import cache
from pathlib import Path
from typing import Any

from django import template
from django.forms.utils import pretty_name
from django.utils.safestring import mark_safe

from webhooks import subscriptions
from webhooks.conf import conf
from webhooks.endpoints import ownership, redaction
from webhooks.forms.actions import Action
from webhooks.models import Endpoint

register = template.Library()
register.filter(subscriptions.included)
register.filter(subscriptions.excluded)
register.simple_tag(ownership.origin, name="request_origin")

IN_A_ROW = ("challenge", "test", "enable", "pause", "resume", "disable", "rotate", "delete")


@register.simple_tag(takes_context=True)
def row_actions(context: Any, endpoint: Endpoint) -> list[type[Action]]:
    """The view's `offered_for` says what this visitor may do, as on the endpoint's own page."""
    offered_for = context.get("offered_for")
    offered = {action.slug: action for action in offered_for(endpoint)} if offered_for else {}
    return [offered[slug] for slug in IN_A_ROW if slug in offered]


@register.simple_tag(takes_context=True)
def part_of_kind(context: Any, name: str) -> str:
    """Renders `templates/NAME.html` from the folder of the endpoint's kind, and of its bases."""
    files = context["endpoint"].destination.files(f"templates/{name}.html")
    return mark_safe("".join(_load(f, context.template.engine).render(context) for f in files))


@cache
def _load(file: Path, engine: template.Engine) -> template.Template:
    return engine.from_string(file.read_text("utf-8"))


@register.filter
def settings_of_kind(endpoint: Endpoint) -> list[tuple[object, object]]:
    kind = endpoint.destination
    fields, values = kind.form.base_fields, kind.shown_config(endpoint.config or {})
    labels = {name: field.label or pretty_name(name) for name, field in fields.items()}
    return [(labels.get(n, n), v) for n, v in (values | endpoint.credentials).items() if v != ""]


@register.filter
def state(endpoint: Endpoint) -> str:
    """Waiting for a verification is no failure, so it does not look like one."""
    if endpoint.enabled and endpoint.paused:
        return "paused"
    return "unverified" if endpoint.is_only_unverified else endpoint.health


@register.simple_tag(takes_context=True)
def verification_error_of(context: Any, endpoint: Endpoint) -> str:
    error, _, detail = endpoint.verification_error.partition(": ")
    return detail if context.get("for_operator") else redaction.for_customer(error, detail)


@register.simple_tag(takes_context=True)
def upgrade_url(context: Any) -> str:
    return "" if context.get("for_operator") else str(conf().upgrade_url or "")
