"""The daily quota. It is charged when a delivery is first claimed, not when it is published:
a publisher that locked the counter would stall every other until its transaction ended.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import NamedTuple

from deliveries.sending.claims import DeliveryRow, EndpointRow
from webhooks import signals, sql
from webhooks.events import operational
from webhooks.models import Usage, UsageEntry
from webhooks.models.organization import daily_quota

KEY = ["day", "organization_id"]
ADD = f"{sql.adding(Usage, KEY, ['deliveries'])}, folded_id = excluded.folded_id"
# This creates the row or locks it, and makes no new version of it.
LOCK = f"{sql.adding(Usage, KEY, ['deliveries'])} WHERE false"
CHARGE = """
    SELECT organization_id, deliveries + (
        SELECT coalesce(sum(e.deliveries), 0) FROM webhooks_usageentry e
        WHERE e.organization_id = u.organization_id AND e.day = u.day AND e.id > u.folded_id
    ), announced
    FROM webhooks_usage u WHERE day = %s AND organization_id IN %s
"""
FOLD_CHUNK = 20_000
TAKE = """
    DELETE FROM webhooks_usageentry WHERE id = ANY (ARRAY(
        SELECT id FROM webhooks_usageentry ORDER BY id LIMIT %s
    )) RETURNING day, organization_id, deliveries, id
"""


class Charged(NamedTuple):
    organization_id: str
    deliveries: int
    announced: bool


def charge(
    chosen: Sequence[tuple[DeliveryRow, EndpointRow]],
    now: datetime,
    writes: sql.Writes,
    reports: list[operational.Report],
) -> set[DeliveryRow]:
    """Count the deliveries that are new, and return those that do not fit."""
    new = [(delivery, endpoint) for delivery, endpoint in chosen if not delivery.counted]
    wanted = Counter(endpoint.organization_id for _, endpoint in new)
    quotas = {e.organization_id: daily_quota(e.max_endpoints, e.daily_deliveries) for _, e in new}
    limited = {id: quota for id, quota in quotas.items() if quota is not None}
    day, refused = now.astimezone(UTC).date(), set()
    for id, used, announced in _lock(day, sorted(limited)):
        if used + wanted[id] < limited[id]:
            continue
        theirs = [delivery for delivery, endpoint in new if endpoint.organization_id == id]
        wanted[id] = max(0, limited[id] - used)
        refused.update(sorted(theirs, key=lambda delivery: delivery.id)[wanted[id] :])
        if not announced:
            Usage.objects.filter(day=day, organization=id).update(announced=True)
            data = {"organization_id": id, "day": day.isoformat(), "daily_deliveries": limited[id]}
            reports.append((signals.quota_reached, data))
    rows = [{"organization_id": id, "day": day, "deliveries": n} for id, n in wanted.items() if n]
    writes.insert(UsageEntry, rows)
    return refused


def fold() -> None:
    """Add the waiting entries to the days' totals."""
    while _fold_chunk() == FOLD_CHUNK:
        pass


def _lock(day: date, organization_ids: list[str]) -> list[Charged]:
    if not organization_ids:
        return []
    sql.insert(Usage, [_row(day, id) for id in organization_ids], LOCK)
    return sql.fetch(Charged, CHARGE, [day, organization_ids])


@sql.brief_transaction()
def _fold_chunk() -> int:
    # One process at a time, so that no entry below `folded_id` is still in another's hands.
    if not sql.try_lock("usage"):
        return 0
    entries = sql.execute(TAKE, [FOLD_CHUNK])
    totals: dict[tuple[date, str], sql.Row] = {}
    for day, organization_id, count, id in entries:
        row = totals.setdefault((day, organization_id), _row(day, organization_id))
        row["deliveries"] += count
        row["folded_id"] = max(row["folded_id"], id)
    sql.insert(Usage, [totals[key] for key in sorted(totals)], ADD)  # In the workers' order.
    return len(entries)


def _row(day: date, organization_id: str) -> sql.Row:
    row = {"day": day, "organization_id": organization_id}
    return row | {"deliveries": 0, "announced": False, "folded_id": 0}
