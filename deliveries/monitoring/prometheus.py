"""Prometheus metrics. All come from the database, so any web process gives the same figures."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import accumulate

from django.db.models import Count
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector

from deliveries.counters import summaries, tallies
from deliveries.models import Error, Heartbeat, Outage
from deliveries.monitoring import readiness
from deliveries.monitoring.delays import measure_backlog
from webhooks.models import Endpoint, Health


def render() -> bytes:
    return generate_latest(Metrics())


class Metrics(Collector):
    def collect(self) -> Iterator[Metric]:
        totals, backlog = summaries.ever(), measure_backlog()
        help = "Events accepted."
        yield CounterMetricFamily("tenterhook_events_accepted", help, totals[tallies.EVENTS])
        help = "Attempts made, other than for test messages."
        attempts = CounterMetricFamily("tenterhook_attempts", help, labels=["outcome"])
        for outcome in ("succeeded", *Error.values):
            attempts.add_metric([outcome], totals[f"{tallies.ATTEMPT}:{outcome}"])
        yield attempts
        help = "Deliveries that failed in their transformation, and so made no attempt."
        yield CounterMetricFamily("tenterhook_script_errors", help, totals[tallies.SCRIPT_ERRORS])
        help = "How long receivers took."
        yield _histogram("tenterhook_attempt_duration_seconds", help, tallies.RESPONSE, totals)
        help = "From publishing to a successful attempt."
        yield _histogram("tenterhook_delivery_latency_seconds", help, tallies.LATENCY, totals)
        yield GaugeMetricFamily("tenterhook_backlog", "Pending deliveries.", backlog.pending)
        help = "How long the oldest due delivery has waited."
        yield GaugeMetricFamily("tenterhook_backlog_age_seconds", help, backlog.oldest_due_seconds)
        help = "How long sendable work has waited for a worker."
        yield GaugeMetricFamily("tenterhook_unserved_seconds", help, backlog.unserved_seconds)
        workers = Heartbeat.objects.alive().workers().count()
        yield GaugeMetricFamily("tenterhook_workers", "Live workers.", workers)
        states = {each: Endpoint.objects.with_health(each).count() for each in Health.State.values}
        yield _gauges("tenterhook_endpoints", "Endpoints.", "health", states)
        disabled = Endpoint.objects.filter(enabled=False).values_list("disabled_reason")
        counts = dict(disabled.annotate(Count("id")))
        reasons = {reason: counts.get(reason, 0) for reason in Endpoint.DisabledReason.values}
        yield _gauges("tenterhook_disabled_endpoints", "Disabled endpoints.", "reason", reasons)
        ongoing = set(Outage.objects.ongoing().values_list("kind", flat=True))
        outages = {kind: kind in ongoing for kind in Outage.Kind.values}
        yield _gauges("tenterhook_outage", "1 during an outage.", "kind", outages)
        parts = {part: check.ok for part, check in readiness.checks().items()}
        yield _gauges("tenterhook_up", "1 if the part is working.", "part", parts)


def _gauges(name: str, help: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(name, help, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def _histogram(name: str, help: str, tally: str, totals: Counter[str]) -> Metric:
    histogram = summaries.Histogram.named(tally, totals)
    bounds = [*(str(ms / 1000) for ms in tallies.BOUNDS_MS), "+Inf"]
    buckets = list(zip(bounds, accumulate(histogram.counts), strict=True))
    return HistogramMetricFamily(name, help, buckets=buckets, sum_value=histogram.sum_ms / 1000)
