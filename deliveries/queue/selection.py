"""Choosing what to send next: organizations take turns, and so do each one's lanes."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import chain, islice, zip_longest
from typing import TypeVar

from deliveries.queue import candidates
from deliveries.queue.capacity import SMALL, Capacity
from deliveries.queue.groups import forming, reading
from deliveries.queue.pacing import LaneRow
from deliveries.sending.claims import DeliveryRow, EndpointRow
from webhooks import ids

T = TypeVar("T")
Open = tuple[LaneRow, EndpointRow]

# A lane whose next body does not fit is deferred this long, so that those behind it are reached.
DEFERRAL = timedelta(seconds=0.25)


@dataclass(slots=True)
class Selection:
    """What one lane contributes to a cycle."""

    lane: LaneRow
    endpoint: EndpointRow
    wanted: int
    now: datetime
    candidates: list[DeliveryRow] = field(default_factory=list)
    taken: int = 0
    deferred_until: datetime | None = None
    #: Where the lane sends groups. Each has one candidate, with the whole group's size and time.
    front: reading.Front | None = None

    @property
    def chosen(self) -> list[DeliveryRow]:
        if self.front:
            return [row for group in self.front.groups[: self.taken] for row in group.rows]
        return self.candidates[: self.taken]

    def has_due(self, now: datetime) -> bool:
        """Whether the first delivery not taken may go."""
        next_at = self.next_at()
        return next_at is not None and next_at <= now

    def next_at(self) -> datetime | None:
        """When the first delivery not taken may go."""
        if self.taken == len(self.candidates):
            return None
        delivery = self.candidates[self.taken]
        due_at = delivery.next_attempt_at
        assert due_at
        if due_at == delivery.created_at:  # It may be newer than the cycle's reading of the clock.
            due_at = min(due_at, self.now)
        due_at = self.deferred_until or due_at
        is_lone = len(self.candidates) == 1
        return due_at if is_lone else max(due_at, self.lane.cool_until or due_at)


def choose(
    ready: list[Open], capacity: Capacity, now: datetime, ahead: Mapping[str, candidates.Read]
) -> list[Selection]:
    """`ready` holds open lanes, the one that has waited longest first."""
    by_organization: dict[str, deque[Selection]] = defaultdict(deque)
    for lane, endpoint in islice(_in_turns(ready, capacity), capacity.batch):
        selection = Selection(lane, endpoint, _wanted(lane, endpoint, now), now)
        by_organization[endpoint.organization_id].append(selection)
    selections = list(_interleaved(by_organization.values()))
    _limit_reading(list(by_organization.values()), capacity.batch)
    _read_candidates(selections, ahead, capacity, now)
    wanting = deque(by_organization.values())
    while wanting:
        own = wanting.popleft()
        while own and not _take_one(own[0], capacity, now):
            own.popleft()
        if own:
            own.rotate(-1)
            wanting.append(own)
    for selection in selections:
        _advance(selection, now)
    return selections


def _in_turns(ready: list[Open], capacity: Capacity) -> Iterator[Open]:
    """The lanes that fit, beginning with the organization that was served longest ago."""
    by_demand = defaultdict(list)
    for lane, endpoint in ready:
        by_demand[lane.demand(endpoint)].append((lane, endpoint))
    by_organization = defaultdict(list)
    for demand, lanes in by_demand.items():
        if capacity.admits(demand):
            by_organization[demand.organization_id].append(lanes)
    order = sorted(by_organization, key=capacity.turns.last_of)
    return _interleaved(_interleaved(by_organization[id]) for id in order)


def _interleaved(groups: Iterable[Iterable[T]]) -> Iterator[T]:
    return filter(None, chain.from_iterable(zip_longest(*groups)))


def _limit_reading(organizations: list[deque[Selection]], batch: int) -> None:
    """Each lane reads in proportion to what it wants, so that little is read and not claimed.

    Equal parts would starve a busy lane beside many that have only one delivery each. An
    organization can still have its equal part of the batch, however few lanes it has.
    """
    wanted = [max(1, sum(selection.wanted for selection in own)) for own in organizations]
    total = sum(wanted)
    for own, count in zip(organizations, wanted, strict=True):
        share = batch / min(total, count * len(organizations))
        for selection in own:
            selection.wanted = min(selection.wanted, max(2, math.ceil(selection.wanted * share)))


def _wanted(lane: LaneRow, endpoint: EndpointRow, now: datetime) -> int:
    allowance = lane.allowance(endpoint, now)
    return min(lane.free(endpoint), allowance.available) if allowance else lane.free(endpoint)


def _read_candidates(
    selections: list[Selection],
    ahead: Mapping[str, candidates.Read],
    capacity: Capacity,
    now: datetime,
) -> None:
    blocker_ids = [each.lane.blocker_id for each in selections if each.lane.blocker_id]
    blockers = {delivery.endpoint_id: delivery for delivery in candidates.by_id(blocker_ids)}
    reads = {}
    for each in selections:
        if (id := each.endpoint.id) not in blockers:
            each.lane.blocker_id = None
        # An ordered lane is read from its very start, since an earlier delivery's notice may be
        # in another worker's hands.
        head = (None if each.endpoint.ordered else each.lane.head_at) or ids.EPOCH
        if limits := forming.limits_of(each.endpoint):
            has_memory = capacity.has_memory_for(SMALL + 1, each.lane.demand(each.endpoint))
            each.front = reading.Front(id, limits, head, each.wanted, blockers.get(id), has_memory)
        elif id not in blockers:
            # One more than is wanted shows when the lane is next due.
            reads[id] = candidates.Read(head, each.wanted + 1)
    candidates.read(reads, ahead)
    if capacity.takes_groups and (fronts := [each.front for each in selections if each.front]):
        reading.read(fronts, ahead, now)
    for each in selections:
        id = each.endpoint.id
        if each.front:
            _offer_groups(each, each.front, now)
            if each.front.is_read:
                capacity.turns.note_reading(each.endpoint.organization_id)
        else:
            each.candidates = [blockers[id]] if id in blockers else reads[id].found


def _offer_groups(selection: Selection, front: reading.Front, now: datetime) -> None:
    selection.candidates = [
        group.rows[0]._replace(size=group.memory(front.limits), next_attempt_at=group.due_at)
        for group in front.groups
    ]
    selection.wanted = front.ready
    if not front.is_read:
        selection.deferred_until = now  # The next cycle reads on.
    elif not front.ready and selection.has_due(now):
        selection.deferred_until = now if front.has_memory else now + DEFERRAL


def _take_one(selection: Selection, capacity: Capacity, now: datetime) -> bool:
    if selection.taken >= selection.wanted or not selection.has_due(now):
        return False
    size = selection.candidates[selection.taken].size
    demand = selection.lane.demand(selection.endpoint)
    if not capacity.has_memory_for(size, demand):
        selection.deferred_until = now + DEFERRAL
        return False
    if not capacity.take(size, demand):
        return False
    selection.taken += 1
    selection.lane.in_flight += 1
    return True


def _advance(selection: Selection, now: datetime) -> None:
    lane, front, rest = selection.lane, selection.front, selection.candidates[selection.taken :]
    if front and not front.is_read:
        return
    if selection.taken and (allowance := lane.allowance(selection.endpoint, now)):
        lane.rate_at = allowance.spend(selection.taken)
    if selection.endpoint.ordered:
        if selection.taken:
            lane.blocker_id = selection.candidates[0].id
        lane.head_at = ids.EPOCH if selection.candidates else None
    else:
        lane.head_at = rest[0].next_attempt_at if rest else None
    if front and rest:
        group = front.groups[selection.taken]
        if not selection.endpoint.ordered:
            lane.head_at = group.head_at
        if rested_at := group.rests_until(front.limits, now):
            lane.cool_until = max(rested_at, lane.cool_until or rested_at)
