"""What outcomes do to an endpoint's health, up to disabling it."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from deliveries.engine.attempting import GONE
from deliveries.engine.jobs import Sent, Target
from deliveries.engine.recording import Settled
from webhooks import operational, signals, sql, times
from webhooks.models import Endpoint, Health

FAILING_LIMIT = timedelta(days=5)
COLUMNS = (
    "consecutive_failures",
    "failing_since",
    "last_success_at",
    "last_error",
    "last_error_at",
    "recent",
)
REPLACE = sql.replacing(["endpoint_id"], COLUMNS)


class Verdicts:
    """The health changes of one transaction, made under the lanes' locks."""

    def __init__(self, reports: list[operational.Report]) -> None:
        self._reports = reports
        self._changed: dict[str, Target] = {}
        self._to_disable: dict[str, str] = {}

    def learn(self, target: Target, settled: Settled, sent: Sent, ended_at: datetime) -> None:
        if not target.enabled:
            return  # A late outcome must not write over the reset that enabling may be making.
        self._changed[target.id] = target
        target.recent = (target.recent + ("-" if sent.reply.error else "+"))[-Health.RECENT :]
        about = {"endpoint_id": target.id, "organization_id": target.organization_id}
        if not sent.reply.error:
            if target.failing_since:
                since = times.iso(target.failing_since, "seconds")
                self._reports.append((signals.endpoint_recovered, about | {"failing_since": since}))
            target.consecutive_failures, target.failing_since = 0, None
            target.last_success_at = ended_at
            return
        target.failing_since = target.failing_since or ended_at
        target.last_error = f"{sent.reply.error}: {sent.reply.detail}"
        target.last_error_at = ended_at
        if settled.reason == "exhausted":
            target.consecutive_failures += 1
            details = {
                "delivery_id": str(settled.job.delivery.id),
                "event_id": settled.job.delivery.event_id,
                "event_type": settled.job.event_type,
                "error": sent.reply.error,
            }
            self._reports.append((signals.delivery_exhausted, details | about))
        if sent.reply.status_code == GONE:
            self._to_disable[target.id] = Endpoint.DisabledReason.GONE

    def disable_the_hopeless(self, now: datetime) -> None:
        for target in self._changed.values():
            if reason := _cause_to_disable(target, now):
                self._to_disable.setdefault(target.id, reason)
        if not self._to_disable:
            return
        # One that is being edited is left to its next failure: a worker waits for no editor.
        hopeless = Endpoint.objects.filter(id__in=self._to_disable).order_by("id")
        for endpoint in hopeless.select_for_update(no_key=True, skip_locked=True):
            target, writes = self._changed.pop(endpoint.id), sql.Writes()
            _save([target], writes)  # First, since the email quotes the last error.
            writes.send()
            endpoint.disable(self._to_disable[endpoint.id])
            target.enabled = False

    def write(self, writes: sql.Writes) -> None:
        _save(self._changed.values(), writes)


def _cause_to_disable(target: Target, now: datetime) -> str | None:
    if target.failing_since is None:
        return None
    limit = target.renderer.profile.disable_after
    if limit and target.consecutive_failures >= limit:
        return Endpoint.DisabledReason.FAILURES
    return Endpoint.DisabledReason.FAILING if now - target.failing_since >= FAILING_LIMIT else None


def _save(targets: Iterable[Target], writes: sql.Writes) -> None:
    rows = [{"endpoint_id": t.id, **{name: getattr(t, name) for name in COLUMNS}} for t in targets]
    writes.insert(Health, rows, REPLACE)
