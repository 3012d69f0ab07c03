from contextlib import suppress
from datetime import datetime
from typing import Any, Self

from django.db import models
from django.db.models import Q, Subquery
from django.db.models.lookups import IsNull
from django.dispatch import receiver

from deliveries.models.attempt import Attempt, Error, Trigger
from deliveries.wire import rendering
from webhooks import ids, signals
from webhooks.encryption import WrongKey, decrypt, encrypt
from webhooks.models import Endpoint, Event, EventType, Organization
from webhooks.models.tenancy import OwnedQuerySet

NOT_RECEIVED_STATUSES = ("failed", "skipped")
# Not `status__in`: SQLite uses a partial index only for a query that repeats its condition.
NOT_RECEIVED = Q(*(("status", status) for status in NOT_RECEIVED_STATUSES), _connector=Q.OR)
RETRYING = Q(status="pending", error__gt="")
#: Retrying deliveries are counted up to this many, so that no count grows with the log.
MOST_COUNTED = 100_000
# A test has no place in the queue: it goes at once.
HAS_A_TIME = ~Q(status="pending") | Q(next_attempt_at__isnull=False) | Q(trigger="test")


def has_no(related: models.QuerySet) -> Q:
    """Like `~Exists`, for which PostgreSQL reads the whole table if it expects few matches."""
    return Q(IsNull(Subquery(related.order_by().values("pk")[:1]), True))


class DeliveryQuerySet(OwnedQuerySet["Delivery"]):
    # Ids ascend with `created_at`, and every index of the log ends in the id.

    def since(self, moment: datetime) -> Self:
        return self.filter(id__gte=ids.first_uuid_at(moment))

    def until(self, moment: datetime) -> Self:
        return self.filter(id__lt=ids.first_uuid_at(moment))

    def pending(self) -> Self:
        return self.filter(status=Delivery.Status.PENDING)

    def retrying(self) -> Self:
        return self.filter(RETRYING)

    def count_retrying(self) -> int:
        # The order keeps the planner on the index that holds only these.
        return self.retrying().order_by("endpoint_id", "id")[:MOST_COUNTED].count()


def _copied(model: type[models.Model]) -> models.ForeignKey:
    """A reference with no constraint: checking it would lock a row that every publisher shares."""
    return models.ForeignKey(
        model, models.DO_NOTHING, related_name="deliveries", db_index=False, db_constraint=False
    )


def reasons() -> list[tuple[str, Any]]:
    """A function, so that a new reason needs no migration."""
    return Delivery.Reason.choices


