"""What a pause and its end do to the queues. Both work a few at a time, for any number."""

from datetime import datetime
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q
from django.dispatch import receiver

from deliveries.models import Delivery, Lease, Trigger
from deliveries.queue import clock, lanes
from deliveries.queue.endpoints import load_endpoints
from deliveries.waking import notices
from webhooks import sharing, signals, sql
from webhooks.models import Endpoint
from webhooks.models.pausing import Pausable

CHUNK = 250


@receiver(signals.pause_changed)
def _on_pause_changed(subject: Pausable, **kwargs: Any) -> None:
    endpoint_ids = list(Endpoint.objects.under(subject).order_by("id").values_list("id", flat=True))
    if not subject.paused:
        notices.look_again(endpoint_ids)
    # Today's workers do this whenever they look at a lane. One of an earlier release cannot.
    transaction.on_commit(partial(park_or_unpark, endpoint_ids), robust=True)


def park_or_unpark(endpoint_ids: list[str]) -> None:
    for start in range(0, len(endpoint_ids), CHUNK):
        with sharing.sparing_writers(), transaction.atomic():
            now, writes = clock.begin().now, sql.Writes()
            locked = lanes.lock(endpoint_ids[start : start + CHUNK])
            for id, endpoint in load_endpoints(list(locked)).items():
                locked[id].follow(endpoint, now)
            lanes.save(locked.values(), writes)
            writes.send()


@receiver(signals.pause_ending)
def _put_retries_in_order(subject: Pausable, **kwargs: Any) -> None:
    """A retry whose time came during the pause goes before the events that are newer than it."""
    assert isinstance(subject.paused_at, datetime)
    in_flight = Exists(Lease.objects.filter(delivery_id=OuterRef("id")))
    due = Delivery.objects.pending().filter(~in_flight, next_attempt_at__lte=sql.now())
    due = due.filter(attempt_count__gt=0).exclude(next_attempt_at=F("created_at"))
    # At an ordered endpoint, what is sent again by hand keeps its place at the back.
    unordered = Endpoint.objects.under(subject).filter(ordered=False)
    due = due.filter(Q(trigger=Trigger.AUTOMATIC) | Q(endpoint__in=unordered))
    own = due.filter(endpoint__in=Endpoint.objects.under(subject)).until(subject.paused_at)
    found = list(own.values_list("id", flat=True))
    for start in range(0, len(found), CHUNK):
        with sharing.sparing_writers(), transaction.atomic():
            chunk = due.filter(id__in=found[start : start + CHUNK])
            free = chunk.select_for_update(no_key=True, skip_locked=True)
            rows, moved = (
                list(free.values_list("id", "endpoint_id", "created_at")),
                notices.Notices(),
            )
            locked = Delivery.objects.filter(id__in=[id for id, _, _ in rows])
            locked.update(next_attempt_at=F("created_at"))
            for _, endpoint_id, created_at in rows:
                moved.joined(endpoint_id, created_at)
            moved.send()
