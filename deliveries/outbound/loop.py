"""An event loop whose tasks are plain blocking code, which is what `requests` is.

Each task is a greenlet, and yields only where it calls `suspend`. Nothing is patched, so the
loop works inside any project's worker.
"""

import heapq
import logging
import math
import selectors
import socket
import time
from collections import defaultdict, deque
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from operator import itemgetter
from typing import Generic, TypeVar

from greenlet import getcurrent, greenlet

logger = logging.getLogger(__name__)

Task = greenlet
Work = Callable[[], object]
READ, WRITE = selectors.EVENT_READ, selectors.EVENT_WRITE
T = TypeVar("T")
#: The organization that a task works for. What the task uses counts toward its shares.
ORGANIZATION = ContextVar("organization", default="")
#: How long a step runs ready tasks before it looks for others, which may deserve to go first.
SLICE_SECONDS = 0.025
#: Until it is behind, a step may take this long. Taking turns costs a backlog a tenth of its rate.
FIRST_SLICE_SECONDS = 0.1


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
        #: Whether the last step left ready tasks, and the CPU time that each has had while so.
        self._is_behind = False
        self._spent: dict[Task, float] = {}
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
        """Run the tasks that can go on. New ones come last, to reuse what the others free."""
        has_work = self._unstarted or self._ready or not block
        seconds = 0 if has_work else min(self._check_at - time.monotonic(), 3600)
        for key, _ in self._selector.select(seconds):
            key.data()
        while self._calls:
            self._calls.popleft()()
        self._wake_overdue()
        if self._is_behind:
            self._run_fairly(time.monotonic() + SLICE_SECONDS)
        else:
            self._run_in_order(time.monotonic() + FIRST_SLICE_SECONDS)
        self._is_behind = bool(self._ready)
        while self._unstarted:
            task = self._spare.pop() if self._spare else greenlet(self._serve)
            task.switch()

    def _run_in_order(self, until: float) -> None:
        while self._ready and time.monotonic() < until:
            self._ready.popleft().switch()

    def _run_fairly(self, until: float) -> None:
        """Organizations get equal CPU time, and each runs its cheapest tasks first.

        So neither floods nor a burst of handshakes hold up an ordinary request.
        """
        self._run_timed(self._ready[0])  # It has waited longest, and must not starve.
        lines = defaultdict[str, list[tuple[float, Task]]](list)
        for task in self._ready:
            organization = task.gr_context.get(ORGANIZATION, "") if task.gr_context else ""
            lines[organization].append((self._spent.get(task, 0), task))
        # An organization's place is what it has had in this step, plus what its next task has had.
        turns = []
        for number, tasks in enumerate(lines.values()):
            line = deque(sorted(tasks, key=itemgetter(0)))
            turns.append((line[0][0], number, 0.0, line))
        heapq.heapify(turns)
        while turns:
            _, number, had, line = heapq.heappop(turns)
            had += self._run_timed(line.popleft()[1])
            if line:
                heapq.heappush(turns, (had + line[0][0], number, had, line))
            if time.monotonic() >= until:
                return
        self._run_in_order(until)

    def _run_timed(self, task: Task) -> float:
        self._ready.remove(task)
        started = time.thread_time()
        task.switch()
        seconds = time.thread_time() - started
        self._spent[task] = self._spent.get(task, 0) + seconds
        return seconds

    def _wake_overdue(self) -> None:
        if (now := time.monotonic()) >= self._check_at:
            for task in [task for task, until in self._suspended.items() if until <= now]:
                self.wake(task)
            self._check_at = min(self._suspended.values(), default=math.inf)

    def _serve(self) -> None:
        task = getcurrent()
        assert task.parent is not None
        while True:
            self._spent.pop(task, None)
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
