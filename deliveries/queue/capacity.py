"""How much more a worker may take on, and who may have it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Self

from deliveries.sending.claims import Claim
from webhooks.conf import conf

BATCH = 256
#: The memory for bodies up to this size is bounded by the number of slots.
SMALL = 32 * 1024
#: Larger ones share this much memory, and an organization that uses none may dip into a reserve.
LARGE_BYTES = 8 * 1024 * 1024
RESERVED_BYTES = 40 * 1024 * 1024
LARGE_BYTES_PER_CYCLE = 2 * 1024 * 1024

# The share of a worker that may be in use for a request to be added to a lane that:
IDLE = 1.0  # has none in flight,
PROVEN = 0.75  # has been responding,
UNPROVEN = 0.25  # may be hanging.


@dataclass(slots=True)
class Capacity:
    """Part of a worker is always kept for endpoints that use none of it."""

    held: int = 0
    #: How many more claims this cycle may take.
    batch: int = BATCH
    held_bytes: int = 0
    claimed_bytes: int = 0
    #: The organizations that have a large body in flight.
    large_organizations: set[str] = field(default_factory=set)
    slots: int = field(default_factory=lambda: conf().worker_slots)

    @classmethod
    def beside(cls, claims: Collection[Claim], queued: int = 0, slots: int | None = None) -> Self:
        slots = slots or conf().worker_slots
        large = [claim for claim in claims if claim.delivery.size > SMALL]
        return cls(
            held=len(claims),
            batch=max(0, min(BATCH - queued, slots - len(claims))),
            slots=slots,
            held_bytes=sum(claim.delivery.size for claim in large),
            large_organizations={claim.endpoint.organization_id for claim in large},
        )

    @property
    def load(self) -> float:
        return self.held / self.slots

    def has_memory_for(self, size: int, organization_id: str, share: float) -> bool:
        has_large = organization_id in self.large_organizations
        budget = LARGE_BYTES * share if has_large else LARGE_BYTES + RESERVED_BYTES
        return size <= SMALL or self.held_bytes < budget

    def take(self, size: int, organization_id: str, share: float) -> bool:
        if self.batch <= 0 or self.load >= share:
            return False
        if size > SMALL:
            if self.claimed_bytes >= LARGE_BYTES_PER_CYCLE:
                return False
            self.held_bytes += size
            self.claimed_bytes += size
            self.large_organizations.add(organization_id)
        self.held += 1
        self.batch -= 1
        return True
