"""How long work shares: organizations take turns, and SQLite's other writers get in."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from webhooks import sql

LONGEST_REST = 0.5

_rested_at = 0.0


class Rotation:
    """Goes round the organizations by id, so that one waits for one turn of each other."""

    def __init__(self, column: str) -> None:
        self._column = column
        #: The organization that had the last turn in this process.
        self.last = ""

    def next(self, rows: QuerySet, *order: Any, count: int = 1) -> list[Any]:
        """The first rows of the organizations whose turn it is. The caller then sets `last`."""
        rows = rows.order_by(self._column, *order)
        later = rows.filter(**{f"{self._column}__gt": self.last})
        return list(later[:count]) or list(rows[:count])


@contextmanager
def sparing_writers() -> Iterator[None]:
    """Goes around each transaction of long work.

    SQLite has one writer, and the others poll for its lock. So all the long work of a process
    together rests for twice as long as it writes.
    """
    global _rested_at
    if sql.is_postgresql() or connection.in_atomic_block:
        yield
        return
    while (seconds := _rested_at - time.monotonic()) > 0:
        time.sleep(seconds)
    started = time.monotonic()
    yield
    now = time.monotonic()
    _rested_at = max(_rested_at, now) + min(2 * (now - started), LONGEST_REST)
