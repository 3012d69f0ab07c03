"""How much more a worker may take on, and who may have it.

Nobody can be made to give a slot back before its request ends. So each kind of endpoint leaves
slots free for quicker kinds, and each organization leaves some of the rest for other organizations.
"""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from deliveries.models.queue import Speed
from deliveries.queue.turns import Turns
from deliveries.sending.claims import Claim
from webhooks.conf import conf

BATCH = 256
#: The memory for bodies up to this size is bounded by the number of slots.
SMALL = 32 * 1024
#: Larger ones share this much memory, and an organization that uses none may dip into a reserve.
LARGE_BYTES = 8 * 1024 * 1024
RESERVED_BYTES = 40 * 1024 * 1024
LARGE_BYTES_PER_CYCLE = 2 * 1024 * 1024
#: How far it may dip, by its endpoint's speed.
RESERVE_SHARES = (1, 0.75, 0.75, 0.25)

# The share of what the others leave that an organization may hold, to add a request to a lane that:
IDLE = 1.0  # has none in flight,
PROVEN = 0.75  # has been responding,
UNPROVEN = 0.25  # may be hanging.
SHARES = (IDLE, PROVEN, UNPROVEN)

#: The share of slots that is left for quicker endpoints, or for other organizations, in any case.
SPARE = 0.02
#: More is left while they have recently had requests.
KEPT_FOR_QUICK, KEPT_FOR_OTHERS = 0.25, 0.15
#: Hanging endpoints may fill a worker up to the first share, and can always have the second.
HANGING_MOST, HANGING_LEAST = 0.25, 0.05


class Demand(NamedTuple):
    """What a lane's next request asks of a worker."""

    speed: int
    share: float
    organization_id: str


@dataclass(slots=True)
class Capacity:
    held: int = 0
    #: How many more claims this cycle may take.
    batch: int = BATCH
    held_bytes: int = 0
    claimed_bytes: int = 0
    slots: int = field(default_factory=lambda: conf().worker_slots)
    turns: Turns = field(default_factory=Turns)
    #: The requests in flight by speed and organization, and which of those have a large body.
    holders: Counter[tuple[int, str]] = field(default_factory=Counter)
    large_holders: set[tuple[int, str]] = field(default_factory=set)
    #: By endpoint, the requests that have succeeded since the cycle began. They still have leases.
    finished: Callable[[], Counter[str]] = Counter
    #: Tests are otherwise claimed whatever `batch` is.
    is_stopping: bool = False
    takes_groups: bool = True
    #: By speed: the requests in flight, and the most that one organization has of them.
    _by_speed: list[int] = field(init=False)
    _largest: list[int] = field(init=False)
    #: How many may be in flight at this speed and all slower ones.
    _most_new: int = field(init=False)
    _most_slow: int = field(init=False)

    def __post_init__(self) -> None:
        self._by_speed, self._largest = [0] * len(Speed), [0] * len(Speed)
        for (speed, _), count in self.holders.items():
            self._by_speed[speed] += count
            self._largest[speed] = max(self._largest[speed], count)
        new = 1 - (KEPT_FOR_QUICK if self.turns.has_quick else SPARE)
        self._most_new = max(1, int(self.slots * new))
        self._most_slow = max(1, int(self.slots * (new - SPARE)))

    @classmethod
    def beside(
        cls,
        claims: Collection[Claim],
        queued: int = 0,
        slots: int | None = None,
        turns: Turns | None = None,
    ) -> Self:
        slots = slots or conf().worker_slots
        claims = [claim for claim in claims if not claim.place]  # A group takes one slot.
        large = [claim for claim in claims if (claim.group_size or claim.delivery.size) > SMALL]
        return cls(
            held=len(claims),
            batch=max(0, min(BATCH - queued, slots - len(claims))),
            slots=slots,
            turns=turns or Turns(),
            held_bytes=sum(claim.group_size or claim.delivery.size for claim in large),
            holders=Counter([(claim.speed, claim.endpoint.organization_id) for claim in claims]),
            large_holders={(claim.speed, claim.endpoint.organization_id) for claim in large},
        )

    def room(self, speed: int, share: float = IDLE) -> int:
        """How many more such requests fit, from whichever organizations."""
        quick, _, slow, hanging = self._by_speed
        if share == UNPROVEN:
            # When many organizations begin to hang together, one request each shows it soonest.
            crowd = self._by_speed[speed] - self._largest[speed]
            if crowd >= self.slots * UNPROVEN:
                return 0
        room = self.slots - self.held
        if speed >= Speed.NEW:
            room = min(room, self._most_new - (self.held - quick))
        if speed >= Speed.SLOW:
            room = min(room, self._most_slow - slow - hanging)
        if speed == Speed.HANGING:
            least = max(1, int(self.slots * HANGING_LEAST))
            room = min(room, max(int(self.slots * HANGING_MOST) - self.held, least - hanging))
        return room

    def admits(self, demand: Demand) -> bool:
        speed, share, organization_id = demand
        if (room := self.room(speed, share)) <= 0:
            return False
        own = self.holders.get((speed, organization_id), 0)
        kept = KEPT_FOR_OTHERS if self.turns.has_others(organization_id) else SPARE
        return not own or own + 1 <= min(share, 1 - kept) * (own + room)

    def has_memory_for(self, size: int, demand: Demand) -> bool:
        if size <= SMALL:
            return True
        if (demand.speed, demand.organization_id) in self.large_holders:
            return self.held_bytes < LARGE_BYTES * demand.share
        return self.held_bytes < LARGE_BYTES + RESERVED_BYTES * RESERVE_SHARES[demand.speed]

    def take(self, size: int, demand: Demand) -> bool:
        if self.batch <= 0 or not self.admits(demand):
            return False
        holder = (demand.speed, demand.organization_id)
        if size > SMALL:
            if self.claimed_bytes >= LARGE_BYTES_PER_CYCLE:
                return False
            self.held_bytes += size
            self.claimed_bytes += size
            self.large_holders.add(holder)
        self.holders[holder] += 1
        self._by_speed[demand.speed] += 1
        self.held += 1
        self.batch -= 1
        return True
