"""Transactions and locks for background work that several processes may start at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction
from psycopg import IsolationLevel

from webhooks.conf import conf
from webhooks.sql.dialects import is_postgresql
from webhooks.sql.queries import execute, execute_soon

READ_COMMITTED = IsolationLevel.READ_COMMITTED
#: Makes the server end a transaction that is idle for an `idle_timeout`, which frees its locks.
END_IF_FROZEN = "set_config('idle_in_transaction_session_timeout', %s, true)"


def idle_timeout(leases: float) -> str:
    return str(int(max(2, conf().lease_seconds * leases) * 1000))


def read_committed() -> None:
    """Call first in a transaction. A session from a host project's pool may have another level."""
    is_outermost = is_postgresql() and connection.commit_on_exit and not connection.savepoint_ids
    if is_outermost and connection.connection.isolation_level != READ_COMMITTED:
        execute_soon("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")


@contextmanager
def brief_transaction() -> Iterator[None]:
    """A transaction that the server ends if this process freezes, so that its locks are freed."""
    with transaction.atomic():
        read_committed()
        if is_postgresql():
            execute(f"SELECT {END_IF_FROZEN}", [idle_timeout(leases=1)])
        yield


def try_lock(name: str) -> bool:
    """Take the named lock until the transaction ends, without waiting. Returns whether it did."""
    query = "SELECT pg_try_advisory_xact_lock(hashtextextended(%s, 0))"
    return not is_postgresql() or execute(query, [f"tenterhook:{name}"])[0][0]
