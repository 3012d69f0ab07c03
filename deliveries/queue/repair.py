"""Putting back in the queue what a dead worker, a restore or an edit by hand left out of it."""

from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from django.db import transaction

from deliveries.counters.tallies import Counts
from deliveries.models import Delivery, Lease
from deliveries.queue import clock, leases, skipping
from deliveries.queue.endpoints import IS_HELD
from deliveries.waking.notices import Notices
from webhooks import sql
from webhooks.conf import conf

EXPIRED = """
    delivery_id IN (
        SELECT delivery_id FROM deliveries_lease WHERE expires_at < %s AND doubted = %s
        FOR UPDATE SKIP LOCKED
    )
"""
FREE = """
    DELETE FROM deliveries_lease WHERE {}
    RETURNING delivery_id, endpoint_id, skip, batch_key, batch_place
"""
AUDIT_CHUNK = 250
AUDIT = f"""
    SELECT e.id, l.head_at, l.due_at, l.width = 0,
        EXISTS (SELECT 1 FROM deliveries_lease s WHERE s.endpoint_id = e.id),
        CASE WHEN NOT (e.enabled AND {IS_HELD}) THEN (
            SELECT next_attempt_at FROM deliveries_delivery d
            WHERE d.endpoint_id = e.id AND status = 'pending' AND next_attempt_at <= %s
                AND NOT EXISTS (SELECT 1 FROM deliveries_lease s WHERE s.delivery_id = d.id)
            ORDER BY next_attempt_at LIMIT 1
        ) END
    FROM webhooks_endpoint e LEFT JOIN deliveries_lane l ON l.endpoint_id = e.id
    WHERE e.id > %s ORDER BY e.id LIMIT %s
"""

_audited_up_to = ""


class Freed(NamedTuple):
    id: UUID
    endpoint_id: str
    skip: bool
    batch_key: int | None = None
    batch_place: int | None = None


class Audited(NamedTuple):
    endpoint_id: str
    head_at: datetime | None
    due_at: datetime | None
    is_parked: bool
    is_busy: bool
    first_due_at: datetime | None


@sql.brief_transaction()
def free_expired_leases() -> int:
    """After the database has been unavailable, living workers' leases have expired too.

    So a lease is first marked as overdue (the column `doubted`), and freed only if its holder
    then misses another renewal. Just after an outage it gets a whole lease to reconnect in.
    """
    now, whole = sql.now(), conf().lease_seconds
    grace = whole if sql.was_unavailable_within(whole) else leases.renew_seconds() * 1.5
    freed = sql.fetch(Freed, FREE.format(f"{EXPIRED} AND batch_key IS NULL"), [now, True])
    if keys := _lock_expired_batches(now):
        freed += sql.fetch(Freed, FREE.format("batch_key IN %s"), [keys])
    sql.execute(
        f"UPDATE deliveries_lease SET doubted = true, expires_at = %s WHERE {EXPIRED}",
        [now + timedelta(seconds=grace), now, False],
    )
    if freed:
        _put_back(freed, now)
    return len(freed)


def _lock_expired_batches(now: datetime) -> list[int]:
    """A batch is freed whole, or left to the next sweep. Waiting for a lock could deadlock."""
    expired = Lease.objects.filter(expires_at__lt=now, doubted=True).exclude(batch_key=None)
    if not (keys := set(expired.values_list("batch_key", flat=True))):
        return []
    own = Lease.objects.filter(batch_key__in=keys).values_list("batch_key", flat=True)
    locked, stored = Counter(own.select_for_update(skip_locked=True)), Counter(own)
    keys &= set(expired.values_list("batch_key", flat=True))  # Its holder may have woken.
    return [key for key in keys if key and locked[key] == stored[key]]


def _put_back(freed: list[Freed], now: datetime) -> None:
    writes, notices, counts = sql.Writes(), Notices(), Counts()
    deliveries = Delivery.objects.filter(id__in=[lease.id for lease in freed])
    deliveries.update(counted=True)
    members = [
        {"id": lease.id, "batch_key": lease.batch_key, "batch_place": lease.batch_place}
        for lease in freed
        if lease.batch_key
    ]
    writes.update(Delivery, members)
    writes.send()
    skipping.skip([lease for lease in freed if lease.skip], "manual", now, counts)
    for lease in freed:
        if lease.endpoint_id:
            notices.changed(lease.endpoint_id)
    for endpoint_id, due_at in deliveries.pending().values_list("endpoint_id", "next_attempt_at"):
        notices.joined(endpoint_id, due_at)
    notices.write(writes)
    counts.write(writes)
    writes.send()


@transaction.atomic
def audit_lanes() -> None:
    """Check the next few lanes against the log, which is the truth."""
    global _audited_up_to
    rows = sql.fetch(Audited, AUDIT, [clock.begin().now, _audited_up_to, AUDIT_CHUNK])
    _audited_up_to = rows[-1].endpoint_id if len(rows) == AUDIT_CHUNK else ""
    notices = Notices()
    for row in rows:
        if row.first_due_at is None:
            continue
        overlooked = row.head_at is None or row.head_at > row.first_due_at
        if row.is_parked:
            notices.changed(row.endpoint_id)
        elif overlooked or not (row.due_at or row.is_busy):
            notices.joined(row.endpoint_id, row.first_due_at)
    notices.send()
