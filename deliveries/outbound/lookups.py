"""How many name lookups may be under way. Each has a thread and a file, and cannot be cancelled."""

import time
from collections import Counter
from collections.abc import Callable

from deliveries.models import Error
from deliveries.outbound.blame import LocalFailure
from deliveries.outbound.loop import ORGANIZATION, Loop, Task
from deliveries.outbound.replies import Failure

MOST_LOOKUPS = 2560
#: Any organization may use this share of them. The rest are for those that have only a few.
OPEN_SHARE, A_FEW = 0.8, 2


class Lookups:
    """The bound is high, since a name that will resolve looks just like one that will hang."""

    def __init__(self, loop: Loop, files: int) -> None:
        self._loop, self._most, self._total = loop, min(MOST_LOOKUPS, files), 0
        self._of: Counter[str] = Counter()
        self._waiting: dict[Task, str] = {}

    def has_room(self) -> bool:
        return self._has_room(ORGANIZATION.get())

    def await_room(self, host: str, deadline: float, unless: Callable[[], bool]) -> None:
        task, organization = self._loop.current(), ORGANIZATION.get()
        while not (self._has_room(organization) or unless()):
            if time.monotonic() >= deadline:
                if self._of[organization] < A_FEW:
                    raise LocalFailure("A worker is at its limit of lookups.", affects_all=False)
                cause = "too many lookups for the organization's other endpoints hang"
                raise Failure(Error.DNS, f"Looking up {host} took too long: {cause}.")
            self._waiting[task] = organization
            self._loop.suspend(deadline)
            del self._waiting[task]

    def begin(self) -> str:
        """Returns the organization to give to `end`."""
        self._total += 1
        self._of[organization := ORGANIZATION.get()] += 1
        return organization

    def end(self, organization: str) -> None:
        self._total -= 1
        self._of[organization] -= 1
        if not self._of[organization]:
            del self._of[organization]
        for task, own in self._waiting.items():
            if self._has_room(own):
                self._loop.wake(task)

    def _has_room(self, organization: str) -> bool:
        share = 1 if self._of[organization] < A_FEW else OPEN_SHARE
        return self._total < self._most * share
