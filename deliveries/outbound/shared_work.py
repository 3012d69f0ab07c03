"""Work that is done once for all the tasks that need it."""

import time
from typing import Generic, TypeVar

from deliveries.outbound.loop import Loop, Task

T = TypeVar("T")


class SharedWork(Generic[T]):
    def __init__(self, loop: Loop) -> None:
        self._loop, self._has_ended = loop, False
        self._waiting: dict[Task, None] = {}
        self.result: T | None = None

    def wait(self, deadline: float) -> bool:
        """Wait for the result until this task's own deadline. Returns whether it came."""
        task = self._loop.current()
        self._waiting[task] = None
        while not self._has_ended and time.monotonic() < deadline:
            self._loop.suspend(deadline)
        del self._waiting[task]
        return self._has_ended

    def end(self, result: T | None) -> None:
        self.result, self._has_ended = result, True
        for task in self._waiting:
            self._loop.wake(task)
