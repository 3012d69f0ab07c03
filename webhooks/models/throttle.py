import hashlib
import math
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import models
from django.utils import timezone

from webhooks import sql
from webhooks.errors import TooFrequent
from webhooks.models.fields import NameField

COUNT = """
    INSERT INTO webhooks_throttle AS t (subject, uses, resets_at) VALUES (%s, 1, %s)
    ON CONFLICT (subject) DO UPDATE SET
        uses = CASE WHEN t.resets_at <= %s THEN 1 ELSE t.uses + 1 END,
        resets_at = CASE WHEN t.resets_at <= %s THEN excluded.resets_at ELSE t.resets_at END
    RETURNING uses, resets_at
"""


class Count(NamedTuple):
    uses: int
    resets_at: datetime


class ThrottleManager(models.Manager["Throttle"]):
    def spend(self, subject: str, *, limit: int, seconds: int, of: str = "") -> None:
        """Count one use, and raise `TooFrequent` beyond `limit` uses in `seconds`.

        `of` names what an organization is using, for the message: "tests a minute".
        """
        now = timezone.now()
        resets_at = now + timedelta(seconds=seconds)
        [count] = sql.fetch(Count, COUNT, [_digest(subject), resets_at, now, now])
        if count.uses > limit:
            wait = max(1, math.ceil((count.resets_at - now).total_seconds()))
            cause = f": the limit is {limit:,} {of}" if of else ""
            raise TooFrequent(wait, f"Too many requests{cause}.")

    def prolong(self, subject: str, *, seconds: int) -> None:
        resets_at = timezone.now() + timedelta(seconds=seconds)
        self.filter(subject=_digest(subject)).update(resets_at=resets_at)

    def forget(self, subject: str) -> None:
        self.filter(subject=_digest(subject)).delete()


class Throttle(models.Model):
    """A counter of recent uses. It lives in the database so that it holds across processes."""

    subject = NameField(primary_key=True, max_length=64)
    uses = models.PositiveIntegerField()
    resets_at = models.DateTimeField()

    objects = ThrottleManager()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.subject


def _digest(subject: str) -> str:
    return hashlib.sha256(subject.encode(errors="replace")).hexdigest()
