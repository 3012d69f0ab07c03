"""How the admin and the portal show deliveries: outcomes in words, and as a chart."""

import math
from datetime import UTC, datetime, timedelta
from typing import Any

from django import template

from deliveries import emails
from deliveries.counters import plotting, summaries, tallies
from deliveries.counters.periods import ENDPOINT_PERIODS
from deliveries.models import Attempt, Delivery, DisableEmail, Error, Trigger
from deliveries.models.delivery import MOST_COUNTED
from deliveries.monitoring.delays import Delays
from deliveries.search.log import log_rows
from webhooks.endpoints import ownership, redaction
from webhooks.forms.fields import as_typed
from webhooks.models import Endpoint
from webhooks.templatetags.webhook_pages import badge, milliseconds

register = template.Library()

#: From the bottom of a bar to its top.
STACK = ("succeeded", "pending", "skipped", "failed")
RECENT = 8
MOST_ATTEMPTS = 100


@register.filter
def status_badge(delivery: Delivery) -> str:
    return badge("retrying" if delivery.retrying else delivery.status)


@register.simple_tag
def retrying_count(**filters: str) -> dict[str, Any]:
    count = Delivery.objects.filter(**filters).count_retrying()
    return {"count": count, "is_exact": count < MOST_COUNTED}


@register.filter
def outcome(delivery: Delivery) -> str:
    """The latest attempt's result, and why no other follows."""
    latest = Error(delivery.error).label if delivery.error else ""
    if is_not_stored(delivery):
        latest = "Not stored"
    elif delivery.status_code and delivery.error != Error.UNVERIFIED:
        latest = f"HTTP {delivery.status_code}"
    reason = "" if delivery.is_test and latest else delivery.get_reason_display()
    return ". ".join(filter(None, [latest, reason]))


@register.filter
def is_not_stored(latest: Attempt | Delivery) -> bool:
    """Whether it was refused with no failing status, as a queue refuses one entry of a call."""
    return latest.error == Error.STATUS and (latest.status_code or 0) < 300


@register.filter
def purpose(attempt: Attempt) -> str:
    """What triggered the attempt. The log stores a URL's verification as a test."""
    is_challenge = ownership.CHALLENGE in attempt.request_headers
    asks_for_proof = attempt.trigger == Trigger.TEST and (is_challenge or attempt.is_handshake)
    return "URL verification" if asks_for_proof else attempt.trigger


@register.filter
def detail(attempt: Attempt, for_operator: bool) -> str:
    text = attempt.error_detail
    return text if for_operator else redaction.for_customer(attempt.error, text)


@register.simple_tag(takes_context=True)
def as_shown(context: Any, attempt: Attempt) -> dict[str, str]:
    """The parts of an attempt that depend on who reads it."""
    url, body = attempt.url, attempt.response_body
    text = detail(attempt, context.get("for_operator"))
    if context.get("hides_urls"):
        body = redaction.body_without_paths(body, url, text)
        url, text = redaction.without_path(url), redaction.without_paths(text)
    return {"url": url, "detail": text, "body": body}


@register.filter
def latest_attempts(delivery: Delivery) -> list[Attempt]:
    return list(delivery.attempts.order_by("-number")[:MOST_ATTEMPTS])


@register.filter
def is_imminent(delivery: Delivery) -> bool:
    """Whether an attempt is so near that the page should watch for it."""
    soon = datetime.now(UTC) + timedelta(minutes=1)
    return delivery.status == Delivery.Status.PENDING and (delivery.next_attempt_at or soon) <= soon


@register.simple_tag
def holdups_of(endpoint_id: str) -> Delays:
    return Delays(endpoint_id)


@register.simple_tag
def refused_email(endpoint: Endpoint) -> DisableEmail | None:
    return None if endpoint.enabled else emails.refused(endpoint).last()


