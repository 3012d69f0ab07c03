"""The one place that decides whether an error means that the database is unavailable for now."""

import math
import sqlite3
import time

import psycopg
from django.db import Error, InterfaceError, OperationalError, connection
from psycopg import errors

# psycopg files these under other classes than OperationalError.
ENDED_BY_THE_SERVER = (errors.IdleInTransactionSessionTimeout, errors.TransactionTimeout)
LOST_STATEMENT = (errors.InvalidSqlStatementName, errors.DuplicatePreparedStatement)
#: A conflict with another transaction. The connection is still usable.
CONTENTION = (errors.DeadlockDetected, errors.LockNotAvailable, errors.SerializationFailure)
PROGRAM_LIMIT = "54"  # A class of SQLSTATE. Retrying would exceed the same limit again.
SQLITE_CODES = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_INTERRUPT,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_NOMEM,
    sqlite3.SQLITE_PROTOCOL,
    sqlite3.SQLITE_READONLY,
}
POOLER_HINT = (
    "A connection pooler has lost a prepared statement. "
    "Set DATABASE_NO_PREPARE=true, or in your own project remove the option prepare_threshold."
)

_last_unavailable = -math.inf


def is_unavailable(error: BaseException) -> bool:
    """Whether the same work may succeed later, on a new connection, with nothing changed."""
    if not isinstance(error, Error):
        return False
    cause = error.__cause__
    if isinstance(cause, sqlite3.Error):
        # On SQLite, a missing table and a syntax error are OperationalErrors too.
        return getattr(cause, "sqlite_errorcode", 0) & 0xFF in SQLITE_CODES
    if isinstance(cause, errors.FeatureNotSupported):
        # A migration has changed a column under a prepared statement.
        return cause.diag.source_function == "RevalidateCachedQuery"
    if isinstance(cause, (errors.ReadOnlySqlTransaction, *ENDED_BY_THE_SERVER, *LOST_STATEMENT)):
        return True
    is_operational = isinstance(error, OperationalError | InterfaceError)
    return is_operational and not _sqlstate(error).startswith(PROGRAM_LIMIT)


def is_contention(error: BaseException) -> bool:
    return isinstance(error.__cause__, CONTENTION)


def may_have_committed(error: BaseException) -> bool:
    """Whether the connection was lost, so that a commit's result would be unknown."""
    state = _sqlstate(error)
    is_lost = not state or state.startswith(("08", "57P"))
    return is_lost and isinstance(error.__cause__, psycopg.Error) and is_unavailable(error)


def recover(error: BaseException) -> None:
    """Drop this thread's connection, so that the next one finds the server that takes writes."""
    global _last_unavailable
    if is_contention(error):
        return
    if is_unavailable(error):
        _last_unavailable = time.monotonic()
    if not connection.in_atomic_block:
        connection.close()


def was_unavailable_within(seconds: float) -> bool:
    """Whether this process has found the database unavailable in the last `seconds`."""
    return time.monotonic() < _last_unavailable + seconds


def explain(error: BaseException) -> str:
    """The error as one line for the log, with a hint if a pooler caused it."""
    text = " ".join(str(error).split())
    return f"{text}. {POOLER_HINT}" if isinstance(error.__cause__, LOST_STATEMENT) else text


def _sqlstate(error: BaseException) -> str:
    return getattr(error.__cause__, "sqlstate", None) or ""
