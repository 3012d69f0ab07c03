"""How far behind the workers are, and what is delaying one endpoint's queue."""

from datetime import datetime
from typing import NamedTuple

from django.utils import timezone

from deliveries.counters import tallies
from deliveries.models import Delivery, Lane, Notice
from deliveries.queue import lanes
from deliveries.queue.endpoints import IS_HELD, RESUMED_AT
from deliveries.queue.pacing import FAILURES_TO_OPEN_CIRCUIT, PARKED_UNTIL
from webhooks import sql

# Lanes, notices and leases say where the queues begin, so this need not walk the backlog.
QUEUE_STARTS = """
    SELECT endpoint_id, (
        SELECT next_attempt_at FROM deliveries_delivery d
        WHERE d.endpoint_id = busy.endpoint_id AND status = 'pending'
            AND next_attempt_at BETWEEN busy.head_at AND %s
        ORDER BY next_attempt_at LIMIT 1
    ) AS due_at FROM (
        SELECT endpoint_id, head_at FROM deliveries_lane WHERE head_at <= %s
        UNION ALL
        SELECT * FROM (SELECT endpoint_id, due_at FROM deliveries_notice ORDER BY id LIMIT 1000) n
    ) busy
    UNION ALL
    SELECT endpoint_id, (SELECT next_attempt_at FROM deliveries_delivery d WHERE d.id = delivery_id)
    FROM deliveries_lease
"""
OLDEST = f"""
    SELECT min(due_at), {RESUMED_AT}
    FROM ({QUEUE_STARTS}) starts JOIN webhooks_endpoint e ON e.id = starts.endpoint_id
    WHERE NOT {IS_HELD} GROUP BY 2
"""
PENDING = """
    SELECT (SELECT value FROM deliveries_tally WHERE span = 0 AND start = 0 AND name = 'pending'), (
        SELECT sum((
            SELECT sum(pending) FROM deliveries_endpointtally t WHERE t.endpoint_id = i.endpoint_id
        )) FROM deliveries_inbox i
    )
"""


class Oldest(NamedTuple):
    due_at: datetime | None
    resumed_at: datetime | None


class Backlog(NamedTuple):
    #: Every pending delivery that a worker is to send, those that wait for a retry too.
    pending: int
    #: How long the oldest due delivery has waited, for any reason but its endpoint's being paused.
    oldest_due_seconds: float
    #: How long work that could be sent has waited for a worker. It stays near 0 when all is well.
    unserved_seconds: float
    #: The pending deliveries of polling endpoints, which are in none of the above.
    awaiting_poll: int = 0


def measure_backlog() -> Backlog:
    tallies.fold(most_chunks=1)
    pending, polled = (max(0, int(count or 0)) for count in sql.execute(PENDING)[0])
    now = sql.now()
    starts = sql.fetch(Oldest, OLDEST, [now, now])
    oldest = min((max(filter(None, each)) for each in starts if each.due_at), default=None)
    first_notice = Notice.objects.order_by("id").values_list("due_at", flat=True)[:100]
    unserved = min(filter(None, [lanes.next_due(), *first_notice]), default=None)

    def age(moment: datetime | None) -> float:
        return max(0, (now - moment).total_seconds()) if moment else 0

    return Backlog(max(0, pending - polled), age(oldest), min(age(unserved), age(oldest)), polled)


class Delays:
    def __init__(self, endpoint_id: str) -> None:
        self._lane = Lane.objects.filter(endpoint_id=endpoint_id).first() or Lane(strikes=0)

    @property
    def blocker(self) -> Delivery | None:
        """The failing delivery that holds back the others of an ordered endpoint."""
        if self._lane.blocker_id is None:
            return None
        failing = Delivery.objects.pending().filter(error__gt="")
        return failing.filter(id=self._lane.blocker_id).first()

    @property
    def circuit_open(self) -> bool:
        """It has stopped responding, and gets one request at a time until it responds again."""
        return self._lane.strikes >= FAILURES_TO_OPEN_CIRCUIT

    @property
    def paused_until(self) -> datetime | None:
        """The end of a pause that the receiver asked for with Retry-After."""
        until = self._lane.paused_until
        return until if until and timezone.now() < until < PARKED_UNTIL else None
