"""The tables through which workers share out the work. They hold nothing that the log lacks."""

from django.db import models

from deliveries.models.internal import Internal
from webhooks.models.fields import NameField

IS_SCHEDULED = models.Q(due_at__isnull=False)


class Notice(Internal):
    """Tells workers to look at an endpoint. Insert-only, so that a publisher locks nothing."""

    endpoint_id = NameField(max_length=40)
    #: The `next_attempt_at` of a delivery that joined the queue, if one did.
    due_at = models.DateTimeField(null=True)
    has_test = models.BooleanField()
    #: A person asked for the delivery, which ends any pause.
    resume = models.BooleanField()


class Speed(models.IntegerChoices):
    """What an endpoint's last attempt showed. The slower, the less of a worker it may have."""

    QUICK = 0
    NEW = 1
    SLOW = 2
    HANGING = 3


class Lane(Internal):
    """An endpoint's queue. Its row lock guards the concurrency limit, order, rate and health."""

    endpoint_id = NameField(primary_key=True, max_length=40)
    #: No unclaimed delivery is due before this; empty when none waits.
    head_at = models.DateTimeField(null=True)
    #: When the lane can next be served. Within a line, workers take lanes in this order.
    due_at = models.DateTimeField(null=True)
    #: Where it waits for a slot (see `queue.lines`). Empty while it only waits for `due_at`.
    line = NameField(max_length=130, db_default="")
    speed = models.PositiveSmallIntegerField(db_default=Speed.NEW.value)
    #: The concurrency limit.
    width = models.PositiveIntegerField()
    #: Only earlier releases keep this. The leases say what is in flight.
    in_flight = models.PositiveIntegerField()
    #: Failures in a row: attempts that got no response, or were told to slow down.
    strikes = models.PositiveIntegerField()
    paused_until = models.DateTimeField(null=True)
    #: After failures, a backlog waits until this time. A single delivery does not.
    #: A batched endpoint's lane is not read before it either.
    cool_until = models.DateTimeField(null=True)
    #: When the endpoint's rate limit allows the next request.
    rate_at = models.DateTimeField(null=True)
    #: For an ordered endpoint, the delivery that must finish before any other starts.
    blocker_id = models.UUIDField(null=True)

    class Meta(Internal.Meta):
        indexes = [
            models.Index(fields=["line", "due_at"], condition=IS_SCHEDULED, name="lanes_in_line")
        ]


class Lease(Internal):
    """A worker's claim on a delivery. Only the one who deletes it may record the outcome."""

    delivery_id = models.UUIDField(primary_key=True)
    #: Empty for all but the first of a group, so that counting by it counts requests.
    endpoint_id = NameField(max_length=40)
    token = models.BigIntegerField()
    expires_at = models.DateTimeField()
    #: A sweep found it overdue, and gave its holder a last chance to renew.
    doubted = models.BooleanField(db_default=False)
    #: An operator asked to skip the delivery while it was in flight.
    skip = models.BooleanField(db_default=False)
    batch_key = models.BigIntegerField(null=True)
    batch_place = models.SmallIntegerField(null=True)

    class Meta(Internal.Meta):
        indexes = [models.Index(fields=["endpoint_id", "expires_at"], name="leases_of_endpoint")]


class SharedRate(Internal):
    """The one row behind WEBHOOKS_RATE_LIMIT."""

    id = models.PositiveSmallIntegerField(primary_key=True)
    rate_at = models.DateTimeField()
