"""Cutting the front of a lane into groups. It makes no query."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from deliveries.queue import rate_limits
from deliveries.sending import kinds
from deliveries.sending.claims import DeliveryRow, EndpointRow
from deliveries.sending.scripts.transforming import SMALL_BODY
from webhooks.endpoints import batches
from webhooks.endpoints.kinds import HTTP
from webhooks.models.profile import MAX_RETRIES

#: A guess at what a body adds to an event's data. The attempt checks the real length.
ENVELOPE_BYTES = 200
#: What a member costs besides its data. It makes the memory for bodies bound their number too.
MEMBER_BYTES = 512
MOST_WITH_A_SCRIPT = 32
#: How long a filling batch is left alone for each member, once it has more than a few.
SHORTEST_REST, LONGEST_REST, FEW = timedelta(milliseconds=1), timedelta(milliseconds=10), 10


class Limits(NamedTuple):
    members: int
    size: int
    wait: timedelta = timedelta(0)
    is_batch: bool = False
    member_bytes: int = MEMBER_BYTES


@dataclass(slots=True)
class Group:
    rows: list[DeliveryRow]
    #: No member, and nothing behind it in the queue, is due before this.
    head_at: datetime
    due_at: datetime
    #: That of a batch that has been claimed before.
    key: int | None = None
    #: False while it may have members that have not been read.
    is_whole: bool = True

    def memory(self, limits: Limits) -> int:
        return sum(row.size for row in self.rows) + limits.member_bytes * (len(self.rows) - 1)

    def rests_until(self, limits: Limits, now: datetime) -> datetime | None:
        """Halfway to when it should be full. Otherwise each new event would have it read again."""
        count = len(self.rows)
        if self.due_at <= now or count <= FEW:
            return None
        halfway = (now - self.head_at) * (limits.members - count) / count / 2
        rest = min(max(halfway, SHORTEST_REST * count), LONGEST_REST * count)
        return min(self.due_at, now + rest)


def limits_of(endpoint: EndpointRow) -> Limits | None:
    """None where deliveries go one by one."""
    if batch := endpoint.batching:
        wait = timedelta(seconds=batch.max_wait_seconds)
        return Limits(batch.max_events, batch.max_bytes, wait, is_batch=True)
    if endpoint.kind == HTTP or endpoint.ordered or not (kind := kinds.of(endpoint)):
        return None
    # A rate limit is meant for messages, and a service may take only some of a call's.
    if kind.most_per_call <= 1 or rate_limits.of(endpoint):
        return None
    count = min(kind.most_per_call, batches.MOST_EVENTS)
    size = min(kind.bytes_per_call, batches.MOST_BYTES)
    if endpoint.encrypted_transformation:  # It may make any body this long.
        return Limits(min(count, MOST_WITH_A_SCRIPT), size, member_bytes=SMALL_BODY)
    return Limits(count, size)


def cut(found: list[DeliveryRow], limits: Limits, now: datetime, *, is_all: bool) -> list[Group]:
    """In the queue's order, up to the first that is not due. `is_all` says that none follows."""
    groups: list[Group] = []
    filling: Group | None = None
    seen, size = set[int](), 0
    for row in found:
        head_at = row.next_attempt_at
        assert head_at
        is_new = head_at == row.created_at  # It may be newer than the cycle's reading of the clock.
        due_at = min(head_at, now) if is_new else head_at
        key = row.batch_key if limits.is_batch else None
        if key in seen:
            continue
        size += row.size + ENVELOPE_BYTES
        if filling and (key or due_at > now or size > limits.size or not _belongs(row, filling)):
            filling.due_at, filling = min(filling.due_at, due_at), None
        if key or due_at > now:
            groups.append(Group([row], head_at, due_at, key, is_whole=False))
            if not key or due_at > now:
                return groups
            seen.add(key)
            continue
        if not filling:
            groups.append(filling := Group([], head_at, due_at + limits.wait))
            size = row.size + ENVELOPE_BYTES
        filling.rows.append(row)
        is_full = len(filling.rows) == limits.members or size >= limits.size
        if is_full or not is_new:  # Someone may be waiting for what is sent again.
            filling.due_at = min(filling.due_at, due_at)
        if is_full:
            filling = None
    if filling and not is_all:
        filling.due_at, filling.is_whole = now, False
    elif not is_all:
        groups.append(Group([row], row.next_attempt_at or now, now, is_whole=False))
    return groups


def _belongs(row: DeliveryRow, group: Group) -> bool:
    """A batch has one retry schedule, so what is to be sent only once stays apart."""
    return (row.retries_used > MAX_RETRIES) == (group.rows[0].retries_used > MAX_RETRIES)
