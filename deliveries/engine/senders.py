"""The threads that send.

Python runs one thread at a time, so several that are ready to run only get in each other's way.
One holds the turn: it sends requests, and reads answers as they come. An attempt that must wait
for anything else, such as a new connection or the rest of an answer, keeps its thread, and the
turn passes to another. The length of the queue shows whether this process has CPU to spare.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from queue import Empty, SimpleQueue

from deliveries.engine.attempting import attempt
from deliveries.engine.claims import Claim, Outcome, Unsent
from deliveries.engine.waiting import Waiting
from deliveries.outbound import Client, Steps

IDLE_SECONDS = 60

#: Where a thread is told that it has the turn.
Inbox = SimpleQueue[None]


class Senders:
    def __init__(self, client: Client, on_outcome: Callable[[Outcome], None]) -> None:
        self._client, self._on_outcome = client, on_outcome
        self._lock = threading.Lock()
        self._queue: deque[Claim] = deque()
        self._waiting = Waiting()
        self._idle: list[Inbox] = []
        self._turn: Inbox | None = None
        self.drained = threading.Event()
        self.drained.set()

    @property
    def queued(self) -> int:
        return len(self._queue)

    def start(self, claims: Iterable[Claim]) -> None:
        with self._lock:
            self._queue.extend(claims)
            if self._queue:
                self.drained.clear()
                if self._turn:
                    self._waiting.interrupt()
            self._hand_out()

    def hand_back(self) -> None:
        """Give up the claims that have not started."""
        with self._lock:
            while self._queue:
                self._on_outcome(Outcome(self._next_claim(), Unsent.HANDED_BACK))

    def _hand_out(self) -> None:
        if self._turn is None and (self._queue or self._waiting):
            self._turn = self._idle.pop() if self._idle else self._new_thread()
            if self._turn:
                self._turn.put(None)

    def _new_thread(self) -> Inbox | None:
        inbox = Inbox()
        try:
            threading.Thread(target=self._serve, args=[inbox], name="sender", daemon=True).start()
        except RuntimeError:  # The system allows no more threads: those we have will do.
            return None
        return inbox

    def _next_claim(self) -> Claim:
        claim = self._queue.popleft()
        if not self._queue:
            self.drained.set()
        return claim

    def _serve(self, inbox: Inbox) -> None:
        while self._await_turn(inbox):
            while self._keep_turn(inbox):
                if steps := self._waiting.next(block=not self._queue) or self._begin():
                    self._advance(steps, inbox)

    def _begin(self) -> Steps[Outcome] | None:
        with self._lock:
            claim = self._next_claim() if self._queue else None
        return attempt(claim, self._client, self._pass_turn) if claim else None

    def _advance(self, steps: Steps[Outcome], inbox: Inbox) -> None:
        try:
            self._waiting.add(next(steps), steps)
        except StopIteration as end:
            self._on_outcome(end.value)
        else:
            if self._turn is not inbox:
                self._waiting.interrupt()

    def _pass_turn(self) -> None:
        with self._lock:
            self._turn = None
            self._hand_out()

    def _keep_turn(self, inbox: Inbox) -> bool:
        """Whether there is work, and this thread has the turn or can take it. If not it is idle."""
        with self._lock:
            if self._turn is None or self._turn is inbox:
                self._turn = inbox if self._queue or self._waiting else None
            if self._turn is not inbox:
                self._idle.append(inbox)
            return self._turn is inbox

    def _await_turn(self, inbox: Inbox) -> bool:
        try:
            inbox.get(timeout=IDLE_SECONDS)
        except Empty:
            with self._lock:
                if inbox in self._idle:
                    self._idle.remove(inbox)
                    return False
            inbox.get()  # The turn was handed over just as the wait ended.
        return True
