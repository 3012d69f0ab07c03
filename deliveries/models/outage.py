from typing import Self

from django.db import models

from deliveries.models.internal import Internal


class OutageQuerySet(models.QuerySet["Outage"]):
    def ongoing(self) -> Self:
        return self.filter(ended_at=None).order_by("id")


class Outage(Internal):
    """A time when requests failed on our side."""

    class Kind(models.TextChoices):
        LOCAL = "local", "A worker could not send"
        WIDESPREAD = "widespread", "Most endpoints failed together"

    kind = models.CharField(max_length=10, choices=Kind)
    cause = models.TextField()
    started_at = models.DateTimeField()
    seen_at = models.DateTimeField(help_text="When it was last confirmed.")
    ended_at = models.DateTimeField(null=True)
    timed_out = models.BooleanField(default=False, help_text="WEBHOOKS_OUTAGE_HOURS ended it.")

    objects = OutageQuerySet.as_manager()

    class Meta(Internal.Meta):
        constraints = [
            models.UniqueConstraint(
                fields=["kind"], condition=models.Q(ended_at=None), name="one_outage_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return self.cause
