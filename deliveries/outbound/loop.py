"""An event loop whose tasks are plain blocking code, which is what `requests` is.

Each task is a greenlet, and yields only where it calls `suspend`. Nothing is patched, so the
loop works inside any project's worker.
"""

import logging
import math
import selectors
import socket
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

from greenlet import getcurrent, greenlet

logger = logging.getLogger(__name__)

Task = greenlet
Work = Callable[[], object]
READ, WRITE = selectors.EVENT_READ, selectors.EVENT_WRITE
T = TypeVar("T")


class Loop:
    """One thread calls `step`. Other threads may use `call` and `interrupt`, and nothing else."""

    current = staticmethod(getcurrent)

    def __init__(self) -> None:
        self._unstarted: deque[Work] = deque()
        self._calls: deque[Work] = deque()
        self._ready: deque[Task] = deque()
        self._suspended: dict[Task, float] = {}
        # Tasks are used again, since making one costs several system calls.
        self._spare: list[Task] = []
        #: No suspended task is due before this.
        self._check_at = math.inf
        self._selector = selectors.DefaultSelector()
        self._interrupter, interrupts = socket.socketpair()
        self._interrupter.setblocking(False)
        self._selector.register(interrupts, READ, lambda: interrupts.recv(4096))

    def spawn(self, work: Work) -> None:
        self._unstarted.append(work)

    def call(self, callback: Work) -> None:
        """Run it in the loop's thread. It must not suspend."""
        self._calls.append(callback)
        self.interrupt()

    def interrupt(self) -> None:
        """End a `step` that blocks, or is about to."""
        with suppress(BlockingIOError):
            self._interrupter.send(b"\0")

    def suspend(self, until: float) -> None:
        """Pause this task until `wake`, or until the monotonic clock says `until`.

        A task may be woken for another reason than it expects, so it checks again afterwards.
        """
        task = getcurrent()
        self._suspended[task] = until
        if until < self._check_at:
            self._check_at = until
        assert task.parent is not None
        task.parent.switch()

    def wake(self, task: Task) -> None:
        if self._suspended.pop(task, None) is not None:
            self._ready.append(task)

    def watch(self, fileno: int, event: int, callback: Work) -> None:
        """Call back at every step while the socket is ready, until `unwatch`."""
        if fileno in self._selector.get_map():
            self._selector.modify(fileno, event, callback)
        else:
            self._selector.register(fileno, event, callback)

    def unwatch(self, fileno: int) -> None:
        with suppress(KeyError):
            self._selector.unregister(fileno)

    def step(self, *, block: bool = True) -> None:
        """Run every task that can go on. New ones come last, to reuse what the others free."""
        has_work = self._unstarted or self._ready or not block
        seconds = 0 if has_work else min(self._check_at - time.monotonic(), 3600)
        for key, _ in self._selector.select(seconds):
            key.data()
        while self._calls:
            self._calls.popleft()()
        self._run_ready()
        self._wake_overdue()
        self._run_ready()
        while self._unstarted:
            task = self._spare.pop() if self._spare else greenlet(self._serve)
            task.switch()

    def _run_ready(self) -> None:
        while self._ready:
            self._ready.popleft().switch()

    def _wake_overdue(self) -> None:
        if (now := time.monotonic()) >= self._check_at:
            for task in [task for task, until in self._suspended.items() if until <= now]:
                self.wake(task)
            self._check_at = min(self._suspended.values(), default=math.inf)

    def _serve(self) -> None:
        task = getcurrent()
        assert task.parent is not None
        while True:
            try:
                self._unstarted.popleft()()
            except Exception:
                logger.exception("A task of the sending loop failed.")
            self._spare.append(task)
            task.parent.switch()


class SharedWork(Generic[T]):
    """Work that is done once for all the tasks that need it."""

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
