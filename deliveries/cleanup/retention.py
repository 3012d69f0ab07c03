"""Pruning what is past WEBHOOKS_RETENTION_DAYS, in chunks small enough to disturb nothing."""

import time
from contextlib import suppress
from datetime import datetime, timedelta

from django.db.models import Count, Exists, F, OuterRef, Q

from deliveries.cleanup.erasure import Reopened
from deliveries.models import Delivery, EndpointTally, Heartbeat, Job, Lane, Outage, Tally
from deliveries.models.delivery import NOT_RECEIVED
from deliveries.models.polling import POLLING
from webhooks import ids, sharing, signals, sql
from webhooks.conf import conf
from webhooks.models import Endpoint, Event, Health, Throttle, Usage
from webhooks.models.event import erase, in_groups

CHUNK = 200
MINUTES_KEPT = timedelta(hours=3)
HOURS_KEPT = timedelta(days=35)


def prune(after: str = "", seconds: float = 10) -> str | None:
    """Work for about `seconds`. Returns where to go on from, or None when done."""
    now, deadline = sql.now(), time.monotonic() + seconds
    cutoff = max(now - timedelta(days=min(conf().retention_days, 36500)), ids.EPOCH)
    old = Event.objects.filter(id__lt=ids.first_event_id_at(cutoff)).order_by("id")
    while chunk := list(old.filter(id__gt=after).values_list("id", flat=True)[:CHUNK]):
        _prune_events(chunk, cutoff)
        after = chunk[-1]
        if time.monotonic() > deadline:
            return after
    _prune_bookkeeping(now, cutoff)
    signals.pruning.send(None, cutoff=cutoff)
    return None


def _prune_events(chunk: list[str], cutoff: datetime) -> None:
    over = Q(published_at__lt=cutoff) | Q(status=Event.Status.CANCELLED)
    finished = set(Event.objects.filter(over, id__in=chunk).values_list("id", flat=True))
    sizes = dict.fromkeys(sorted(finished), 0)
    deliveries = Delivery.objects.filter(event__in=finished).values_list("event_id")
    counted = deliveries.annotate(Count("id"), n=Count("id", filter=Q(status="pending")))
    for id, size, pending in counted:
        if pending:
            del sizes[id]
        else:
            sizes[id] = size
    for id in _lost_after_waiting(list(sizes), cutoff):
        del sizes[id]
    for group in in_groups(sizes.items()):
        # After `Reopened`, the next pass will take the rest of this group.
        with sharing.sparing_writers(), suppress(Reopened):
            erase(group, expired=True)


def _lost_after_waiting(event_ids: list[str], cutoff: datetime) -> set[str]:
    """A delivery that waited for a pause or a poll may be lost when it is old.

    It can be replayed for as long as any other.
    """
    was_held = Q(endpoint__kind=POLLING)
    for row in ("endpoint", "organization"):
        was_held |= Q((f"{row}__paused_at__isnull", False))
        was_held |= Q((f"{row}__resumed_at__gt", F("created_at")))
    lost = Delivery.objects.filter(NOT_RECEIVED, event__in=event_ids, finished_at__gte=cutoff)
    return set(lost.filter(was_held, endpoint__deleted_at=None).values_list("event_id", flat=True))


def _prune_bookkeeping(now: datetime, cutoff: datetime) -> None:
    Tally.objects.filter(span=Tally.MINUTE, start__lt=(now - MINUTES_KEPT).timestamp()).delete()
    Tally.objects.filter(span=Tally.HOUR, start__lt=(now - HOURS_KEPT).timestamp()).delete()
    # The count of what waits for a poll is summed from those that have any pending.
    EndpointTally.objects.filter(start__lt=(now - HOURS_KEPT).timestamp(), pending__lte=0).delete()
    Usage.objects.filter(day__lt=(now - HOURS_KEPT).date()).delete()
    Job.objects.filter(finished_at__lt=cutoff).delete()
    Outage.objects.filter(ended_at__lt=now - HOURS_KEPT).delete()
    Throttle.objects.filter(resets_at__lt=now).delete()
    Heartbeat.objects.workers().filter(seen_at__lt=now - timedelta(hours=1)).delete()
    logged = Exists(Delivery.objects.filter(endpoint=OuterRef("id")))
    Endpoint.with_deleted.filter(~logged, deleted_at__lt=cutoff).delete()
    orphaned = ~Exists(Endpoint.with_deleted.filter(id=OuterRef("endpoint_id")))
    Lane.objects.filter(orphaned).delete()
    Health.objects.filter(orphaned).delete()