class Delivery(models.Model):
    class Status(models.TextChoices):
        PENDING = "pending"
        SUCCEEDED = "succeeded"
        FAILED = "failed"
        SKIPPED = "skipped"

    class Reason(models.TextChoices):
        EXHAUSTED = "exhausted", "It ran out of retries"
        GONE = "gone", "The endpoint responded with 410 Gone"
        DEAD_URL = "dead_url", "The chat service no longer accepts the URL"
        MISSING = "missing", "The destination no longer exists"
        REFUSED = "refused", "The destination can never accept this message"
        INTERNAL_ERROR = "internal_error", "An error in the sender stopped it"
        DISABLED = "disabled", "The endpoint was disabled"
        DELETED = "deleted", "The endpoint was deleted"
        QUOTA = "quota", "The organization was over its daily quota"
        PLAN = "plan", "The organization's plan included no webhooks"
        MANUAL = "manual", "It was skipped by hand"
        CANCELLED = "cancelled", "The transformation cancelled it"
        SCRIPT_ERROR = "script_error", "The transformation failed"
        EXPUNGED = "expunged", "The event's data was expunged"
        UNREAD = "unread", "No poll acknowledged it in time"

    id = models.UUIDField(primary_key=True, editable=False)
    event = models.ForeignKey(Event, models.CASCADE, related_name="deliveries", db_index=False)
    endpoint = _copied(Endpoint)
    organization = _copied(Organization)
    event_type = _copied(EventType)
    status = models.CharField(max_length=10, choices=Status)
    reason = models.CharField(max_length=16, choices=reasons, blank=True, db_default="")
    trigger = models.CharField(
        max_length=10, choices=Trigger, help_text="What asked for the next, or the last, attempt."
    )
    attempt_count = models.PositiveIntegerField(db_default=0)
    retries_used = models.PositiveSmallIntegerField(
        db_default=0, help_text="The place in the retry schedule. Sending again resets it."
    )
    #: Not a positive field, since adding that one's constraint would read the whole log.
    early_attempts = models.SmallIntegerField(
        null=True, editable=False, help_text="How many catching up has given it. Null is none."
    )
    counted = models.BooleanField(db_default=False, help_text="The quota has been charged.")
    #: Workers budget memory by it, so it becomes the body's length if a script makes a long one.
    size = models.PositiveIntegerField(help_text="The length of the event's data.")
    #: The envelope.
    frame = models.TextField(
        blank=True, db_default="", help_text="The body around the data, fixed by the first attempt."
    )
    #: The method, URL and headers that a script chose, while automatic retries need them.
    encrypted_changes = models.TextField(null=True, editable=False)  # noqa: DJ001
    script_error = models.TextField(null=True, editable=False)  # noqa: DJ001
    status_code = models.PositiveSmallIntegerField(null=True, help_text="Of the latest attempt.")
    error = models.CharField(
        max_length=10, choices=Error, blank=True, db_default="", help_text="Of the latest attempt."
    )
    created_at = models.DateTimeField(help_text="When the event was fanned out.")
    next_attempt_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    #: While it waits in a batch that has been claimed before (see `queue.groups.membership`).
    batch_key = models.BigIntegerField(null=True, editable=False)
    batch_place = models.SmallIntegerField(null=True, editable=False)
    #: How many attempts came before it was last sent again by hand. Only its retries need this.
    resent_after = models.IntegerField(null=True, editable=False)

    objects = DeliveryQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "deliveries"
        default_permissions = ("view",)
        permissions = [
            ("retry_delivery", "Can retry a delivery"),
            ("skip_delivery", "Can skip a pending delivery"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["event", "endpoint"], name="one_delivery_per_endpoint"),
            models.CheckConstraint(condition=HAS_A_TIME, name="pending_delivery_has_a_time"),
        ]
        indexes = [
            models.Index(
                fields=["endpoint", "next_attempt_at", "id"],
                condition=Q(status="pending"),
                name="deliveries_in_line",
            ),
            models.Index(fields=["endpoint", "id"], name="deliveries_of_endpoint"),
            models.Index(fields=["organization", "id"], name="deliveries_of_organization"),
            models.Index(fields=["event_type", "id"], name="deliveries_of_type"),
            models.Index(fields=["status", "id"], name="deliveries_by_status"),
            models.Index(
                fields=["error", "id"], condition=Q(error__gt=""), name="deliveries_by_error"
            ),
            models.Index(
                fields=["endpoint", "id"], condition=NOT_RECEIVED, name="deliveries_not_received"
            ),
            # Without the status in it, SQLite would prefer `deliveries_by_status`.
            models.Index(
                fields=["status", "endpoint", "id"], condition=RETRYING, name="deliveries_retrying"
            ),
            models.Index(
                fields=["batch_key"],
                condition=Q(batch_key__isnull=False),
                name="deliveries_of_batch",
            ),
        ]

    def __str__(self) -> str:
        return str(self.id)

    @property
    def is_test(self) -> bool:
        return self.trigger == Trigger.TEST

    @property
    def retrying(self) -> bool:
        """Whether it is pending, and its latest attempt failed."""
        return self.status == self.Status.PENDING and bool(self.error)

    @property
    def body(self) -> str | None:
        """What the latest attempt sent; None before the first."""
        return self.body_of(self.attempts.last()) if self.frame else None

    def body_of(self, attempt: Attempt | None) -> str | None:
        if not (attempt and attempt.transformed_method):
            return rendering.body(self.frame, self.event.data).decode()
        earlier = self.attempts.filter(number__lte=attempt.number, transformed_body__isnull=False)
        return attempt.transformed_body or earlier.values_list("transformed_body", flat=True).last()


@receiver(signals.reencrypting)
def reencrypt_changes(**kwargs: Any) -> None:
    rows = Delivery.objects.filter(status="pending", encrypted_changes__isnull=False).order_by("id")
    page = rows
    while found := list(page.values_list("id", "encrypted_changes")[:500]):
        for id, token in found:
            with suppress(WrongKey):  # Sending it again by hand needs none of this.
                again = encrypt(decrypt(token or ""))
                rows.filter(id=id, encrypted_changes=token).update(encrypted_changes=again)
        page = rows.filter(id__gt=found[-1][0])
