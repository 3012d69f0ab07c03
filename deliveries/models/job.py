from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Self
from uuid import UUID

from django.db import models
from django.db.models.functions import Coalesce

from deliveries.models.internal import Internal
from webhooks import ids, sql
from webhooks.errors import Conflict
from webhooks.models.fields import JSONTextField, NameField

NEVER = datetime(9000, 1, 1, tzinfo=UTC)
#: The columns of a feed or a catch-up that has queued nothing yet.
UNFED = {"after": UUID(int=0), "fed_at": ids.EPOCH, "level": 0, "due_at": ids.EPOCH}


def new_job_id() -> str:
    return f"job_{ids.uuid_at(datetime.now(UTC)).hex}"


class JobQuerySet(models.QuerySet["Job"]):
    def running(self) -> Self:
        return self.filter(status=Job.Status.RUNNING)

    def with_step_at(self) -> models.QuerySet:
        """The running jobs, each with the time when its next step may run."""
        return self.running().annotate(step_at=Coalesce("newer_due_at", "due_at"))


class Job(models.Model):
    """Long work that workers do in short steps. Each step stores where the next begins."""

    class Kind(models.TextChoices):
        RECOVERY = "recovery"
        RETRY = "retry"
        REPLAY = "replay"
        BROADCAST = "broadcast"

    class Status(models.TextChoices):
        RUNNING = "running"
        FINISHED = "finished"
        FAILED = "failed"
        CANCELLED = "cancelled"

    class Stage(models.TextChoices):
        ENABLING = "enabling", "Enabling endpoints"
        COLLECTING = "collecting", "Finding the events that disabled endpoints missed"
        COUNTING = "counting", "Counting deliveries"
        FINDING = "finding", "Finding the deliveries that match"
        QUEUEING = "queueing", "Queueing deliveries at each endpoint's pace"
        PUBLISHING = "publishing", "Publishing to each organization, at the workers' pace"

    id = NameField(primary_key=True, max_length=40, default=new_job_id, editable=False)
    kind = models.CharField(max_length=20, choices=Kind)
    since = models.DateTimeField(null=True)
    until = models.DateTimeField(
        null=True, help_text="For a recovery with none, when it had enabled its endpoints."
    )
    organization_id = NameField(max_length=128, null=True, help_text="Null stands for all.")
    filters = JSONTextField(null=True, help_text="What else limits the deliveries that it covers.")
    enable = models.BooleanField(default=False)
    status = models.CharField(max_length=10, choices=Status, default=Status.RUNNING)
    stage = models.CharField(max_length=10, choices=Stage)
    cursor = JSONTextField(null=True, help_text="How far the stage has come.")
    enabled = models.PositiveIntegerField(default=0, help_text="Endpoints enabled so far.")
    queued = models.PositiveBigIntegerField(default=0, help_text="Deliveries queued so far.")
    total = models.PositiveBigIntegerField(default=0, help_text="Deliveries found so far.")
    error = models.TextField(blank=True, help_text="Why it failed.")
    created_at = models.DateTimeField()
    due_at = models.DateTimeField(help_text="When the next step may run.")
    #: The second release ignores a filter that it does not know, and fails a kind. Such a job has
    #: its time here, and a `due_at` of NEVER, so that release's workers leave it alone.
    newer_due_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    #: What a broadcast publishes. Its type and channels choose endpoints, so they are `filters`.
    event = JSONTextField(null=True, editable=False)
    idempotency_key = NameField(max_length=255, null=True, editable=False)

    objects = JobQuerySet.as_manager()

    class Meta:
        default_permissions = ("add", "view")
        permissions = [
            ("cancel_job", "Can cancel a job"),
            ("broadcast_job", "Can broadcast an event to every organization"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["idempotency_key"],
                condition=models.Q(idempotency_key__isnull=False),
                name="one_job_per_idempotency_key",
            )
        ]
        indexes = [
            models.Index(fields=["due_at"], condition=models.Q(status="running"), name="jobs_due")
        ]

    def __str__(self) -> str:
        return self.id

    def hide_from_earlier_workers(self) -> None:
        self.newer_due_at, self.due_at = self.due_at, NEVER

    def feed(self, endpoint_ids: Iterable[str]) -> None:
        """Note that there are deliveries to queue for these endpoints."""
        rows = [{"job_id": self.id, "endpoint_id": id, **UNFED} for id in endpoint_ids]
        sql.insert(Feed, rows, "ON CONFLICT DO NOTHING")

    def cancel(self) -> None:
        """What has been enabled stays so, and what has been queued is sent."""
        self.end(self.Status.CANCELLED)
        if self.status != self.Status.CANCELLED:
            raise Conflict(f"This job has {self.status} already.")

    def end(self, status: Status, error: str = "") -> None:
        """Unless it has ended already."""
        running = Job.objects.running().filter(id=self.id)
        running.update(status=status, error=error, finished_at=sql.now())
        self.feeds.all().delete()
        self.refresh_from_db()


class Paced(Internal):
    """How far one endpoint's deliveries have been queued, by `jobs.feeding`."""

    endpoint_id = NameField(max_length=40)
    #: The last delivery that was looked at.
    after = models.UUIDField()
    #: When its queue was last topped up, and how many of the job's deliveries it then held.
    fed_at = models.DateTimeField()
    level = models.PositiveIntegerField()

    class Meta(Internal.Meta):
        abstract = True


class Feed(Paced):
    """An endpoint for which a job has deliveries left to queue."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="feeds", db_index=False)
    due_at = models.DateTimeField()

    class Meta(Internal.Meta):
        indexes = [models.Index(fields=["job", "due_at"], name="feeds_in_turn")]
        constraints = [
            models.UniqueConstraint(fields=["job", "endpoint_id"], name="one_feed_per_endpoint")
        ]


class CatchUp(Paced):
    """An endpoint's latest pass over its retrying deliveries."""

    organization_id = NameField(max_length=128)
    #: The success that started it. It covers the deliveries that last failed before this.
    recovered_at = models.DateTimeField()
    #: Empty once the pass has ended.
    due_at = models.DateTimeField(null=True)

    class Meta(Internal.Meta):
        indexes = [
            models.Index(
                fields=["organization_id", "due_at"],
                condition=models.Q(due_at__isnull=False),
                name="catch_ups_in_turn",
            )
        ]
        constraints = [
            models.UniqueConstraint(fields=["endpoint_id"], name="one_catch_up_per_endpoint")
        ]


class Match(Internal):
    """A delivery that a job has found. It may have been sent or erased since."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="matches", db_index=False)
    endpoint_id = NameField(max_length=40)
    delivery_id = models.UUIDField()
    #: The id of a delivery or an event, where a job has both. `delivery_id` is then its place.
    item = NameField(max_length=40, null=True)

    class Meta(Internal.Meta):
        indexes = [
            models.Index(fields=["job", "endpoint_id", "delivery_id"], name="matches_in_order")
        ]
