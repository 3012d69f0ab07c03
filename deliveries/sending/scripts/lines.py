"""The calls that wait for one child process. Endpoints take turns."""

import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass

from deliveries.outbound.loop import Loop, Task
from deliveries.sending.scripts.children import Child, Start
from webhooks.sandbox import processes
from webhooks.sandbox.protocol import NoSandbox, Result, ScriptCall


@dataclass(slots=True, eq=False)
class Ticket:
    call: ScriptCall
    task: Task
    is_sent: bool = False
    result: Result | NoSandbox | None = None


class Line:
    """Its child starts with the first call, and again after it has died."""

    def __init__(
        self,
        loop: Loop,
        start: Start,
        on_result: Callable[["Line", Ticket, Result], None],
        *,
        depth: int = 1,
        depth_each: int = 1,
    ) -> None:
        """`depth` calls may be in the pipe at once, and `depth_each` of one endpoint."""
        self._loop, self._start, self._on_result = loop, start, on_result
        self._depth, self._depth_each = depth, depth_each
        self._child: Child | None = None
        self._waiting: dict[str, deque[Ticket]] = {}
        self._sent: deque[Ticket] = deque()
        self._sent_of: Counter[str] = Counter()
        self._heard_at = 0.0

    def join(self, ticket: Ticket) -> None:
        key, ticket.is_sent = ticket.call.key, False
        if key not in self._waiting and self._has_room(key):
            self._send(ticket)
        else:
            self._waiting.setdefault(key, deque()).append(ticket)

    def leave(self, ticket: Ticket) -> None:
        if ticket in (waiting := self._waiting.get(ticket.call.key, deque())):
            waiting.remove(ticket)
            if not waiting:
                del self._waiting[ticket.call.key]

    def take_waiting(self, key: str) -> deque[Ticket]:
        return self._waiting.pop(key, deque())

    def end_if_silent(self) -> None:
        is_silent = time.monotonic() > self._heard_at + processes.PATIENCE_SECONDS
        if self._child and self._sent and is_silent:
            self._child.kill()

    def _has_room(self, key: str) -> bool:
        return len(self._sent) < self._depth and self._sent_of[key] < self._depth_each

    def _send(self, ticket: Ticket) -> None:
        try:
            self._child = self._child or Child(self._loop, self._start, self._heard, self._lost)
        except (OSError, RuntimeError) as error:  # There is no file or thread to be had.
            self._fail(ticket, NoSandbox(f"{processes.NOT_STARTED} {error}"))
            return
        if not self._sent:
            self._heard_at = time.monotonic()
        ticket.is_sent = True
        self._sent.append(ticket)
        self._sent_of[ticket.call.key] += 1
        self._child.send(ticket.call.packed())

    def _heard(self, result: Result) -> None:
        was_full = len(self._sent) == self._depth
        ticket, self._heard_at = self._sent.popleft(), time.monotonic()
        key = ticket.call.key
        self._sent_of[key] -= 1
        self._on_result(self, ticket, result)
        if key in self._waiting:
            self._waiting[key] = self._waiting.pop(key)  # It has had its turn.
        if following := next(filter(self._has_room, self._waiting if was_full else [key]), None):
            self._advance(following)

    def _advance(self, key: str) -> None:
        if waiting := self._waiting.get(key):
            ticket = waiting.popleft()
            if not waiting:
                del self._waiting[key]
            self._send(ticket)

    def _lost(self, ending: Result | NoSandbox) -> None:
        """Results come in order, so only the first call in the pipe had begun."""
        sent, self._sent, self._child = self._sent, deque(), None
        self._sent_of.clear()
        culprit = sent.popleft() if sent and isinstance(ending, Result) else None
        others = [*sent, *(ticket for each in self._waiting.values() for ticket in each)]
        self._waiting.clear()
        if isinstance(ending, NoSandbox):
            for ticket in others:
                self._fail(ticket, ending)
            return
        own = [ticket for ticket in others if culprit and ticket.call.key == culprit.call.key]
        for ticket in others:
            if ticket not in own:
                self.join(ticket)
        if culprit:
            for ticket in own:
                ticket.is_sent = False
            if own:
                self._waiting[culprit.call.key] = deque(own)
            self._on_result(self, culprit, ending)
            if self._has_room(culprit.call.key):
                self._advance(culprit.call.key)

    def _fail(self, ticket: Ticket, error: NoSandbox) -> None:
        ticket.result = error
        self._loop.wake(ticket.task)
