"""The thread that sends. It runs every attempt of the process as a task of one event loop."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial

from deliveries.outbound import Client
from deliveries.sending import grouping, tracing
from deliveries.sending.claims import Claim, Outcome, Unsent
from deliveries.sending.scripts.pool import Pool

logger = logging.getLogger(__name__)

#: Responses are read between these, so the queue stays long while the process lacks CPU.
STARTS_PER_STEP = 16


class Unstarted:
    """Claims that wait for the sending thread. Organizations take turns, since one's handshakes
    can keep that thread busy."""

    def __init__(self) -> None:
        self._by_organization: dict[str, deque[Claim]] = {}
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def extend(self, claims: Iterable[Claim]) -> None:
        for claim in claims:
            self._by_organization.setdefault(claim.endpoint.organization_id, deque()).append(claim)
            self._count += 1

    def popleft(self) -> Claim:
        own = self._by_organization.pop(id := next(iter(self._by_organization)))
        if len(own) > 1:
            self._by_organization[id] = own
        self._count -= 1
        return own.popleft()


class Senders:
    def __init__(self, client: Client, on_outcomes: Callable[[list[Outcome]], None]) -> None:
        """`on_outcomes` is given a group's all at once."""
        self._client, self._on_outcomes = client, on_outcomes
        self._spans = tracing.set_up()
        self._scripts = Pool(client.loop)
        self._lock = threading.Lock()
        self._queue = Unstarted()
        #: Set while every claim has been started.
        self.drained = threading.Event()
        self.drained.set()
        threading.Thread(target=self._run, name="sender", daemon=True).start()

    @property
    def queued(self) -> int:
        return len(self._queue)

    def start(self, claims: Iterable[Claim]) -> None:
        with self._lock:
            self._queue.extend(claim for claim in claims if not claim.place)
            if not self._queue:
                return
            self.drained.clear()
        self._client.loop.interrupt()

    def hand_back(self) -> None:
        """Give up the claims that have not started."""
        with self._lock:
            while self._queue:
                members = self._queue.popleft().members
                self._on_outcomes([Outcome(claim, Unsent.HANDED_BACK) for claim in members])
            self.drained.set()

    def _run(self) -> None:
        while True:
            try:
                self._step()
            except Exception:
                logger.exception("A step of the sending loop failed.")

    def _step(self) -> None:
        loop = self._client.loop
        if not (self._queue or self.drained.is_set()):
            # Responses that are in already belong in the next cycle, and not in one after it.
            loop.step(block=False)
        with self._lock:
            if not (self._queue or self.drained.is_set()):
                self.drained.set()
            for _ in range(min(len(self._queue), STARTS_PER_STEP)):
                loop.spawn(partial(self._attempt, self._queue.popleft()))
        loop.step()

    def _attempt(self, claim: Claim) -> None:
        self._on_outcomes(grouping.attempt(claim, self._client, self._spans, self._scripts.run))
