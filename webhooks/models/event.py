from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db import models, transaction

from webhooks import sharing, signals, sql
from webhooks.errors import Conflict
from webhooks.models.event_type import EventType, Severity
from webhooks.models.fields import JSONTextField, NameField
from webhooks.models.organization import Organization
from webhooks.models.tenancy import OrganizationKey, OwnedQuerySet

ERASE_CHUNK, DELIVERIES_PER_TRANSACTION = 200, 2000
#: What is left of an event's data once it is expunged. It is the one JSON that cannot be published.
EXPUNGED = "null"


class EventQuerySet(OwnedQuerySet["Event"]):
    def delete(self) -> tuple[int, dict[str, int]]:
        """Erase events with their deliveries and responses, a chunk to a transaction."""
        count, rows = 0, self.order_by("id").values_list("id", "endpoint_count", "missed_by")
        while chunk := list(rows[:ERASE_CHUNK]):
            for group in in_groups((id, (n or 0) + len(missed or ())) for id, n, missed in chunk):
                with sharing.sparing_writers():
                    erase(group)
            count += len(chunk)
        return count, {Event._meta.label: count}


def in_groups(sizes: Iterable[tuple[str, int]]) -> Iterator[list[str]]:
    """Groups events by their numbers of deliveries. A worker may wait for a group's erasure."""
    group: list[str] = []
    deliveries = 0
    for id, size in sizes:
        if group and deliveries + size > DELIVERIES_PER_TRANSACTION:
            yield group
            group, deliveries = [], 0
        group.append(id)
        deliveries += size
    if group:
        yield group


@transaction.atomic
def erase(event_ids: list[str], *, expired: bool = False) -> None:
    # The lock keeps a replay or a scheduled fan-out from adding a delivery meanwhile.
    sql.execute("SELECT 1 FROM webhooks_event WHERE id IN %s ORDER BY id FOR UPDATE", [event_ids])
    signals.events_erasing.send(Event, event_ids=event_ids, expired=expired)
    sql.execute("DELETE FROM webhooks_event WHERE id IN %s", [event_ids])


class Event(models.Model):
    class Status(models.TextChoices):
        PUBLISHED = "published"
        SCHEDULED = "scheduled"
        CANCELLED = "cancelled"

    id = NameField(primary_key=True, max_length=40, editable=False)
    organization = OrganizationKey(
        Organization, models.CASCADE, related_name="events", db_index=False
    )
    event_type = models.ForeignKey(EventType, models.PROTECT, related_name="events", db_index=False)
    severity = models.CharField(max_length=8, choices=Severity)
    data = models.TextField(help_text="JSON text, as it was published.")
    timestamp = models.DateTimeField(help_text="When the event happened.")
    status = models.CharField(max_length=10, choices=Status)
    is_test = models.BooleanField(default=False)
    endpoint_ids = JSONTextField(null=True, help_text="The endpoints that the publisher named.")
    channels = JSONTextField(null=True, help_text="The channels that the publisher named.")
    missed_by = JSONTextField(null=True, help_text="Recipients that were disabled at fan-out.")
    # Not a PositiveIntegerField: adding its check would read the whole table under a lock.
    endpoint_count = models.IntegerField(
        null=True, help_text="How many endpoints got a delivery at fan-out."
    )
    idempotency_key = NameField(max_length=255, null=True)
    fingerprint = models.CharField(max_length=64, blank=True)
    created_at = models.DateTimeField()
    deliver_at = models.DateTimeField(null=True)
    published_at = models.DateTimeField(null=True, help_text="When it was fanned out.")
    trace = models.TextField(  # noqa: DJ001 - earlier versions insert events without it
        null=True, editable=False, help_text="The publisher's trace context."
    )

    objects = EventQuerySet.as_manager()

    #: The endpoints that get a delivery; set while `event_published` is sent.
    recipients: Sequence[str] = ()

    class Meta:
        default_permissions = ("view", "delete")
        permissions = [
            ("cancel_event", "Can cancel a scheduled event"),
            ("send_event", "Can send a past event to endpoints"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["idempotency_key", "organization"],
                condition=models.Q(idempotency_key__isnull=False),
                name="one_event_per_idempotency_key",
            )
        ]
        indexes = [
            models.Index(fields=["organization", "id"], name="events_of_organization"),
            models.Index(fields=["event_type", "id"], name="events_of_type"),
            models.Index(
                fields=["id"],
                condition=models.Q(status="scheduled") | models.Q(status="cancelled"),
                name="events_unpublished",
            ),
            models.Index(
                fields=["deliver_at"], condition=models.Q(status="scheduled"), name="events_waiting"
            ),
            models.Index(
                fields=["organization", "deliver_at", "id"],
                condition=models.Q(status="scheduled"),
                name="events_waiting_in_turn",
            ),
            models.Index(
                fields=["organization", "published_at", "id"],
                condition=models.Q(missed_by__isnull=False),
                name="events_missed",
            ),
            models.Index(
                fields=["organization", "published_at", "id"],
                condition=models.Q(deliver_at__isnull=False),
                name="events_once_scheduled",
            ),
        ]

    def __str__(self) -> str:
        return self.id

    @property
    def type(self) -> str:
        return self.event_type_id

    @property
    def is_expunged(self) -> bool:
        return self.data == EXPUNGED

    def cancel(self) -> None:
        waiting = Event.objects.filter(pk=self.pk).exclude(status=self.Status.PUBLISHED)
        if not waiting.update(status=self.Status.CANCELLED):
            raise Conflict(
                "This event has been sent out already. Only a scheduled one can be cancelled."
            )
        self.status = self.Status.CANCELLED

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        return Event.objects.filter(pk=self.pk).delete()
