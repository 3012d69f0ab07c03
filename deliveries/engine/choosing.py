"""Choosing what to send next: a few deliveries from each lane, in turn."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from deliveries.engine.claims import DeliveryRow, EndpointRow
from deliveries.engine.pacing import LaneRow
from deliveries.engine.room import Room
from webhooks import ids, sql

# A lane whose next body does not fit steps aside this long, so that those behind it are reached.
MAKE_WAY = timedelta(seconds=0.25)
UNCLAIMED = f"""
    SELECT {", ".join(f'"{name}"' for name in DeliveryRow._fields)} FROM deliveries_delivery d
    WHERE status = 'pending'
        AND NOT EXISTS (SELECT 1 FROM deliveries_lease l WHERE l.delivery_id = d.id)
"""
# Starting from the lane's head passes over the index entries of deliveries already sent.
FRONT = f"""
    {UNCLAIMED} AND endpoint_id = %(lane)s AND next_attempt_at >= %(head)s
    ORDER BY next_attempt_at, id LIMIT %(count)s
"""
TESTS = f"""
    {UNCLAIMED} AND endpoint_id = %(lane)s AND next_attempt_at IS NULL
    ORDER BY next_attempt_at, id LIMIT 1000
"""


@dataclass(slots=True)
class Turn:
    """One lane's part in a cycle."""

    lane: LaneRow
    endpoint: EndpointRow
    wanted: int
    front: list[DeliveryRow] = field(default_factory=list)
    taken: int = 0
    makes_way_until: datetime | None = None

    @property
    def chosen(self) -> list[DeliveryRow]:
        return self.front[: self.taken]

    def next_at(self) -> datetime | None:
        """When the first delivery not taken may go."""
        if self.taken == len(self.front):
            return None
        due_at = self.front[self.taken].next_attempt_at
        assert due_at
        due_at = self.makes_way_until or due_at
        is_lone = len(self.front) == 1
        return due_at if is_lone else max(due_at, self.lane.cool_until or due_at)


def tests(endpoint_ids: set[str]) -> list[DeliveryRow]:
    """Test messages wait for nothing: neither the line, nor a pause, nor the in-flight cap."""
    return sql.fetch_for_each(DeliveryRow, TESTS, [{"lane": id} for id in endpoint_ids])


def choose(ready: list[tuple[LaneRow, EndpointRow]], room: Room, now: datetime) -> list[Turn]:
    """`ready` holds open lanes, the one that has waited longest first."""
    ready = ready[: room.batch]
    each = max(2, -(-room.batch // len(ready))) if ready else 0
    turns = [
        Turn(lane, endpoint, min(each, _wanted(lane, endpoint, now))) for lane, endpoint in ready
    ]
    _read_fronts(turns)
    hungry = turns
    while hungry := [turn for turn in hungry if _take_one(turn, room, now)]:
        pass
    for turn in turns:
        _advance(turn, now)
    return turns


def _wanted(lane: LaneRow, endpoint: EndpointRow, now: datetime) -> int:
    allowance = lane.allowance(endpoint, now)
    return min(lane.free(endpoint), allowance.available) if allowance else lane.free(endpoint)


def _read_fronts(turns: list[Turn]) -> None:
    fronts = defaultdict(list)
    if blockers := [turn.lane.blocker_id for turn in turns if turn.lane.blocker_id]:
        for delivery in sql.fetch(DeliveryRow, f"{UNCLAIMED} AND id IN %s", [blockers]):
            fronts[delivery.endpoint_id].append(delivery)
    # One more than is wanted shows when the lane is next due. An ordered lane is read from its
    # very start, since an earlier delivery's notice may be in another worker's hands.
    arguments = [
        {
            "lane": turn.endpoint.id,
            "head": ids.EPOCH if turn.endpoint.ordered else turn.lane.head_at,
            "count": turn.wanted + 1,
        }
        for turn in turns
        if turn.endpoint.id not in fronts
    ]
    blocked = set(fronts)
    for delivery in sql.fetch_for_each(DeliveryRow, FRONT, arguments):
        fronts[delivery.endpoint_id].append(delivery)
    for turn in turns:
        turn.front = fronts[turn.endpoint.id]
        if turn.endpoint.id not in blocked:
            turn.lane.blocker_id = None


def _take_one(turn: Turn, room: Room, now: datetime) -> bool:
    next_at = turn.next_at()
    if turn.taken >= turn.wanted or next_at is None or next_at > now:
        return False
    size, organization_id = turn.front[turn.taken].size, turn.endpoint.organization_id
    if not room.has_memory_for(size, organization_id, turn.lane.share):
        turn.makes_way_until = now + MAKE_WAY
        return False
    if not room.take(size, organization_id, turn.lane.share):
        return False
    turn.taken += 1
    turn.lane.in_flight += 1
    return True


def _advance(turn: Turn, now: datetime) -> None:
    lane, rest = turn.lane, turn.front[turn.taken :]
    if turn.taken and (allowance := lane.allowance(turn.endpoint, now)):
        lane.rate_at = allowance.spend(turn.taken)
    if turn.endpoint.ordered:
        if turn.taken:
            lane.blocker_id = turn.front[0].id
        lane.head_at = ids.EPOCH if turn.front else None
    else:
        lane.head_at = rest[0].next_attempt_at if rest else None
