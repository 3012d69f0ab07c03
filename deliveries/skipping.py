"""Ending pending deliveries without sending them. Each function needs its lane's lock."""

from collections.abc import Collection
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple, Protocol
from uuid import UUID

from django.db import transaction
from django.dispatch import receiver

from deliveries import notices
from deliveries.engine import clock, lanes
from deliveries.models import Delivery, Lease
from deliveries.tallying import Counts
from webhooks import signals, sql
from webhooks.errors import Conflict
from webhooks.models import Endpoint

CHUNK = 500
SKIP = """
    UPDATE deliveries_delivery
    SET status = 'skipped', reason = %s, finished_at = %s, next_attempt_at = NULL
    WHERE id IN %s AND status = 'pending' RETURNING id, endpoint_id
"""
END_OF_TIME = datetime.max.replace(tzinfo=UTC)
# A locked row is being erased, and waiting for it could deadlock.
IN_LINE = """
    SELECT id, endpoint_id, counted FROM deliveries_delivery d
    WHERE endpoint_id = %s AND status = 'pending' AND next_attempt_at <= %s
        AND NOT EXISTS (SELECT 1 FROM deliveries_lease l WHERE l.delivery_id = d.id)
    ORDER BY next_attempt_at, id LIMIT %s FOR NO KEY UPDATE SKIP LOCKED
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


def skip_waiting(endpoint_id: str, deleted: bool, now: datetime, counts: Counts) -> bool:
    """Skip a chunk of a closed endpoint's line. Returns whether more may be left."""
    found = sql.fetch(Found, IN_LINE, [endpoint_id, END_OF_TIME, CHUNK])
    skip(found, "deleted" if deleted else "disabled", now, counts)
    return len(found) == CHUNK


def skip_over_quota(
    refused: Collection[Identified], kept: Collection[Identified], now: datetime, counts: Counts
) -> None:
    """Skip those refused and, while at it, a chunk of the new deliveries behind them."""
    endpoint_ids, spared = {each.endpoint_id for each in refused}, {each.id for each in kept}
    share = CHUNK // len(endpoint_ids)
    behind = [row for id in endpoint_ids for row in sql.fetch(Found, IN_LINE, [id, now, share])]
    new = [row for row in behind if not row.counted and row.id not in spared]
    skip([*refused, *new], "quota", now, counts)


def skip_one(delivery: Delivery) -> None:
    """An operator gives up on a pending delivery, which frees those ordered behind it.

    One that is in flight is skipped if that attempt fails.
    """
    lease = Lease.objects.filter(delivery_id=delivery.id)
    # Outside the lane's lock: a worker takes its leases first and its lanes second.
    while not lease.update(skip=True):
        with transaction.atomic():
            now, writes, counts = clock.begin().now, sql.Writes(), Counts()
            if not lanes.lock([delivery.endpoint_id]) or lease.exists():
                continue
            if not skip([delivery], "manual", now, counts):
                raise Conflict("Only a pending delivery can be skipped.")
            counts.write(writes)
            writes.send()
            notices.look_again([delivery.endpoint_id], resume=True)
            return


@receiver(signals.endpoint_changed)
def _on_endpoint_changed(endpoint: Endpoint, **kwargs: Any) -> None:
    notices.look_again([endpoint.id], resume=True)
    if not endpoint.enabled:
        # After the commit, so that the lane is locked for a moment only. Workers skip the rest.
        transaction.on_commit(partial(_skip_first_chunk, endpoint.id), robust=True)


@transaction.atomic
def _skip_first_chunk(endpoint_id: str) -> None:
    now, writes, counts = clock.begin().now, sql.Writes(), Counts()
    closed = Endpoint.with_deleted.filter(id=endpoint_id, enabled=False)
    if lanes.lock([endpoint_id]):
        for deleted_at in closed.values_list("deleted_at", flat=True):
            skip_waiting(endpoint_id, deleted_at is not None, now, counts)
        counts.write(writes)
        writes.send()
