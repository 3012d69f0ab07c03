"""When each API key was last used. It costs one write per key and minute, which never waits."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta

from django.db import Error, transaction
from django.utils import timezone

from webhooks import sql

PRECISION = timedelta(minutes=1)
NOTE = """
    UPDATE webhooks_apikey SET last_used_at = %s WHERE id IN (
        SELECT id FROM webhooks_apikey WHERE id IN %s FOR NO KEY UPDATE SKIP LOCKED
    )
"""


def note(stored: dict[str, datetime | None]) -> None:
    """Record that these keys are in use. `stored` has each one's `last_used_at`, by id."""
    now = timezone.now()
    if stale := [id for id, at in stored.items() if at is None or now - at >= PRECISION]:
        # A database that is read-only or busy must still serve reads. The next call tries again.
        with suppress(Error), _without_waiting(), transaction.atomic():
            sql.execute(NOTE, [now, stale])


@contextmanager
def _without_waiting() -> Iterator[None]:
    """SQLite has no row locks to skip: a write waits for any other."""
    if sql.is_postgresql():
        yield
        return
    [(usual,)] = sql.execute("PRAGMA busy_timeout")
    sql.execute("PRAGMA busy_timeout = 0")
    try:
        yield
    finally:
        sql.execute(f"PRAGMA busy_timeout = {usual:d}")
