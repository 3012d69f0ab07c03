"""Starting and ending outages. Any number of workers may try, and each is reported once."""

import logging
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db import IntegrityError
from django.dispatch import Signal

from deliveries.models import Outage
from webhooks import signals, sql, times
from webhooks.conf import conf
from webhooks.events import operational

logger = logging.getLogger(__name__)

#: A worker that cannot send says so at least once in a sweep's time.
SILENT_SWEEPS = 2.5
LONGEST_RETRY_SECONDS = 300
LATEST = """
    SELECT started_at, ended_at FROM deliveries_outage WHERE kind = 'widespread'
    ORDER BY id DESC LIMIT 1
"""


class Span(NamedTuple):
    started_at: datetime
    ended_at: datetime | None

    def covers(self, attempt_started_at: datetime) -> bool:
        """An attempt that began before the end may time out after it."""
        return attempt_started_at < (self.ended_at or self.started_at + longest())

    def retry_seconds(self, now: datetime) -> float:
        """A long outage makes few attempts, and a short one is soon over."""
        a_tenth = (now - self.started_at).total_seconds() / 10
        return min(max(a_tenth, conf().sweep_seconds), LONGEST_RETRY_SECONDS)


def longest() -> timedelta:
    return timedelta(hours=min(conf().outage_hours, 24 * 365))


def latest_widespread() -> Span | None:
    return next(iter(sql.fetch(Span, LATEST)), None)


def prolong(kind: Outage.Kind, **changes: str) -> bool:
    """Returns whether one is going on."""
    return bool(Outage.objects.ongoing().filter(kind=kind).update(seen_at=sql.now(), **changes))


def confirm(kind: Outage.Kind, cause: str) -> None:
    """Start an outage of this kind, unless one is going on."""
    if prolong(kind, cause=cause):
        return
    now = sql.now()
    with suppress(IntegrityError), sql.brief_transaction():
        outage = Outage.objects.create(kind=kind, cause=cause, started_at=now, seen_at=now)
        _announce(signals.outage_started, outage)
        logger.error("An outage has started. %s", cause)


def end(outage: Outage, *, timed_out: bool = False) -> None:
    """Unless it has been confirmed since it was read."""
    with sql.brief_transaction():
        outage.ended_at = sql.now()
        unchanged = Outage.objects.ongoing().filter(id=outage.id, seen_at=outage.seen_at)
        if unchanged.update(ended_at=outage.ended_at, timed_out=timed_out):
            _announce(signals.outage_ended, outage)
            news = "has lasted for WEBHOOKS_OUTAGE_HOURS" if timed_out else "is over"
            logger.warning("The outage %s, so failures count against endpoints again.", news)


def end_local_if_over() -> None:
    for outage in Outage.objects.ongoing().filter(kind=Outage.Kind.LOCAL):
        if sql.now() - outage.seen_at > timedelta(seconds=conf().sweep_seconds * SILENT_SWEEPS):
            end(outage)


def _announce(signal: Signal, outage: Outage) -> None:
    moments = {"started_at": outage.started_at, "ended_at": outage.ended_at}
    data = {name: times.iso(moment, "seconds") for name, moment in moments.items() if moment}
    operational.announce([(signal, {"kind": str(outage.kind), "cause": outage.cause, **data})])
