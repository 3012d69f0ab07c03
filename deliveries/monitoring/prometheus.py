"""Prometheus metrics. All come from the database, so any web process gives the same figures."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import accumulate

from django.db.models import Count
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector

from deliveries.counters import losses, summaries, tallies
from deliveries.models import Error, Outage
from deliveries.monitoring import readiness, slots, snapshots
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
        help = "Watched models' events, and updates of tenants' organizations, that were lost."
        lost = CounterMetricFamily("tenterhook_host_losses", help, labels=["kind"])
        for kind, name in losses.NAMES.items():
            lost.add_metric([kind], totals[name])
        yield lost
        help = "How long receivers took."
        yield _histogram("tenterhook_attempt_duration_seconds", help, tallies.RESPONSE, totals)
        help = "From publishing to a successful attempt."
        yield _histogram("tenterhook_delivery_latency_seconds", help, tallies.LATENCY, totals)
        yield GaugeMetricFamily("tenterhook_backlog", "Pending deliveries.", backlog.pending)
        help = "Deliveries that wait for a poll. They are not in the backlog."
        yield GaugeMetricFamily("tenterhook_awaiting_poll", help, backlog.awaiting_poll)
        help = "How long the oldest due delivery has waited."
        yield GaugeMetricFamily("tenterhook_backlog_age_seconds", help, backlog.oldest_due_seconds)
        help = "How long sendable work has waited for a worker."
        yield GaugeMetricFamily("tenterhook_unserved_seconds", help, backlog.unserved_seconds)
        yield from _capacity(slots.measure())
        if snapshot := snapshots.oldest():
            yield from _snapshot(snapshot)
        states = {each: Endpoint.objects.with_health(each).count() for each in Health.State.values}
        yield _gauges("tenterhook_endpoints", "Endpoints.", "health", states)
        disabled = Endpoint.objects.filter(enabled=False).values_list("disabled_reason")
        counts = dict(disabled.annotate(Count("id")))
        reasons = {reason: counts.get(reason, 0) for reason in Endpoint.DisabledReason.values}
        yield _gauges("tenterhook_disabled_endpoints", "Disabled endpoints.", "reason", reasons)
        help = "Endpoints that are paused, by themselves or with their organization."
        paused = Endpoint.objects.paused().count()
        yield GaugeMetricFamily("tenterhook_paused_endpoints", help, paused)
        ongoing = set(Outage.objects.ongoing().values_list("kind", flat=True))
        outages = {kind: kind in ongoing for kind in Outage.Kind.values}
        yield _gauges("tenterhook_outage", "1 during an outage.", "kind", outages)
        parts = {part: check.ok for part, check in readiness.checks().items()}
        yield _gauges("tenterhook_up", "1 if the part is working.", "part", parts)


def _capacity(now: slots.Slots) -> Iterator[Metric]:
    yield GaugeMetricFamily("tenterhook_workers", "Live workers.", now.workers)
    yield GaugeMetricFamily("tenterhook_slots", "Requests that live workers can hold.", now.total)
    yield GaugeMetricFamily("tenterhook_slots_in_use", "Requests in flight.", now.in_use)
    help = "The share of the workers' slots that is in use."
    yield GaugeMetricFamily("tenterhook_capacity_used_ratio", help, now.share or 0)


def _snapshot(oldest: snapshots.Snapshot) -> Iterator[Metric]:
    """An age that is unknown has no sample."""
    help = "The age of PostgreSQL's oldest snapshot. Absent if the database does not tell."
    yield GaugeMetricFamily("tenterhook_oldest_snapshot_seconds", help, oldest.seconds)
    help = "Transactions that have written since the oldest snapshot was taken."
    yield GaugeMetricFamily("tenterhook_oldest_snapshot_transactions", help, oldest.transactions)
    help, labels = "What holds the oldest snapshot.", ["kind", "name", "user", "state"]
    holder = GaugeMetricFamily("tenterhook_oldest_snapshot_holder", help, labels=labels)
    if oldest.kind:
        state = "hidden" if oldest.is_hidden else oldest.state
        holder.add_metric([oldest.kind, oldest.name, oldest.user, state], 1)
    elif oldest is snapshots.UNKNOWN:
        holder.add_metric(["unknown", "", "", "hidden"], 1)
    yield holder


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
