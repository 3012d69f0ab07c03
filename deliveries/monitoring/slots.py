"""How much of the workers' capacity is in use, and by whom. A request in flight has a lease."""

from typing import NamedTuple

from deliveries.models import Heartbeat, Lease
from webhooks import sql
from webhooks.conf import conf
from webhooks.models import Organization

BY_ORGANIZATION = """
    SELECT e.organization_id, count(*), count(DISTINCT e.id)
    FROM deliveries_lease l JOIN webhooks_endpoint e ON e.id = l.endpoint_id
    GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT %s
"""


class Slots(NamedTuple):
    workers: int
    total: int
    in_use: int

    @property
    def share(self) -> float | None:
        """At most 1, though a dead worker's leases outlast its slots for a few seconds."""
        return min(1, self.in_use / self.total) if self.total else None


class Holder(NamedTuple):
    organization: Organization
    slots: int
    endpoints: int


def measure() -> Slots:
    reported = Heartbeat.objects.alive().workers().values_list("slots", flat=True)
    each = [slots or conf().worker_slots for slots in reported]
    return Slots(len(each), sum(each), Lease.objects.exclude(endpoint_id="").count())


def holders(most: int) -> list[Holder]:
    """The organizations with the most requests in flight."""
    rows = sql.execute(BY_ORGANIZATION, [most])
    named = Organization.objects.in_bulk([id for id, *_ in rows])
    return [Holder(named[id], *counts) for id, *counts in rows if id in named]
