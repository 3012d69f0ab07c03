"""How the admin and the portal write times, JSON and an endpoint's state."""

import json
from datetime import UTC, datetime
from typing import Any

from django import template
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString
from django.utils.text import Truncator

from webhooks import errors, payloads, subscriptions, times
from webhooks.endpoints import kinds, redaction
from webhooks.forms import schedules
from webhooks.models import Endpoint, EventType, Organization

register = template.Library()

UNITS = schedules.SYMBOLS
#: A longer string stays plain: the markup would be five times its size, and slow to draw.
LONGEST = 100_000


@register.simple_tag(takes_context=True)
def link(context: Any, kind: str, pk: object = "", action: str = "", **query: object) -> str:
    """The address of a page, in the admin or the portal: whichever gave the context `links`."""
    return str(context["links"].to(kind, pk, action, **query))


@register.simple_tag(takes_context=True)
def as_told(context: Any, message: str) -> str:
    """An error. Only an operator is told which setting or command would help."""
    return message if context.get("for_operator") else errors.for_customer(message)


@register.filter
def seconds(value: float) -> str:
    size, unit = _unit_for(value)
    amount = value / size
    return f"{round(amount, 1) if amount < 10 else round(amount):g} {unit}"


@register.filter
def delays(schedule: list[float]) -> str:
    return ", ".join(map(seconds, schedule)) or "No retries"


@register.filter
def milliseconds(value: float | None) -> str:
    if value is None:
        return "\N{EN DASH}"
    return f"{value:.0f} ms" if value < 1000 else seconds(value / 1000)


@register.filter
def percent(rate: float | None) -> str:
    # Rounded down, so that 100% means that nothing failed.
    return "\N{EN DASH}" if rate is None else f"{int(rate * 1000 + 1e-9) / 10:g}%"


@register.filter
def number(value: int) -> str:
    return f"{value:,}"


@register.filter
def utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"


@register.filter
def relative(moment: datetime | None) -> str:
    if moment is None:
        return "never"
    ahead = (moment - datetime.now(UTC)).total_seconds()
    size, unit = _unit_for(abs(ahead))
    span = f"{round(abs(ahead) / size)} {unit}"
    text = "just now" if abs(ahead) < 1 else f"in {span}" if ahead > 0 else f"{span} ago"
    markup = '<time datetime="{}" title="{}">{}</time>'
    return format_html(markup, times.iso(moment), utc(moment), text)


@register.filter
def badge(state: str) -> str:
    return format_html('<span class="badge is-{0}">{0}</span>', state)


@register.filter(needs_autoescape=True)
def highlighted(text: str | None, autoescape: bool = True) -> str:
    """Coloured if it is JSON. With escaping off, the output is not HTML, so it is left alone."""
    return json_as_html(text or "") if autoescape else text or ""


def as_json(value: object) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False)


@register.filter("as_json", needs_autoescape=True)
def highlighted_value(value: object, autoescape: bool = True) -> str:
    return highlighted(as_json(value), autoescape)


@register.filter
def pairs(mapping: dict[str, str]) -> list[tuple[str, str]]:
    """In a template, `mapping.items` would find a header of that name first."""
    return list(mapping.items())


@register.filter("indented", needs_autoescape=True)
def highlighted_text(json_text: str, autoescape: bool = True) -> str:
    return highlighted(payloads.pretty(json_text), autoescape)


@register.filter
def last_error(endpoint: Endpoint, for_operator: bool) -> str:
    error, _, detail = (endpoint.last_error or "").partition(": ")
    return detail if for_operator else redaction.for_customer(error, detail)


@register.simple_tag(takes_context=True)
def url_of(context: Any, endpoint: Endpoint, longest: int = 0) -> str:
    if context.get("hides_urls") or not endpoint.has_address:
        return str(endpoint)
    url = kinds.of(endpoint.kind, "", endpoint.url).shown_url(endpoint.url)
    return Truncator(url).chars(longest) if longest else url


@register.simple_tag(takes_context=True)
def last_error_of(context: Any, endpoint: Endpoint) -> str:
    text = last_error(endpoint, context.get("for_operator"))
    return redaction.without_paths(text) if context.get("hides_urls") else text


@register.simple_tag
def with_type_counts(endpoints: Any) -> list[tuple[Endpoint, str]]:
    """Each endpoint, and how many of the catalog's event types it subscribes to: `2` or `All 5`."""

    def types(organization_id: str) -> list[tuple[str, bool]]:
        catalog = EventType.objects.for_organization(organization_id).active()
        return list(catalog.exclude(name=EventType.TEST).values_list("name", "high_volume"))

    usual, system = types(Organization.DEFAULT), types(Organization.SYSTEM)

    def count(endpoint: Endpoint) -> str:
        catalog = system if endpoint.organization_id == Organization.SYSTEM else usual
        found = sum(subscriptions.matches(endpoint.events, *each) for each in catalog)
        is_all = found == len(catalog) and subscriptions.EVERYTHING in endpoint.events
        return f"All {found or ''}".strip() if is_all else str(found)

    return [(endpoint, count(endpoint)) for endpoint in endpoints]


@register.simple_tag
def not_opted_in(endpoint: Endpoint) -> list[str]:
    """The high-volume types that its wildcards would cover, if customers did not have to opt in."""
    names = EventType.objects.for_organization(endpoint.organization_id).active().opt_in_names()
    others = sorted(names.difference(endpoint.events))
    return [name for name in others if subscriptions.matches(endpoint.events, name)]


def _unit_for(seconds: float) -> tuple[int, str]:
    return next((unit for unit in UNITS if seconds >= unit[0]), UNITS[-1])


def json_as_html(text: str) -> SafeString:
    """Colours an object or an array, even one that was cut short. Anything else is only escaped.

    Every character stays as it is, since pages promise the bytes sent.
    """
    if len(text) > LONGEST or not text.lstrip().startswith(("{", "[")):
        return escape(text)
    # Here, so that a process that shows no page never loads them.
    from pygments.lexers.data import JsonLexer
    from pygments.token import Keyword, Name, Number, String

    classes = {
        Name.Tag: "json-key",
        String.Double: "json-string",
        Number.Integer: "json-number",
        Number.Float: "json-number",
        Keyword.Constant: "json-constant",
    }
    parts, length = [], 0
    for _, token, part in JsonLexer().get_tokens_unprocessed(text):
        name, length = classes.get(token), length + len(part)
        parts.append(f'<span class="{name}">{escape(part)}</span>' if name else escape(part))
    return SafeString("".join(parts)) if length == len(text) else escape(text)
