"""Taking, renewing and ending leases."""

import threading
from collections.abc import Callable, Collection
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from django.db import transaction

from deliveries.models import Lease
from deliveries.sending.claims import Claim
from webhooks import sql
from webhooks.conf import conf

RENEWALS_PER_LEASE = 5
# Each lease has a token of its own, so this matches no later lease of the same delivery.
OURS = "delivery_id IN %s AND token IN %s"
RENEW = f"""
    UPDATE deliveries_lease SET expires_at = %s, doubted = false WHERE delivery_id IN (
        SELECT delivery_id FROM deliveries_lease WHERE {OURS} FOR UPDATE SKIP LOCKED
    )
"""
# The lock makes an erasure wait for this transaction, or shows that it came first.
STILL_THERE = f"""
    SELECT id FROM deliveries_delivery WHERE id = ANY (ARRAY(
        SELECT delivery_id FROM deliveries_lease WHERE {OURS} FOR UPDATE
    )) ORDER BY id FOR NO KEY UPDATE
"""

_unconfirmed = threading.local()


class Present(NamedTuple):
    id: UUID


class Ended(NamedTuple):
    #: The tokens that were still good, and for each whether an operator asked for a skip.
    skips: dict[int, bool]
    #: Their deliveries, except those that have been erased.
    delivery_ids: set[UUID]


def renew_seconds() -> float:
    return conf().lease_seconds / RENEWALS_PER_LEASE


def take(claims: Collection[Claim], now: datetime, writes: sql.Writes) -> None:
    until = _end_from(now)
    plain, batched = [], []
    for claim in claims:
        row: sql.Row = {
            "delivery_id": claim.delivery.id,
            "endpoint_id": "" if claim.place else claim.endpoint.id,
            "token": claim.token,
            "expires_at": until,
        }
        if claim.batch_key:
            batched.append(row | {"batch_key": claim.batch_key, "batch_place": claim.batch_place})
        else:
            plain.append(row)
    writes.insert(Lease, plain)
    writes.insert(Lease, batched)
    _unconfirmed.claims = claims
    transaction.on_commit(pop_unconfirmed)


def pop_unconfirmed() -> Collection[Claim]:
    """The claims of this thread's last transaction, if it was not seen to commit."""
    claims: Collection[Claim] = getattr(_unconfirmed, "claims", ())
    _unconfirmed.claims = ()
    return claims


def renew(claims: Collection[Claim]) -> None:
    """Passes over a locked lease, whose outcome is being recorded."""
    sql.execute(RENEW, [_end_from(sql.now()), *_identify(claims)])


def end(claims: Collection[Claim]) -> Callable[[], Ended]:
    """End the leases that are still ours, and lock their deliveries."""
    if not claims:
        return lambda: Ended({}, set())
    ours = _identify(claims)
    present = sql.fetch_soon(Present, STILL_THERE, ours)
    query = f"DELETE FROM deliveries_lease WHERE {OURS} RETURNING token, skip"
    rows = sql.execute_soon(query, ours)
    return lambda: Ended({token: bool(skip) for token, skip in rows()}, {id for (id,) in present()})


def _end_from(now: datetime) -> datetime:
    return now + timedelta(seconds=conf().lease_seconds)


def _identify(claims: Collection[Claim]) -> list[list[object]]:
    return [[claim.delivery.id for claim in claims], [claim.token for claim in claims]]
