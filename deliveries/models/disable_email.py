from django.db import models

from webhooks.models import Endpoint


class DisableEmail(models.Model):
    """The email about an automatic disabling, kept until the mail server has taken it."""

    endpoint = models.ForeignKey(Endpoint, models.CASCADE, related_name="+")
    reason = models.CharField(max_length=24, choices=Endpoint.DisabledReason)
    last_error = models.TextField(blank=True)
    tries = models.PositiveIntegerField(default=0)
    next_try_at = models.DateTimeField(db_index=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Email about {self.endpoint_id}"
