"""The threads that send.

Python runs one thread at a time, so several that are ready to run only get in each other's way.
One holds the turn to run, and passes it on when it must wait for its receiver. Prompt receivers
are thus served by a single thread, slow ones by as many as they need, and the length of the queue
shows whether this process has CPU to spare.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from queue import Empty, SimpleQueue

from deliveries.engine.attempting import attempt
from deliveries.engine.claims import Claim, Outcome, Unsent
from deliveries.outbound import Client

IDLE_SECONDS = 60


class Senders:
    def __init__(self, client: Client, on_outcome: Callable[[Outcome], None]) -> None:
        self._client, self._on_outcome = client, on_outcome
        self._lock = threading.Lock()
        self._queue: deque[Claim] = deque()
        self._idle: list[SimpleQueue[Claim]] = []
        #: The inbox of the thread that has the turn.
        self._turn: SimpleQueue[Claim] | None = None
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
            self._hand_out()

    def hand_back(self) -> None:
        """Give up the claims that have not started."""
        with self._lock:
            while self._queue:
                self._on_outcome(Outcome(self._next(), Unsent.HANDED_BACK))

    def _hand_out(self) -> None:
        if self._queue and self._turn is None:
            self._turn = self._idle.pop() if self._idle else self._new_thread()
            if self._turn is not None:
                self._turn.put(self._next())

    def _new_thread(self) -> SimpleQueue[Claim] | None:
        inbox: SimpleQueue[Claim] = SimpleQueue()
        try:
            threading.Thread(target=self._serve, args=[inbox], name="sender", daemon=True).start()
        except RuntimeError:  # The system allows no more threads: those we have will do.
            return None
        return inbox

    def _next(self) -> Claim:
        claim = self._queue.popleft()
        if not self._queue:
            self.drained.set()
        return claim

    def _serve(self, inbox: SimpleQueue[Claim]) -> None:
        claim = self._await_claim(inbox)
        while claim:
            self._on_outcome(attempt(claim, self._client, self._pass_turn))
            claim = self._go_on(inbox) or self._await_claim(inbox)

    def _pass_turn(self) -> None:
        with self._lock:
            self._turn = None
            self._hand_out()

    def _go_on(self, inbox: SimpleQueue[Claim]) -> Claim | None:
        """The next claim, if this thread has the turn or can take it. Otherwise it is now idle."""
        with self._lock:
            if self._turn is None or self._turn is inbox:
                self._turn = inbox if self._queue else None
                if self._queue:
                    return self._next()
            self._idle.append(inbox)
            return None

    def _await_claim(self, inbox: SimpleQueue[Claim]) -> Claim | None:
        try:
            return inbox.get(timeout=IDLE_SECONDS)
        except Empty:
            with self._lock:
                if inbox in self._idle:
                    self._idle.remove(inbox)
                    return None
            return inbox.get()  # A claim was handed over just as the wait ended.
