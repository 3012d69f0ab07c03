"""The calls that wait for one child process, and those that are in its pipe."""

import time
from collections import deque
from collections.abc import Callable

from deliveries.outbound.loop import Loop
from deliveries.sending.scripts.children import Child, Start
from deliveries.sending.scripts.turns import Ticket, Turns
from webhooks.sandbox import processes
from webhooks.sandbox.protocol import NoSandbox, Result, ScriptCall

#: What a call costs beyond the seconds that it reports, and what replacing a child does.
CALL_SECONDS, RESTART_SECONDS = 0.0002, 0.1


class Line:
    """Its child starts with the first call, and again after it has died."""

    def __init__(
        self,
        loop: Loop,
        start: Start,
        on_result: Callable[["Line", Ticket, Result], None],
        depths: tuple[int, int, int] = (1, 1, 1),
    ) -> None:
        """`depths` calls may be in the pipe: in all, of one organization and of one endpoint."""
        self._loop, self._start, self._on_result = loop, start, on_result
        self._depth, self._turns = depths[0], Turns(*depths[1:])
        self._child: Child | None = None
        self._sent: deque[Ticket] = deque()
        self._heard_at = 0.0

    def join(self, ticket: Ticket) -> None:
        self._add(ticket)
        self._fill()

    def leave(self, ticket: Ticket) -> None:
        self._turns.remove(ticket.call, only=ticket)

    def take_waiting(self, call: ScriptCall) -> list[Ticket]:
        return self._turns.remove(call)

    def end_if_silent(self) -> None:
        is_silent = time.monotonic() > self._heard_at + processes.PATIENCE_SECONDS
        if self._child and self._sent and is_silent:
            self._child.kill()

    def _add(self, ticket: Ticket) -> None:
        ticket.is_sent = False
        self._turns.add(ticket)

    def _fill(self) -> None:
        while len(self._sent) < self._depth and (ticket := self._turns.take()):
            self._send(ticket)

    def _send(self, ticket: Ticket) -> None:
        try:
            self._child = self._child or Child(self._loop, self._start, self._heard, self._lost)
        except (OSError, RuntimeError) as error:  # There is no file or thread to be had.
            self._turns.finish(ticket.call, 0)
            self._fail(ticket, NoSandbox(f"{processes.NOT_STARTED} {error}"))
            return
        if not self._sent:
            self._heard_at = time.monotonic()
        ticket.is_sent = True
        self._sent.append(ticket)
        self._child.send(ticket.call.packed())

    def _heard(self, result: Result) -> None:
        ticket, self._heard_at = self._sent.popleft(), time.monotonic()
        self._turns.finish(ticket.call, result.seconds + CALL_SECONDS)
        self._on_result(self, ticket, result)
        self._fill()

    def _lost(self, ending: Result | NoSandbox) -> None:
        """Results come in order, so only the first call in the pipe had begun."""
        sent, self._sent, self._child = self._sent, deque(), None
        culprit = sent.popleft() if sent and isinstance(ending, Result) else None
        for ticket in sent:
            self._add(ticket)
            self._turns.finish(ticket.call, 0)
        if isinstance(ending, NoSandbox):
            for ticket in self._turns.remove_all():
                self._fail(ticket, ending)
        elif culprit:
            self._turns.finish(culprit.call, ending.seconds + RESTART_SECONDS)
            self._on_result(self, culprit, ending)
        self._fill()

    def _fail(self, ticket: Ticket, error: NoSandbox) -> None:
        ticket.result = error
        self._loop.wake(ticket.task)
