from datetime import timedelta
from typing import Self

from django.db import models

from deliveries.models.internal import Internal
from webhooks import sql
from webhooks.conf import conf
from webhooks.models.fields import NameField

BEATS_MISSED = 3.5


class HeartbeatQuerySet(models.QuerySet["Heartbeat"]):
    def alive(self) -> Self:
        silence = timedelta(seconds=conf().sweep_seconds * BEATS_MISSED)
        return self.filter(seen_at__gt=sql.now() - silence)

    def workers(self) -> Self:
        return self.filter(name__startswith=Heartbeat.WORKER)


class Heartbeat(Internal):
    """When a worker, the sweep or the pruning was last seen running."""

    SWEEP, PRUNE, WORKER = "sweep", "prune", "worker:"

    name = NameField(primary_key=True, max_length=120)
    seen_at = models.DateTimeField()
    problem = models.TextField(blank=True, help_text="What keeps a worker from sending.")
    #: How many requests a worker can hold. Empty before it first sends, and for an earlier release.
    slots = models.PositiveIntegerField(null=True)

    objects = HeartbeatQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def beat(cls, name: str, problem: str = "", slots: int | None = None) -> None:
        row = {"name": name, "seen_at": sql.now(), "problem": problem, "slots": slots}
        sql.insert(cls, [row], sql.replacing(["name"], ["seen_at", "problem", "slots"]))
