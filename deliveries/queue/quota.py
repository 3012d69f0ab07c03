"""The daily quota. It is charged when a delivery is first claimed, not when it is published:
a publisher that locked the counter would stall every other until its transaction ended.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from deliveries.sending.claims import DeliveryRow, EndpointRow
from webhooks import signals, sql
from webhooks.events import operational
from webhooks.models import Usage
from webhooks.models.organization import daily_quota

ADD = sql.adding(Usage, ["day", "organization_id"], ["deliveries"])
CHARGE = f"{ADD} RETURNING organization_id, deliveries, announced"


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
    day = now.astimezone(UTC).date()
    rows = [
        {"organization_id": id, "day": day, "deliveries": wanted[id], "announced": False}
        for id in sorted(wanted)
    ]
    if all(quota is None for quota in quotas.values()):
        # No limit depends on the totals, so they are written with the cycle's other rows.
        writes.insert(Usage, rows, ADD)
        return set()
    refused = set()
    for id, total, announced in sql.insert_returning(Charged, Usage, rows, CHARGE):
        quota = quotas[id]
        if quota is None or total < quota:
            continue
        excess = min(wanted[id], total - quota)
        usage = Usage.objects.filter(day=day, organization=id)
        usage.update(deliveries=total - excess, announced=True)
        theirs = [delivery for delivery, endpoint in new if endpoint.organization_id == id]
        theirs.sort(key=lambda delivery: delivery.id)
        refused.update(theirs[len(theirs) - excess :])
        if not announced:
            data = {"organization_id": id, "day": day.isoformat(), "daily_deliveries": quota}
            reports.append((signals.quota_reached, data))
    return refused
