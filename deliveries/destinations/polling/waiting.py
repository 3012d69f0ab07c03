"""Waiting until an endpoint has something to take.

Only the database is asked. So publishers and workers do nothing for a waiting poll, and a replay,
the end of a lease or of a pause, and a late commit all end the wait alike.
"""

from collections.abc import Collection
from contextvars import ContextVar
from typing import Protocol

from deliveries.destinations.polling.keys import Poller
from deliveries.destinations.polling.taking import IS_BLOCKED, IS_FREE, IS_OF_PENDING, OWN_LEASES
from deliveries.queue import clock
from deliveries.queue.endpoints import IS_PAUSED
from webhooks import sql

PENDING = """
    SELECT id FROM deliveries_delivery d
    WHERE d.endpoint_id = asked.value AND status = 'pending' AND next_attempt_at IS NOT NULL
    ORDER BY next_attempt_at {0}, id {0} LIMIT {1}
"""
# Only the ends of a queue are read, so that its leases cost the other waiting polls nothing. What
# lies between leased ones is taken by the poll that acknowledges those, or by any new poll.
READY = f"""
    SELECT asked.value FROM {{}} WHERE CASE WHEN ({PENDING.format("ASC", 1)}) IS NULL THEN false
    ELSE (
        SELECT CASE
            WHEN {IS_PAUSED} THEN false
            WHEN {IS_BLOCKED} THEN false
            ELSE coalesce(
                (SELECT 1 FROM ({PENDING.format("DESC", 8)}) d WHERE {IS_FREE} LIMIT 1),
                (SELECT 1 FROM ({PENDING.format("ASC", 1)}) d WHERE {IS_FREE}),
                (SELECT 1 FROM (SELECT delivery_id {OWN_LEASES} <= %s
                    ORDER BY expires_at DESC LIMIT 8) p WHERE {IS_OF_PENDING} LIMIT 1)
            ) IS NOT NULL
        END FROM webhooks_endpoint e WHERE e.id = asked.value
    ) END
"""
ON_POSTGRESQL = READY.replace("%s", "statement_timestamp()").format(
    "unnest(%s::text[]) AS asked (value)"
)
ON_SQLITE = READY.format("json_each(%s) AS asked")


class Holder(Protocol):
    """`tenterhook serve` gives each request one. It can wait with no thread and no connection."""

    #: Whether the request has been run before.
    is_repeat: bool

    def hold(self, poller: Poller, seconds: float, *, only_waits: bool) -> bool:
        """Keep this run's response back for so long, counted from the first run, and run the
        request again once the endpoint is `ready`. False if too many are waiting.

        With `only_waits`, the same request needs no run while its endpoint has nothing.
        """


holder: ContextVar[Holder | None] = ContextVar("holder", default=None)


def ready(endpoint_ids: Collection[str]) -> list[str]:
    """Those of the endpoints whose next poll would take something. It is one round trip."""
    if not sql.is_postgresql():
        times = [sql.now()] * READY.count("%s")
        return sql.fetch_column(str, ON_SQLITE, [list(endpoint_ids), *times])
    with sql.pipelined():
        clock.begin_soon()  # It pins the planner to the indexes.
        found = sql.execute_soon(ON_POSTGRESQL, [list(endpoint_ids)])
    return [id for (id,) in found()]
