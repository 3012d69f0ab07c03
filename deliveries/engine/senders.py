"""The threads that send.

Python runs one thread at a time, so many that are ready to run only get in each other's way.
A few hold a turn to run; one that must wait for its receiver passes the turn on. Prompt receivers
are thus served by a handful of threads, slow ones by as many as they need, and the length of the
queue shows whether this process has CPU to spare.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from queue import Empty, SimpleQueue

from deliveries.engine.attempting import attempt
from deliveries.engine.jobs import Job, Outcome, Unsent
from deliveries.outbound import Client

TURNS = 4
IDLE_SECONDS = 60


class Senders:
    def __init__(self, client: Client, on_outcome: Callable[[Outcome], None]) -> None:
        self._client, self._on_outcome = client, on_outcome
        self._lock = threading.Lock()
        self._queue: deque[Job] = deque()
        self._idle: list[SimpleQueue[Job]] = []
        self._turns_taken = 0
        self.drained = threading.Event()
        self.drained.set()

    @property
    def queued(self) -> int:
        return len(self._queue)

    def start(self, jobs: Iterable[Job]) -> None:
        with self._lock:
            self._queue.extend(jobs)
            if self._queue:
                self.drained.clear()
            self._hand_out()

    def hand_back(self) -> None:
        """Give up the jobs that have not started."""
        with self._lock:
            while self._queue:
                self._on_outcome(Outcome(self._next(), Unsent.HANDED_BACK))

    def _hand_out(self) -> None:
        while self._queue and self._turns_taken < TURNS:
            if self._idle:
                inbox = self._idle.pop()
            else:
                inbox = SimpleQueue()
                thread = threading.Thread(
                    target=self._serve, args=[inbox], name="sender", daemon=True
                )
                try:
                    thread.start()
                except RuntimeError:  # The system allows no more threads: those we have will do.
                    return
            self._turns_taken += 1
            inbox.put(self._next())

    def _next(self) -> Job:
        job = self._queue.popleft()
        if not self._queue:
            self.drained.set()
        return job

    def _serve(self, inbox: SimpleQueue[Job]) -> None:
        has_turn = False

        def pass_turn() -> None:
            nonlocal has_turn
            with self._lock:
                has_turn = False
                self._turns_taken -= 1
                self._hand_out()

        job = self._await_job(inbox)
        while job:
            has_turn = True
            self._on_outcome(attempt(job, self._client, pass_turn))
            with self._lock:
                self._turns_taken -= has_turn
                if self._queue and self._turns_taken < TURNS:
                    self._turns_taken += 1
                    job = self._next()
                    continue
                self._idle.append(inbox)
            job = self._await_job(inbox)

    def _await_job(self, inbox: SimpleQueue[Job]) -> Job | None:
        try:
            return inbox.get(timeout=IDLE_SECONDS)
        except Empty:
            with self._lock:
                if inbox in self._idle:
                    self._idle.remove(inbox)
                    return None
            return inbox.get()  # A job was handed over just as the wait ended.
