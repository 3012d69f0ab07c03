"""How much more a worker may take on, and who may have it."""

from dataclasses import dataclass

from webhooks.conf import conf

BATCH = 200
#: Small bodies are bounded by the slots. Larger ones share this much memory.
SMALL = 16 * 1024
LARGE_BYTES = 32 * 1024 * 1024
LARGE_BYTES_PER_CLAIM = 4 * 1024 * 1024

# The share of a worker that may be in use for a request to be added to a lane that:
IDLE = 1.0  # has none in flight,
PROVEN = 0.75  # has been answering,
UNPROVEN = 0.25  # may be hanging.


def weight(size: int) -> int:
    return size if size > SMALL else 0


@dataclass(slots=True)
class Room:
    """Part of a worker is always kept for endpoints that use none of it."""

    held: int = 0
    held_bytes: int = 0
    #: How many more jobs this claim may take.
    batch: int = BATCH
    claimed_bytes: int = 0

    @classmethod
    def beside(cls, held: int, held_bytes: int, queued: int) -> "Room":
        return cls(held, held_bytes, max(0, min(BATCH - queued, conf().worker_slots - held)))

    @property
    def load(self) -> float:
        return self.held / conf().worker_slots

    def take(self, size: int, share: float) -> bool:
        if self.batch <= 0 or self.load >= share:
            return False
        if size > SMALL:
            if (
                self.held_bytes >= share * LARGE_BYTES
                or self.claimed_bytes >= LARGE_BYTES_PER_CLAIM
            ):
                return False
            self.held_bytes += size
            self.claimed_bytes += size
        self.held += 1
        self.batch -= 1
        return True
