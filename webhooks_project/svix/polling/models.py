"""Only an endpoint that has been polled through Svix's API has these rows."""

from datetime import datetime
from typing import Any

from django.db import models
from django.dispatch import receiver

from deliveries.models.internal import Internal
from webhooks import ids, sharing, signals
from webhooks.models import Endpoint, Event
from webhooks.models.fields import NameField

MAX_CONSUMER_ID, PRUNED_AT_ONCE = 256, 2000


class Stream(Internal):
    """Its row lock gives the endpoint's entries and consumers one writer."""

    endpoint_id = NameField(primary_key=True, max_length=40)
    #: The last offset that was given out. The first is 1.
    head = models.BigIntegerField(default=0)
    #: The furthest that any reader has confirmed.
    passed = models.BigIntegerField(default=0)


class StreamEntry(Internal):
    id = models.BigAutoField(primary_key=True)
    endpoint_id = NameField(max_length=40)
    offset = models.BigIntegerField()
    event_id = NameField(max_length=40, db_index=True)
    #: Of the event's data.
    size = models.PositiveIntegerField()
    #: Null once the delivery has been acknowledged, so that a replay gets an entry of its own.
    delivery_id = models.UUIDField(null=True)

    class Meta(Internal.Meta):
        constraints = [
            models.UniqueConstraint(fields=["endpoint_id", "offset"], name="svix_stream_offset")
        ]
        indexes = [
            models.Index(
                fields=["endpoint_id"],
                condition=models.Q(delivery_id__isnull=False),
                name="svix_open_entries",
            )
        ]


class Consumer(Internal):
    id = models.BigAutoField(primary_key=True)
    endpoint_id = NameField(max_length=40)
    name = NameField(max_length=MAX_CONSUMER_ID)
    #: The last offset that it has confirmed.
    position = models.BigIntegerField(default=0)
    #: Until it has caught up, it is not shown messages from before this time.
    after = models.DateTimeField(null=True)
    #: An iterator from before the latest seek is refused.
    seeks = models.BigIntegerField(default=0)
    leased_through = models.BigIntegerField(default=0)
    leased_until = models.DateTimeField(null=True)
    seen_at = models.DateTimeField()

    class Meta(Internal.Meta):
        constraints = [
            models.UniqueConstraint(fields=["endpoint_id", "name"], name="svix_consumer_name")
        ]


@receiver(signals.pruning)
def prune(cutoff: datetime, **kwargs: Any) -> None:
    is_orphan = ~models.Exists(Event.objects.filter(id=models.OuterRef("event_id")))
    old = StreamEntry.objects.filter(is_orphan, event_id__lt=ids.first_event_id_at(cutoff))
    while chunk := list(old.values_list("id", flat=True)[:PRUNED_AT_ONCE]):
        with sharing.sparing_writers():
            StreamEntry.objects.filter(id__in=chunk).delete()
    is_gone = ~models.Exists(Endpoint.objects.filter(id=models.OuterRef("endpoint_id")))
    for rows in (Consumer.objects, Stream.objects):
        rows.filter(is_gone).delete()
