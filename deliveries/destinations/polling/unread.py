"""Giving up on deliveries that no consumer has acknowledged in WEBHOOKS_UNREAD_DAYS."""

import time
from collections import deque
from datetime import datetime, timedelta

from django.db.models import Exists, OuterRef

from deliveries.destinations.polling import leases
from deliveries.models.polling import Inbox, PollLease
from deliveries.queue import skipping
from deliveries.queue.endpoints import IS_PAUSED, RESUMED_AT
from webhooks import ids, sharing, sql
from webhooks.conf import conf
from webhooks.models import Endpoint

#: Unless a poll takes its delivery again, a lease is kept so long for a late acknowledgement.
LATE = timedelta(hours=1)
# The time counts from when a delivery was last queued, and begins again after a pause.
OVERDUE = f"""
    SELECT e.id FROM deliveries_inbox i JOIN webhooks_endpoint e ON e.id = i.endpoint_id
    WHERE NOT {IS_PAUSED} AND coalesce({RESUMED_AT} <= %s, true) AND (
        SELECT 1 FROM deliveries_delivery d
        WHERE d.endpoint_id = e.id AND status = 'pending' AND next_attempt_at <= %s
        ORDER BY next_attempt_at LIMIT 1
    ) IS NOT NULL
"""
ABANDONED = "SELECT DISTINCT endpoint_id FROM deliveries_polllease WHERE expires_at <= %s"


def expire(seconds: float = 10) -> None:
    """Endpoints take turns, a chunk each. What is left after `seconds` waits for the next call."""
    if not Inbox.objects.exists():
        return
    now, deadline = sql.now(), time.monotonic() + seconds
    cutoff = max(now - timedelta(days=min(conf().unread_days, 36500)), ids.EPOCH)
    overdue = set(sql.fetch_column(str, OVERDUE, [cutoff, cutoff]))
    line = deque(overdue.union(sql.fetch_column(str, ABANDONED, [now - LATE])))
    while line and time.monotonic() < deadline:
        id = line.popleft()
        with sharing.sparing_writers(), leases.turn(id) as own:
            leases.end_expired(own, now - LATE)
            if id in overdue and _skip_chunk(own, cutoff) == skipping.CHUNK:
                line.append(id)
    _forget_erased()


def _skip_chunk(own: leases.Turn, cutoff: datetime) -> int:
    """Leased ones too, or one that is polled for ever and never acknowledged would not end."""
    arguments = [own.inbox.endpoint_id, cutoff, skipping.CHUNK]
    found = sql.fetch(skipping.Found, skipping.QUEUED, arguments)
    return skipping.skip(found, "unread", own.now, own.counts)


def _forget_erased() -> None:
    orphans = Inbox.objects.filter(~Exists(Endpoint.with_deleted.filter(id=OuterRef("pk"))))
    if endpoint_ids := list(orphans.values_list("pk", flat=True)[:500]):
        PollLease.objects.filter(endpoint_id__in=endpoint_ids).delete()
        Inbox.objects.filter(pk__in=endpoint_ids).delete()
