from django.db import models

from deliveries.models.internal import Internal
from webhooks.models import Endpoint
from webhooks.models.endpoint import reasons


class DisableEmail(Internal):
    """The email about an automatic disabling, kept until the mail server has taken it.

    One that the server refused for good stays, to show that nobody was told.
    """

    endpoint = models.ForeignKey(Endpoint, models.CASCADE, related_name="+")
    reason = models.CharField(max_length=24, choices=reasons)
    last_error = models.TextField(blank=True)
    tries = models.PositiveIntegerField(default=0)
    next_try_at = models.DateTimeField(null=True, db_index=True, help_text="Empty once given up.")
    refused_at = models.DateTimeField(null=True)
    refusal = models.TextField(blank=True, db_default="", help_text="The mail server's words.")

    def __str__(self) -> str:
        return f"Email about {self.endpoint_id}"
