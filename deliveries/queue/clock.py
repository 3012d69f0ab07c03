"""The start of an engine transaction, and the time within it."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from webhooks import sql

# Queue tables change size faster than their statistics, so the planner is held to the indexes.
# A frozen worker is cut off well within a lease, since the others wait for its lanes.
PREPARE = f"""
    SELECT statement_timestamp(),
        set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true),
        set_config('enable_hashjoin', 'off', true), set_config('enable_mergejoin', 'off', true),
        set_config('enable_sort', 'off', true), set_config('jit', 'off', true),
        set_config('plan_cache_mode', 'force_generic_plan', true),
        {sql.END_IF_FROZEN}
"""


class Clock(NamedTuple):
    """The database's time, tied to this process's monotonic clock."""

    now: datetime
    monotonic: float

    def at(self, monotonic: float) -> datetime:
        return self.now + timedelta(0, monotonic - self.monotonic)

    def seconds_until(self, moment: datetime) -> float:
        return (moment - self.at(time.monotonic())).total_seconds()


def forget_plans() -> None:
    """A plan that was made for a nearly empty table must not outlive it for long."""
    if sql.is_postgresql():
        sql.execute("DISCARD PLANS")


def begin() -> Clock:
    """Call first in a transaction."""
    return begin_soon()()


def begin_soon() -> Callable[[], Clock]:
    started = time.monotonic()
    if not sql.is_postgresql():
        now = datetime.now(UTC)
        return lambda: Clock(now, started)
    rows = sql.execute_soon(PREPARE, [sql.idle_timeout(leases=1 / 3)])
    return lambda: Clock(rows()[0][0], started)
