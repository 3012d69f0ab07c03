"""Keeps the garbage collector from deadlocking SQLite's writers, in any project that has this app.

On Python 3.11 a cursor keeps a statement that failed. Django never closes the cursor of a `BEGIN`,
and its errors are reference cycles, so the collector frees that cursor later, on any thread. That
resets the statement, which waits for the connection's mutex. A connection holds its mutex while it
waits for the write lock, so if the collecting thread has that lock, all wait until the timeout.
"""

import sqlite3
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.db.backends.signals import connection_created
from django.dispatch import receiver


@receiver(connection_created)
def _protect(connection: Any, **kwargs: Any) -> None:
    if connection.vendor == "sqlite" and _release_on_error not in connection.execute_wrappers:
        # First, because the end of an `execute_wrapper()` block removes the last.
        connection.execute_wrappers.insert(0, _release_on_error)


def _release_on_error(run: Callable[..., Any], *statement: Any) -> Any:
    try:
        return run(*statement)
    except Exception:
        # A query with no rows leaves the cursor with no statement and, unlike closing, usable.
        with suppress(sqlite3.Error):
            statement[-1]["cursor"].cursor.execute("SELECT 1 WHERE 0")
        raise
