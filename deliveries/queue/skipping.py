"""Ending pending deliveries without sending them. Each function needs its lane's lock."""

from collections.abc import Collection
from datetime import UTC, datetime
from typing import NamedTuple, Protocol
from uuid import UUID

from deliveries.counters.tallies import Counts
from webhooks import sql

CHUNK = 500
SKIP = """
    UPDATE deliveries_delivery
    SET status = 'skipped', reason = %s, finished_at = %s, next_attempt_at = NULL,
        encrypted_changes = NULL, batch_key = NULL, batch_place = NULL
    WHERE id IN %s AND status = 'pending' RETURNING id, endpoint_id
"""
END_OF_TIME = datetime.max.replace(tzinfo=UTC)
# A locked row is being erased, and waiting for it could deadlock.
QUEUED = """
    SELECT id, endpoint_id, counted FROM deliveries_delivery d
    WHERE endpoint_id = %s AND status = 'pending' AND next_attempt_at <= %s
        AND NOT EXISTS (SELECT 1 FROM deliveries_lease l WHERE l.delivery_id = d.id)
    ORDER BY next_attempt_at, id LIMIT %s FOR NO KEY UPDATE SKIP LOCKED
"""
FREE = """
    SELECT id, endpoint_id, counted FROM deliveries_delivery WHERE id IN %s
    FOR NO KEY UPDATE SKIP LOCKED
"""


class Identified(Protocol):
    @property
    def id(self) -> UUID: ...
    @property
    def endpoint_id(self) -> str: ...


class Found(NamedTuple):
    id: UUID
    endpoint_id: str
    counted: bool = False


def skip(deliveries: Collection[Identified], reason: str, now: datetime, counts: Counts) -> int:
    if not deliveries:
        return 0
    skipped = sql.fetch(Found, SKIP, [reason, now, sorted(each.id for each in deliveries)])
    for each in skipped:
        counts.moved(each.id, each.endpoint_id, "pending", "skipped")
    return len(skipped)


def skip_unless_locked(
    deliveries: Collection[Identified], reason: str, now: datetime, counts: Counts
) -> None:
    """Whoever has locked one may be waiting for its lane, and is ending or requeueing it."""
    if deliveries:
        skip(sql.fetch(Found, FREE, [[each.id for each in deliveries]]), reason, now, counts)


def skip_waiting(endpoint_id: str, deleted: bool, now: datetime, counts: Counts) -> bool:
    """Skip a chunk of a closed endpoint's queue. Returns whether more may be left."""
    found = sql.fetch(Found, QUEUED, [endpoint_id, END_OF_TIME, CHUNK])
    skip(found, "deleted" if deleted else "disabled", now, counts)
    return len(found) == CHUNK


def skip_over_quota(
    refused: Collection[Identified],
    kept: Collection[Identified],
    now: datetime,
    counts: Counts,
    reason: str = "quota",
) -> None:
    """Skip those refused and, while at it, a chunk of the new deliveries behind them."""
    endpoint_ids, spared = {each.endpoint_id for each in refused}, {each.id for each in kept}
    share = CHUNK // len(endpoint_ids)
    behind = [row for id in endpoint_ids for row in sql.fetch(Found, QUEUED, [id, now, share])]
    new = [row for row in behind if not row.counted and row.id not in spared]
    skip_unless_locked([*refused, *new], reason, now, counts)
