"""Taking, renewing and ending leases."""

from collections.abc import Collection
from datetime import datetime, timedelta

from deliveries.engine.jobs import Job
from deliveries.models import Lease
from webhooks import sql
from webhooks.conf import conf

RENEWALS_PER_LEASE = 5
# No two leases have one token, so it matches none that has been taken since, even by this worker.
OURS = "delivery_id IN %s AND token IN %s"
RENEW = f"""
    UPDATE deliveries_lease SET expires_at = %s, doubted = false WHERE delivery_id IN (
        SELECT delivery_id FROM deliveries_lease WHERE {OURS} FOR UPDATE SKIP LOCKED
    )
"""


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


def renew(jobs: Collection[Job]) -> None:
    """Passes over a locked lease, whose outcome is being recorded."""
    sql.execute(RENEW, [sql.now() + timedelta(seconds=conf().lease_seconds), *_identify(jobs)])


def end(jobs: Collection[Job]) -> dict[int, bool]:
    """The tokens that were still good, and for each whether an operator asked for a skip."""
    query = f"DELETE FROM deliveries_lease WHERE {OURS} RETURNING token, skip"
    return {token: bool(skip) for token, skip in sql.execute(query, _identify(jobs))}


def _identify(jobs: Collection[Job]) -> list[list[object]]:
    return [[job.delivery.id for job in jobs], [job.token for job in jobs]]
