"""Taking, renewing, ending and recovering leases."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from django.db import transaction

from deliveries.engine.jobs import Job
from deliveries.models import Delivery, Lease
from deliveries.notices import Notices
from webhooks import sql
from webhooks.conf import conf

RENEWALS_PER_LEASE = 5
# A token belongs to one claim, so it matches no lease that another claim has taken since.
OURS = "delivery_id IN %s AND token IN %s"
EXPIRED = """
    delivery_id IN (
        SELECT delivery_id FROM deliveries_lease WHERE expires_at < %s AND doubted = %s
        FOR UPDATE SKIP LOCKED
    )
"""


class Ended(NamedTuple):
    delivery_id: UUID
    skip: bool
    endpoint_id: str = ""


def renew_seconds() -> float:
    return conf().lease_seconds / RENEWALS_PER_LEASE


def take(jobs: Collection[Job], now: datetime, writes: sql.Writes) -> None:
    until = now + timedelta(seconds=conf().lease_seconds)
    rows = [
        {
            "delivery_id": job.delivery.id,
            "endpoint_id": job.target.id,
            "token": job.token,
            "expires_at": until,
        }
        for job in jobs
    ]
    writes.insert(Lease, rows)


def renew(jobs: Collection[Job], now: datetime) -> None:
    until = now + timedelta(seconds=conf().lease_seconds)
    query = f"UPDATE deliveries_lease SET expires_at = %s, doubted = false WHERE {OURS}"
    sql.execute(query, [until, *_identify(jobs)])


def end(jobs: Collection[Job]) -> dict[UUID, bool]:
    """The deliveries that were still ours, and for each whether an operator asked to skip it."""
    query = f"DELETE FROM deliveries_lease WHERE {OURS} RETURNING delivery_id, skip"
    return {row.delivery_id: row.skip for row in sql.fetch(Ended, query, _identify(jobs))}


@transaction.atomic
def free_expired() -> int:
    """Put the deliveries of dead workers back in line.

    After the database has been away, living workers' leases have expired too. So a lease is
    first doubted, and freed only if its holder then misses another renewal.
    """
    now = sql.now()
    query = f"DELETE FROM deliveries_lease WHERE {EXPIRED} RETURNING delivery_id, skip, endpoint_id"
    freed = sql.fetch(Ended, query, [now, True])
    sql.execute(
        f"UPDATE deliveries_lease SET doubted = true, expires_at = %s WHERE {EXPIRED}",
        [now + timedelta(seconds=renew_seconds() * 1.5), now, False],
    )
    if freed:
        notices = Notices()
        for lease in freed:
            notices.changed(lease.endpoint_id)
        waiting = Delivery.objects.pending().filter(id__in=[lease.delivery_id for lease in freed])
        waiting.update(counted=True)
        for endpoint_id, due_at in waiting.values_list("endpoint_id", "next_attempt_at"):
            notices.joined(endpoint_id, due_at)
        notices.send()
    return len(freed)


def _identify(jobs: Collection[Job]) -> list[list[object]]:
    return [[job.delivery.id for job in jobs], list({job.token for job in jobs})]
