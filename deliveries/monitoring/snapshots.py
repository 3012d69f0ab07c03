"""What keeps PostgreSQL from removing dead rows, which every claim then has to step over."""

import re
from typing import NamedTuple

from django.db import ProgrammingError, transaction
from psycopg.errors import InsufficientPrivilege

from webhooks import sql
from webhooks.sql.sessions import COMMAND, SERVICE

#: The dashboard warns from either age on. docs/alerts.yml has the same two.
OLD_SECONDS, OLD_TRANSACTIONS = 300, 50_000
KINDS = {
    "session": "A session",
    "replica": "A replica with hot_standby_feedback",
    "slot": "A replication slot",
    "prepared": "A prepared transaction",
}
# A snapshot holds back only its own database, and VACUUM's holds back nothing. A transaction that
# has written holds back all of them. Every later snapshot is as old as it, so it wins a tie.
OLDEST = """
    SELECT kind, coalesce(name, ''), coalesce(owner, ''), coalesce(state, ''), pid, age(xid),
        extract(epoch FROM clock_timestamp() - since)::float
    FROM (
        SELECT 'session' AS kind, application_name AS name, usename::text AS owner, state, pid,
            xid, xact_start AS since, has_written
        FROM pg_stat_activity,
            LATERAL (VALUES (backend_xid, true), (backend_xmin, false)) held (xid, has_written)
        WHERE pid <> pg_backend_pid() AND (has_written OR datname = current_database())
            AND pid NOT IN (SELECT pid FROM pg_stat_progress_vacuum)
        UNION ALL
        SELECT 'replica', application_name, usename, NULL, pid, backend_xmin, NULL, false
        FROM pg_stat_replication
        UNION ALL
        SELECT 'slot', slot_name, NULL, CASE WHEN active THEN 'active' ELSE 'inactive' END,
            active_pid, xmin, NULL, false
        FROM pg_replication_slots
        UNION ALL
        SELECT 'prepared', gid, owner, NULL, NULL, transaction, prepared, true
        FROM pg_prepared_xacts
    ) holders
    WHERE xid IS NOT NULL ORDER BY age(xid) DESC, has_written DESC, since LIMIT 1
"""
# Each of our connections has a name of its own, which would be a new series in /metrics.
CONNECTION_ID = re.compile(rf"\b({SERVICE}|{COMMAND}):[0-9a-f]+$")


class Snapshot(NamedTuple):
    #: One of `KINDS`, or empty when no snapshot is held.
    kind: str = ""
    name: str = ""
    user: str = ""
    state: str = ""
    pid: int | None = None
    #: How many transactions have written since it was taken. Every role may see this.
    transactions: int | None = 0
    #: None for a replica, a slot or a hidden session.
    seconds: float | None = 0

    @property
    def holder(self) -> str:
        return KINDS.get(self.kind, "")

    @property
    def is_hidden(self) -> bool:
        """Whether it is another role's session, whose state and start ours may not see."""
        return self.kind == "session" and not self.state

    @property
    def is_old(self) -> bool:
        return (self.seconds or 0) > OLD_SECONDS or (self.transactions or 0) > OLD_TRANSACTIONS


#: For a role from which the server's views have been revoked.
UNKNOWN = Snapshot(transactions=None, seconds=None)


def oldest() -> Snapshot | None:
    """None on SQLite."""
    if not sql.is_postgresql():
        return None
    try:
        with transaction.atomic():
            [found] = sql.fetch(Snapshot, OLDEST) or [Snapshot()]
    except ProgrammingError as error:
        if isinstance(error.__cause__, InsufficientPrivilege):
            return UNKNOWN
        raise
    return found._replace(name=CONNECTION_ID.sub(r"\1", found.name))
