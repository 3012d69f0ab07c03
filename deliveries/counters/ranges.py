"""Counting one endpoint's deliveries in any time range, at a cost that is always bounded."""

from collections import Counter
from datetime import datetime

from django.db.models import Sum

from deliveries.counters import tallies
from deliveries.models import Delivery, EndpointTally, Tally, Trigger
from webhooks import sql

#: With more deliveries than this, the range is widened to whole hours.
COUNTED_EXACTLY = 10_000
RETRYING = "retrying"


def of_endpoint(endpoint_id: str, since: datetime, until: datetime) -> Counter[str]:
    """By status, and without test messages. Those that wait for a retry count as RETRYING."""
    rows = Delivery.objects.filter(endpoint=endpoint_id).since(since).until(until)
    columns = rows.order_by("id").values_list("status", "attempt_count", "trigger")
    found = list(columns[: COUNTED_EXACTLY + 1])
    if len(found) <= COUNTED_EXACTLY:
        return Counter(
            RETRYING if status == "pending" and attempts else status
            for status, attempts, trigger in found
            if trigger != Trigger.TEST
        )
    tallies.fold(most_chunks=5)
    hours = EndpointTally.objects.filter(endpoint_id=endpoint_id, start__lt=until.timestamp())
    hours = hours.filter(start__gt=since.timestamp() - Tally.HOUR)
    sums = hours.aggregate(**{f"{s}_sum": Sum(s, default=0) for s in tallies.STATUSES})
    counts = Counter({status: int(sums[f"{status}_sum"]) for status in tallies.STATUSES})
    waiting = rows.pending().filter(next_attempt_at__gt=sql.now())
    counts[RETRYING] = min(waiting[:COUNTED_EXACTLY].count(), counts["pending"])
    counts["pending"] -= counts[RETRYING]
    return counts