@register.inclusion_tag("deliveries/parts/activity.html", takes_context=True)
def activity(context: Any, endpoint: Endpoint) -> dict[str, Any]:
    periods, period = ENDPOINT_PERIODS, context["request"].GET.get("period")
    period = period if period in periods else "day"
    return {
        **context.flatten(),
        "periods": periods,
        "period": period,
        "summary": summaries.of_endpoint(endpoint.id, periods[period]),
        "rows": log_rows().filter(endpoint=endpoint).order_by("-id")[:RECENT],
    }


@register.simple_tag(takes_context=True)
def counted_rows(context: Any, status: str, **filters: str | datetime) -> str:
    """The address of exactly the deliveries that a count of this status holds."""
    query = {k: as_typed(v) if isinstance(v, datetime) else v for k, v in filters.items()}
    if status in tallies.RATED:
        query["tests"] = "hide"
    return str(context["links"].to("delivery", status=status, **query))


@register.inclusion_tag("deliveries/parts/chart.html", takes_context=True)
def chart(context: Any, summary: summaries.Summary, **filters: str) -> dict[str, Any]:
    """Stacked bars in a box 100 high and one wide to a step. Each leads to its rows."""
    series = summary.series
    step = series[1][0] - series[0][0]
    top = _round_up(max(sum(counts.values()) for _, counts in series))

    def rows(status: str, **times: datetime) -> str:
        return counted_rows(context, status, **filters, **times)

    bars = []
    for index, (start, counts) in enumerate(series):
        y = 100.0
        for status in (each for each in STACK if counts[each] > 0):
            # One failure among thousands must still show.
            height = max(98 * counts[status] / top, 1)
            y -= height
            box = [f"{n:.2f}" for n in (index + 0.12, max(y, 0), height)]
            label = f"{counts[status]:,} {status} from {start:%b %d, %H:%M} UTC"
            url = rows(status, since=start, until=start + step)
            bars.append({"status": status, "box": box, "label": label, "url": url})
    return {
        "bars": bars,
        "width": len(series),
        "scale": [top, top // 2, 0],
        "ticks": _ticks(summary),
        "legend": [(s, summary.totals[s], rows(s, since=summary.since)) for s in STACK],
    }


@register.inclusion_tag("deliveries/parts/time_chart.html", takes_context=True)
def time_chart(context: Any, summary: summaries.Summary, name: str, title: str) -> dict[str, Any]:
    """A histogram's p50 and p95 for each step, which leads to its rows."""
    histograms = [summaries.Histogram.named(name, step) for step in summary.steps]
    usual, slow = ([each.percentile(p) for each in histograms] for p in (50, 95))
    if not any(usual):
        return {"title": title}
    scale = plotting.Scale(min(filter(None, usual)), max(filter(None, slow)))
    starts = [start for start, _ in summary.series]
    length = starts[1] - starts[0]
    only = {"status": "succeeded"} if name == tallies.LATENCY else {}

    def step(x: int) -> tuple[int, str, str]:
        times = {"since": as_typed(starts[x]), "until": as_typed(starts[x] + length)}
        figures = f"p50 {milliseconds(usual[x])} and p95 {milliseconds(slow[x])}"
        url = context["links"].to("delivery", **only, **times, tests="hide")
        return x, f"{figures} from {starts[x]:%b %d, %H:%M} UTC", url

    return {
        "title": title,
        "lines": [("p95", scale.line(slow)), ("p50", scale.line(usual))],
        "steps": [step(x) for x, ms in enumerate(usual) if ms],
        "width": len(starts),
        "grid": scale.grid(len(starts)),
        "scale": scale.marks[::-1],
        "ticks": _ticks(summary),
    }


def _ticks(summary: summaries.Summary) -> list[str]:
    starts = [start for start, _ in summary.series]
    pattern = "%H:%M" if starts[1] - starts[0] <= timedelta(hours=1) else "%b %d"
    return [f"{starts[len(starts) * n // 4]:{pattern}}" for n in range(4)]


def _round_up(count: int) -> int:
    """An even, round number for the top of the scale."""
    unit: int = 10 ** int(math.log10(max(count, 1)))
    return max(2, next(unit * n for n in (1, 2, 4, 6, 8, 10) if unit * n >= count))
