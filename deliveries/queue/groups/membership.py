"""Keeping a batch together, from its first claim until it ends or is split.

Its members share a key, and each has a place. The claim stores both in the leases, and whoever
ends the leases copies them to the deliveries that are still pending. So they outlive a killed
worker, and a batch that succeeds at once never writes them to the log.
"""

import secrets
from collections import defaultdict
from collections.abc import Iterable

from deliveries.queue.groups.forming import Group, Limits
from deliveries.sending.claims import Claim
from webhooks import sql

#: A key ends in its batch's size, so that a cycle knows what it will cost to read the members.
SIZE_BITS = 12
NONE: sql.Row = {"batch_key": None, "batch_place": None}


def size_of(key: int) -> int:
    return key % (1 << SIZE_BITS)


def unite(claims: list[Claim], group: Group, limits: Limits) -> None:
    """Make one request of a group's claims."""
    claims[0].followers, claims[0].group_size = claims[1:], group.memory(limits)
    for place, claim in enumerate(claims):
        claim.place = place
    if limits.is_batch:
        _join(claims, group.key)
        _share_retries(claims)


def _join(claims: list[Claim], key: int | None = None) -> None:
    """Make these a batch. It keeps its key unless it has lost a member."""
    if not key or size_of(key) != len(claims):
        key = secrets.randbits(63 - SIZE_BITS) << SIZE_BITS | len(claims)
    for place, claim in enumerate(claims):
        claim.batch_key, claim.batch_place = key, place


def _share_retries(claims: list[Claim]) -> None:
    """A batch follows one retry schedule: that of the member with the most retries left."""
    used = min(claim.delivery.retries_used for claim in claims)
    for claim in claims:
        if claim.delivery.retries_used != used:
            claim.delivery = claim.delivery._replace(retries_used=used)


def is_divisible(claim: Claim) -> bool:
    return claim.batch_key is not None and size_of(claim.batch_key) > 1


def split(members: Iterable[Claim]) -> None:
    """Make two batches of each that these belong to."""
    by_batch = defaultdict(list)
    for claim in members:
        by_batch[claim.batch_key].append(claim)
    for claims in by_batch.values():
        middle = (len(claims) + 1) // 2
        _join(claims[:middle])
        _join(claims[middle:])


def columns(claim: Claim, *, is_pending: bool) -> sql.Row:
    """What to change in the delivery as its lease ends."""
    if claim.batch_key and is_pending:
        return {"batch_key": claim.batch_key, "batch_place": claim.batch_place}
    return NONE if claim.delivery.batch_key else {}
