"""The sweep: whatever a crash or a lost message left undone, found again in the database."""

import logging
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import transaction

from deliveries import emails, tallying, wakeups
from deliveries.engine import clock, leases
from deliveries.models import Heartbeat
from deliveries.notices import Notices
from webhooks import scheduling, sql
from webhooks.conf import conf

logger = logging.getLogger(__name__)

SWEEPS_PER_PRUNE = 12
AUDIT_CHUNK = 250
AUDIT = """
    SELECT e.id, l.head_at, l.due_at,
        EXISTS (SELECT 1 FROM deliveries_lease s WHERE s.endpoint_id = e.id),
        (
            SELECT next_attempt_at FROM deliveries_delivery d
            WHERE d.endpoint_id = e.id AND status = 'pending' AND next_attempt_at <= %s
                AND NOT EXISTS (SELECT 1 FROM deliveries_lease s WHERE s.delivery_id = d.id)
            ORDER BY next_attempt_at LIMIT 1
        )
    FROM webhooks_endpoint e LEFT JOIN deliveries_lane l ON l.endpoint_id = e.id
    WHERE e.id > %s ORDER BY e.id LIMIT %s
"""

_audited_up_to = ""


class Audited(NamedTuple):
    endpoint_id: str
    head_at: datetime | None
    due_at: datetime | None
    is_busy: bool
    first_due_at: datetime | None


def sweep() -> None:
    """Safe to run from any number of processes at once. The caller then wakes a dispatcher."""
    if freed := leases.free_expired():
        logger.warning("Freed %d deliveries that a dead or frozen worker had claimed.", freed)
    release_scheduled()
    _audit_lanes()
    tallying.fold()
    if emails.due().exists():
        wakeups.wake(wakeups.SEND_EMAILS)
    recently = sql.now() - timedelta(seconds=conf().sweep_seconds * SWEEPS_PER_PRUNE)
    if not Heartbeat.objects.filter(name=Heartbeat.PRUNE, seen_at__gt=recently).exists():
        Heartbeat.beat(Heartbeat.PRUNE)
        wakeups.wake(wakeups.PRUNE)


def release_scheduled() -> None:
    due_at = scheduling.next_due_at()
    if due_at and due_at <= sql.now():
        scheduling.release_due()
        due_at = scheduling.next_due_at()
    if due_at:
        now = sql.now()
        # One that is due still is in another worker's hands.
        wakeups.arm(wakeups.RELEASE, max(due_at, now + timedelta(milliseconds=50)), now)


@transaction.atomic
def _audit_lanes() -> None:
    """Check some lanes against the log, which is the truth: after a restore or an edit by hand."""
    global _audited_up_to
    rows = sql.fetch(Audited, AUDIT, [clock.begin().now, _audited_up_to, AUDIT_CHUNK])
    _audited_up_to = rows[-1].endpoint_id if len(rows) == AUDIT_CHUNK else ""
    notices = Notices()
    for row in rows:
        if row.first_due_at is None:
            continue
        overlooked = row.head_at is None or row.head_at > row.first_due_at
        if overlooked or not (row.due_at or row.is_busy):
            notices.joined(row.endpoint_id, row.first_due_at)
    notices.send()
