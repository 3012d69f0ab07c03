"""PostgreSQL sessions that are Tenterhook's own: named, watched, and at read committed.

In the service that is every session. In another project it is those of the worker's own threads.
"""

import secrets
import threading
from collections.abc import Callable
from typing import Any

import psycopg
from django.db import OperationalError, connection
from django.db.backends.signals import connection_created
from psycopg.errors import SerializationFailure

from webhooks.sql import silence
from webhooks.sql.dialects import is_postgresql
from webhooks.sql.queries import execute

# Sessions are found by name: behind a pooler the name follows the client, and the pid changes.
SET_NAME = "SELECT set_config('application_name', %s, false), pg_backend_pid()"
SERVICE, COMMAND = "tenterhook", "tenterhook-command"
ABANDONED_SECONDS = 30
END_ABANDONED = f"""
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE application_name ~ '(^| ){SERVICE}:[0-9a-f]+$'
        AND usename = current_user AND datname = current_database()
        AND state = 'idle in transaction' AND state_change < now() - make_interval(secs => %s)
        AND pid IN (
            SELECT unnest(pg_blocking_pids(pid)) FROM pg_stat_activity
            WHERE wait_event_type = 'Lock'
        )
"""

_thread = threading.local()


def adopt(wrapper: Any, session: psycopg.Connection) -> bool:
    """Name and watch a new connection. Returns whether it goes through a pooler."""
    # A command, such as a migration, runs on the main thread and may take as long as it likes.
    is_command = threading.current_thread() is threading.main_thread()
    tag = f"{COMMAND if is_command else SERVICE}:{secrets.token_hex(6)}"
    watched = silence.watch(session, tag, wrapper.get_connection_params(), is_patient=is_command)
    others = [each for each in wrapper.execute_wrappers if not isinstance(each, Statements)]
    wrapper.execute_wrappers[:] = [Statements(watched), *others]
    # Limits are enforced by locking a row and reading its latest version, which needs this level.
    session.isolation_level = psycopg.IsolationLevel.READ_COMMITTED
    session.autocommit = True
    given = (session.info.parameter_status("application_name") or "")[:30]
    with psycopg.ClientCursor(session) as cursor:
        [(_, pid)] = cursor.execute(SET_NAME, [f"{given} {tag}".strip()])
    return bool(pid != session.info.backend_pid)


def own_this_thread() -> None:
    """Adopt the connections that this thread opens from now on. It must run only our code."""
    _thread.is_ours = True
    connection_created.connect(_adopt_if_ours)


def end_abandoned_sessions(seconds: float = ABANDONED_SECONDS) -> int:
    """End our sessions that block others and have been idle in a transaction for `seconds`.

    Behind a relay or a pooler, the server may never learn that a client has gone.
    """
    return len(execute(END_ABANDONED, [float(seconds)])) if is_postgresql() else 0


class Statements:
    """Counts statements for the watchdog, and retries a serialization failure in autocommit."""

    def __init__(self, watched: silence.Watched) -> None:
        self._watched = watched

    def __call__(self, run: Callable[..., Any], *statement: Any) -> Any:
        self._watched.statements += 1
        try:
            return run(*statement)
        except OperationalError as error:
            session = statement[-1]["connection"].connection
            if not (isinstance(error.__cause__, SerializationFailure) and session.autocommit):
                raise
        # In autocommit it ran at the server's default isolation level, so retry in a transaction.
        # A pooler would lose a default that was set for the session.
        with statement[-1]["connection"].wrap_database_errors, session.transaction():
            return run(*statement)


def _adopt_if_ours(**kwargs: Any) -> None:
    wrapper = kwargs["connection"]
    if not (getattr(_thread, "is_ours", False) and wrapper.alias == connection.alias):
        return
    # Leave a pooled connection alone, since the host project's own code uses it next.
    if is_postgresql() and not wrapper.pool and not silence.is_watched(wrapper.connection):
        adopt(wrapper, wrapper.connection)
