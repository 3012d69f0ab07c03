"""Whether the database would take a write, found out without writing and without hanging."""

import shutil
import threading
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Generic, TypeVar

from django.db import Error, connection, transaction
from psycopg.errors import ConfigurationLimitExceeded, DiskFull

from webhooks import sql

T = TypeVar("T")

SECONDS = 4
READ_ONLY = "The database is read-only."
DISK_FULL = "The database's disk is full."
NO_STANDBY = "Commits are waiting for the database's synchronous standby."
STATE = """
    SELECT current_setting('transaction_read_only')::bool, EXISTS (
        SELECT FROM pg_stat_activity
        WHERE wait_event = 'SyncRep' AND query_start < now() - interval '3 seconds'
    ), set_config('work_mem', '64kB', true)
"""
# A row can still be rewritten on a full disk. This needs a new file, of about 40 kB.
SPILL = "SELECT count(*) FROM generate_series(1, 3000)"
SQLITE_LEAST_BYTES = 64 * 1024


def refusal() -> str:
    """Why a write would fail, or an empty string. Raises if the database does not respond."""
    return _of_postgresql() if sql.is_postgresql() else _of_sqlite()


def _of_postgresql() -> str:
    try:
        with transaction.atomic():
            [(is_read_only, lacks_standby, _)] = sql.execute(STATE)
            sql.execute(SPILL)
    except Error as error:
        if isinstance(error.__cause__, DiskFull):
            return DISK_FULL
        if isinstance(error.__cause__, ConfigurationLimitExceeded):  # temp_file_limit is 0.
            return READ_ONLY if is_read_only else ""
        raise
    return READ_ONLY if is_read_only else NO_STANDBY if lacks_standby else ""


def _of_sqlite() -> str:
    file = Path(connection.settings_dict["NAME"])
    if file.exists() and shutil.disk_usage(file).free < SQLITE_LEAST_BYTES:
        return DISK_FULL
    try:
        sql.execute("DELETE FROM deliveries_heartbeat WHERE false")
    except Error as error:
        if "READONLY" in getattr(error.__cause__, "sqlite_errorname", ""):
            return READ_ONLY
        raise
    return ""


class TimedRead(Generic[T]):
    """Runs `read` on a new connection, once for all who ask at the same time."""

    def __init__(self, read: Callable[[], T]) -> None:
        self._read, self._lock = read, threading.Lock()
        self._running: Future[T] | None = None

    def result(self) -> T:
        """Raises TimeoutError after `SECONDS`."""
        if connection.in_atomic_block:  # Another connection could wait for this very transaction.
            return self._read()
        with self._lock:
            if self._running is None or self._running.done():
                self._running = Future()
                threading.Thread(target=self._run, args=[self._running], daemon=True).start()
            running = self._running
        return running.result(SECONDS)

    def _run(self, future: Future[T]) -> None:
        try:
            sql.own_this_thread()
            try:
                result = self._read()
            finally:
                connection.close()
        except Exception as error:
            future.set_exception(error)
        else:
            future.set_result(result)
