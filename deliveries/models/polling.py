"""What a polling endpoint has beyond any other. Its deliveries are ordinary pending ones."""

from django.db import models

from deliveries.models.internal import Internal
from webhooks.models.fields import NameField

#: The name of the kind.
POLLING = "polling"


class Inbox(Internal):
    """A polling endpoint's key. Its row lock gives the endpoint's poll leases one writer.

    The lane's lock would not do, since workers wait for that one.
    """

    endpoint_id = NameField(primary_key=True, max_length=40)
    key_digest = NameField(max_length=64, unique=True)
    #: The key's last characters.
    key_hint = models.CharField(max_length=8)
    #: To within a minute.
    polled_at = models.DateTimeField(null=True)
    #: The `number` of the latest lease.
    last_number = models.BigIntegerField(db_default=0)


class PollLease(Internal):
    """A delivery that a poll has taken. When the lease ends, it becomes an attempt in the log."""

    delivery_id = models.UUIDField(primary_key=True)
    endpoint_id = NameField(max_length=40)
    #: For protocols that acknowledge all of a consumer's leases up to a number.
    consumer = models.TextField(blank=True)
    number = models.BigIntegerField()
    taken_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    envelope = models.TextField()
    #: As JSON.
    headers = models.TextField()

    class Meta(Internal.Meta):
        indexes = [
            models.Index(fields=["endpoint_id", "expires_at"], name="poll_leases_of_endpoint")
        ]
