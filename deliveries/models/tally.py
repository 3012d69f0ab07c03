"""Running counts, so that no page or scrape has to count the log."""

from django.db import models

from deliveries.models.internal import Internal
from webhooks.models.fields import NameField


class TallyEntry(Internal):
    """Changes to the counts, written with the work that they count and folded in later."""

    changes = models.TextField()


class Tally(Internal):
    """One count over the whole installation, for a minute, an hour or all time."""

    MINUTE, HOUR, EVER = 60, 3600, 0

    span = models.PositiveIntegerField()
    start = models.BigIntegerField(help_text="Unix time.")
    name = NameField(max_length=40)
    value = models.BigIntegerField()

    class Meta(Internal.Meta):
        constraints = [models.UniqueConstraint(fields=["span", "start", "name"], name="one_tally")]


class EndpointTally(Internal):
    """One endpoint's counts for one hour."""

    endpoint_id = NameField(max_length=40)
    start = models.BigIntegerField(help_text="Unix time.", db_index=True)
    pending = models.BigIntegerField()
    succeeded = models.BigIntegerField()
    failed = models.BigIntegerField()
    skipped = models.BigIntegerField()
    attempts = models.BigIntegerField()
    failed_attempts = models.BigIntegerField()
    duration_ms = models.BigIntegerField()

    class Meta(Internal.Meta):
        constraints = [
            models.UniqueConstraint(fields=["endpoint_id", "start"], name="one_endpoint_tally")
        ]


class FailureEntry(Internal):
    """Changes to the failure counts. Not in `TallyEntry`: an earlier release would drop them."""

    changes = models.TextField()


class FailureTally(Internal):
    """The failed deliveries of one event type or organization, in one step of the dashboard."""

    #: Named as the log's filters are.
    EVENT_TYPE, ORGANIZATION = "event_type", "organization"

    span = models.PositiveIntegerField()
    kind = NameField(max_length=16)
    start = models.BigIntegerField(help_text="Unix time.")
    name = NameField(max_length=128)
    value = models.BigIntegerField()

    class Meta(Internal.Meta):
        constraints = [
            models.UniqueConstraint(
                fields=["span", "kind", "start", "name"], name="one_failure_tally"
            )
        ]
