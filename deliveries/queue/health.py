"""What outcomes do to an endpoint's health, up to disabling it."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from deliveries.queue import addresses, restraint
from deliveries.queue.endpoints import renderer_of
from deliveries.queue.recording import Settled
from deliveries.sending.claims import Claim, EndpointRow, Outcome, Sent
from deliveries.sending.verdicts import Verdict
from webhooks import signals, sql, times
from webhooks.events import operational
from webhooks.models import Endpoint, Health

FAILING_LIMIT = timedelta(days=5)
DISABLED_PER_CYCLE = 16
ALL_WELL = "+" * Health.RECENT
COLUMNS = (
    *("consecutive_failures", "failing_since", "last_success_at"),
    *("last_error", "last_error_at", "recent"),
)
REPLACE = sql.replacing(["endpoint_id"], COLUMNS)


class HealthUpdates:
    """The health changes of one transaction, made under the lanes' locks."""

    def __init__(self, reports: list[operational.Report]) -> None:
        self._reports = reports
        self._changed: dict[str, EndpointRow] = {}
        self._to_disable: dict[str, str] = {}
        self._excused: set[str] = set()

    def learn(
        self, endpoint: EndpointRow, settled: Settled, sent: Sent, ended_at: datetime
    ) -> None:
        if not endpoint.enabled:
            return  # A late outcome must not write over the reset that enabling may be making.
        if addresses.of(endpoint) != addresses.of(settled.claim.endpoint):
            return
        if settled.splits and sent.verdict is Verdict.REFUSED:
            return  # Its halves will show whether anything is wrong.
        is_delivered = sent.verdict is Verdict.DELIVERED
        if is_delivered and endpoint.id not in self._changed and _is_no_news(endpoint, ended_at):
            return
        self._changed[endpoint.id] = endpoint
        endpoint.recent = (endpoint.recent + ("+" if is_delivered else "-"))[-Health.RECENT :]
        about = {"endpoint_id": endpoint.id, "organization_id": endpoint.organization_id}
        is_outdated = _has_succeeded_since(endpoint, settled.claim, ended_at)
        if is_delivered:
            if is_outdated:
                return
            if endpoint.failing_since:
                since = times.iso(endpoint.failing_since, "seconds")
                self._reports.append((signals.endpoint_recovered, about | {"failing_since": since}))
            endpoint.consecutive_failures, endpoint.failing_since = 0, None
            endpoint.last_success_at = ended_at
            return
        if not is_outdated:
            endpoint.failing_since = endpoint.failing_since or ended_at
            endpoint.consecutive_failures += settled.reason == "exhausted"
        endpoint.last_error = f"{sent.reply.error}: {sent.reply.detail}"
        endpoint.last_error_at = ended_at
        if settled.is_excused:
            self._excused.add(endpoint.id)
        self.report_if_exhausted(endpoint, settled)
        if sent.verdict is Verdict.GONE:
            self._to_disable[endpoint.id] = sent.reason or Endpoint.DisabledReason.MISSING

    def report_if_exhausted(self, endpoint: EndpointRow, settled: Settled) -> None:
        if settled.reason == "exhausted" and isinstance(settled.result, Sent) and endpoint.enabled:
            details = {
                "delivery_id": str(settled.claim.delivery.id),
                "event_id": settled.claim.delivery.event_id,
                "event_type": settled.claim.event_type,
                "error": settled.result.reply.error,
                "endpoint_id": endpoint.id,
                "organization_id": endpoint.organization_id,
            }
            self._reports.append((signals.delivery_exhausted, details))

    def disable_failing(self, now: datetime) -> None:
        for endpoint in self._changed.values():
            if endpoint.id not in self._excused and (reason := _cause_to_disable(endpoint, now)):
                self._to_disable.setdefault(endpoint.id, reason)
        if not self._to_disable:
            return
        failing = {id: self._changed.pop(id) for id in self._to_disable}
        _save(failing.values(), writes := sql.Writes())  # First, since emails quote the last error.
        writes.send()
        # One that is being edited, or whose URL has just been, is left to its next failure.
        unmoved = Endpoint.objects.filter(
            url__in={each.url for each in failing.values()},
            encrypted_url__in={each.encrypted_url for each in failing.values()},
        )
        for id in unmoved.disable_unless_locked(self._to_disable):
            failing[id].enabled = False

    def write(self, writes: sql.Writes) -> None:
        _save(self._changed.values(), writes)


def for_one_cycle(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """Leaves some for the next. Disabling takes several queries, which others' claims wait for."""
    taken, doomed, left = [], set[str](), set[str]()
    for outcome in outcomes:
        claim, sent = outcome
        id = claim.endpoint.id
        if isinstance(sent, Sent) and id not in doomed and _may_disable(claim, sent):
            (doomed if len(doomed) < DISABLED_PER_CYCLE else left).add(id)
        if id not in left:
            taken.append(outcome)
    return taken


def _may_disable(claim: Claim, sent: Sent) -> bool:
    since = claim.endpoint.failing_since
    return sent.verdict is not Verdict.DELIVERED and (
        sent.verdict is Verdict.GONE
        or (sent.delay is None and bool(claim.renderer.profile.disable_after))
        or (since is not None and datetime.now(UTC) - since >= FAILING_LIMIT)
    )


def _is_no_news(endpoint: EndpointRow, succeeded_at: datetime) -> bool:
    """A healthy endpoint's last success is noted twice in a sweep's time, and not in each cycle."""
    latest, is_well = endpoint.last_success_at, endpoint.recent == ALL_WELL
    if not (latest and is_well) or endpoint.failing_since or endpoint.consecutive_failures:
        return False
    return (succeeded_at - latest).total_seconds() < restraint.sweep_seconds() / 2


def _has_succeeded_since(endpoint: EndpointRow, claim: Claim, ended_at: datetime) -> bool:
    """Another worker may record first. A success from before the claim is never the later one."""
    latest = endpoint.last_success_at
    return latest is not None and latest != claim.endpoint.last_success_at and latest > ended_at


def _cause_to_disable(endpoint: EndpointRow, now: datetime) -> str | None:
    if endpoint.failing_since is None:
        return None
    limit = renderer_of(endpoint).profile.disable_after
    if limit and endpoint.consecutive_failures >= limit:
        return Endpoint.DisabledReason.FAILURES
    is_too_long = now - endpoint.since_resuming(endpoint.failing_since) >= FAILING_LIMIT
    return Endpoint.DisabledReason.FAILING if is_too_long else None


def _save(endpoints: Iterable[EndpointRow], writes: sql.Writes) -> None:
    rows = [{"endpoint_id": e.id} | {key: getattr(e, key) for key in COLUMNS} for e in endpoints]
    writes.insert(Health, rows, REPLACE)
