"""Hand-written SQL for the hot paths, where building ORM queries would cost more than running them.

A query is written once, for PostgreSQL. For SQLite its row locks are dropped, since an immediate
transaction already excludes other writers. `IN %s` takes a list on both.
"""

from webhooks.sql import cursors  # noqa: F401 - connects its receiver
from webhooks.sql.availability import (
    explain,
    is_contention,
    is_unavailable,
    may_have_committed,
    recover,
    was_unavailable_within,
)
from webhooks.sql.dialects import Row, is_postgresql
from webhooks.sql.queries import execute, fetch, fetch_column, fetch_for_each, now
from webhooks.sql.sessions import end_abandoned_sessions, own_this_thread
from webhooks.sql.transactions import END_IF_FROZEN, brief_transaction, idle_timeout, try_lock
from webhooks.sql.writes import Writes, adding, insert, insert_returning, replacing

__all__ = [
    "END_IF_FROZEN",
    "Row",
    "Writes",
    "adding",
    "brief_transaction",
    "end_abandoned_sessions",
    "execute",
    "explain",
    "fetch",
    "fetch_column",
    "fetch_for_each",
    "idle_timeout",
    "insert",
    "insert_returning",
    "is_contention",
    "is_postgresql",
    "is_unavailable",
    "may_have_committed",
    "now",
    "own_this_thread",
    "recover",
    "replacing",
    "try_lock",
    "was_unavailable_within",
]
