"""What Svix knows of a message and we do not. A message that uses none of it has no row here.

The rows name their event without a constraint, so that a version without these tables can still
erase it. What that leaves behind is pruned.
"""

import time
from datetime import datetime
from typing import Any

from django.db import models
from django.dispatch import receiver

from webhooks import ids, signals, sql
from webhooks.models import Event
from webhooks.models.fields import NameField
from webhooks_project.svix.models import MAX_UID

MAX_TAG = 128
EXPUNGED_AT_ONCE, EXPUNGING_SECONDS = 200, 10


class MessageExtras(models.Model):  # noqa: DJ008
    event_id = NameField(primary_key=True, max_length=40)
    #: The event's, within which the uid is unique.
    organization_id = NameField(max_length=128)
    #: Svix calls it `eventId`.
    uid = NameField(max_length=MAX_UID, null=True)
    expunge_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["organization_id", "uid"], name="svix_message_uid")
        ]
        indexes = [
            models.Index(
                fields=["expunge_at"],
                condition=models.Q(expunge_at__isnull=False),
                name="svix_messages_to_expunge",
            )
        ]


class MessageTag(models.Model):  # noqa: DJ008
    id = models.BigAutoField(primary_key=True)
    event_id = NameField(max_length=40)
    organization_id = NameField(max_length=128)
    name = NameField(max_length=MAX_TAG)

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(fields=["event_id"], name="svix_tags_of_message"),
            models.Index(fields=["organization_id", "name", "event_id"], name="svix_tagged"),
        ]


@receiver(signals.events_erasing)
def forget_messages(event_ids: list[str], **kwargs: Any) -> None:
    sql.execute("DELETE FROM svix_messageextras WHERE event_id IN %s", [event_ids])
    sql.execute("DELETE FROM svix_messagetag WHERE event_id IN %s", [event_ids])


@receiver(signals.pruning)
def prune_messages(cutoff: datetime, **kwargs: Any) -> None:
    is_orphan = ~models.Exists(Event.objects.filter(id=models.OuterRef("event_id")))
    for rows in (MessageExtras.objects, MessageTag.objects):
        rows.filter(is_orphan, event_id__lt=ids.first_event_id_at(cutoff)).delete()


@receiver(signals.pruning)
def expunge_expired(**kwargs: Any) -> None:
    from deliveries.actions import expunging  # Not while the models load.

    deadline = time.monotonic() + EXPUNGING_SECONDS
    due = MessageExtras.objects.filter(expunge_at__lte=sql.now()).order_by("expunge_at")
    while chunk := list(due.values_list("event_id", flat=True)[:EXPUNGED_AT_ONCE]):
        expunging.expunge_data(chunk)
        MessageExtras.objects.filter(event_id__in=chunk).update(expunge_at=None)
        if time.monotonic() > deadline:
            return
