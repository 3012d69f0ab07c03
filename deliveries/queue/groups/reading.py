"""Reading the groups at the front of lanes, which must be locked.

A cycle reads a bounded number of deliveries, since every other endpoint waits for it. Lanes come
in turn, and those that it does not reach keep their places.
"""

import math
from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from deliveries.queue import candidates
from deliveries.queue.capacity import SMALL
from deliveries.queue.groups import forming, membership
from deliveries.queue.groups.forming import Group, Limits
from deliveries.sending.claims import DeliveryRow
from webhooks import sql

ROWS_PER_CYCLE = 1000
#: Lanes often hold less than was asked for. What that saves goes to others, in another query.
MOST_QUERIES = 32
# `status = 'pending'` would mean the same, and let the planner walk every pending delivery.
MEMBERS = f"""
    SELECT {candidates.COLUMNS} FROM deliveries_delivery d
    WHERE batch_key IN %s AND batch_key IS NOT NULL AND finished_at IS NULL
        AND {candidates.HAS_NO_LEASE}
    ORDER BY batch_place
"""


@dataclass(slots=True)
class Front:
    """The first groups of one lane."""

    endpoint_id: str
    limits: Limits
    head: datetime
    wanted: int
    blocker: DeliveryRow | None
    #: False while the worker has memory only for small groups. Then little is read.
    has_memory: bool
    groups: list[Group] = field(default_factory=list)
    is_read: bool = False

    @property
    def most_rows(self) -> float:
        return math.inf if self.has_memory else SMALL // self.limits.member_bytes + 1

    @property
    def ready(self) -> int:
        """How many of the first groups are known in full."""
        first = self.groups[: self.wanted]
        return next((n for n, group in enumerate(first) if not group.is_whole), len(first))


def read(fronts: list[Front], ahead: Mapping[str, candidates.Read], now: datetime) -> None:
    for front in fronts:
        if front.blocker:
            front.groups = forming.cut([front.blocker], front.limits, now, is_all=True)
            front.is_read = True
    _read_queues(deque(front for front in fronts if not front.is_read), ahead, now)
    _read_members(fronts, now)


def _read_queues(
    waiting: deque[Front], ahead: Mapping[str, candidates.Read], now: datetime
) -> None:
    left, share = ROWS_PER_CYCLE, ROWS_PER_CYCLE // max(1, len(waiting))
    for _ in range(MOST_QUERIES):
        fronts, reads, asked = [], {}, 0
        while waiting and asked < left:
            fronts.append(front := waiting.popleft())
            count = front.limits.members * max(1, min(front.wanted, share // front.limits.members))
            count = int(min(count, front.most_rows))
            reads[front.endpoint_id] = candidates.Read(front.head, count + 1)
            asked += count
        if not fronts:
            return
        candidates.read(reads, ahead)
        for front in fronts:
            found = (each := reads[front.endpoint_id]).found
            front.groups = forming.cut(found, front.limits, now, is_all=len(found) < each.count)
            front.is_read, left = True, left - len(found)


def _read_members(fronts: list[Front], now: datetime) -> None:
    """One member that is due brings its whole batch, wherever the others are in the queue."""
    wanted, left = {}, ROWS_PER_CYCLE
    for front in fronts:
        for group in front.groups[: front.wanted]:
            size = membership.size_of(group.key or 0)
            if 0 < size <= front.most_rows and group.due_at <= now and left > 0:
                wanted[front.endpoint_id, group.key] = group
                left -= size
    if not wanted:
        return
    members = defaultdict(list)
    for row in sql.fetch(DeliveryRow, MEMBERS, [[key for _, key in wanted]]):
        members[row.endpoint_id, row.batch_key].append(row)
    for name, group in wanted.items():
        group.rows, group.is_whole = members[name] or group.rows, True
