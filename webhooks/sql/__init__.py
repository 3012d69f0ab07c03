"""Hand-written SQL for the hot paths, where building ORM queries would cost more than running them.

A query is written once, for PostgreSQL. For SQLite its row locks are dropped, since an immediate
transaction already excludes other writers. `IN %s` takes a list on both.
"""

from webhooks.sql import cursors  # It connects its receiver.
from webhooks.sql.availability import (
    explain,
    is_contention,
    is_unavailable,
    may_have_committed,
    recover,
    was_unavailable_within,
)
from webhooks.sql.bounds import Bound, Budget
from webhooks.sql.dialects import Row, is_postgresql
from webhooks.sql.pipelines import pipelined
from webhooks.sql.queries import (
    Soon,
    execute,
    execute_soon,
    fetch,
    fetch_column,
    fetch_for_each,
    fetch_for_each_soon,
    fetch_soon,
    now,
)
from webhooks.sql.sessions import end_abandoned_sessions, own_this_thread
from webhooks.sql.transactions import (
    END_IF_FROZEN,
    brief_transaction,
    idle_timeout,
    read_committed,
    try_lock,
)
from webhooks.sql.writes import Writes, adding, insert, insert_returning, replacing
