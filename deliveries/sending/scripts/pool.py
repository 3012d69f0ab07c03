"""Which child process runs a call, so that no script holds up a cheaper one.

Most scripts run in the quick child, which takes many calls at once and gives each a few
milliseconds. A new or edited one must first finish a call in a second such child, since many that
loop would add up. One that needs more time is not failed there: it is run again in a child that
takes one call at a time. One that overruns there too is a suspect. Suspects share a last child,
which has the full limits and alone can fail a script for breaking them.
"""

import time
from functools import partial

from deliveries.outbound.blame import NoTurn
from deliveries.outbound.loop import Loop
from deliveries.sending.scripts.lines import Line
from deliveries.sending.scripts.turns import Ticket
from webhooks.sandbox import processes
from webhooks.sandbox.protocol import SECONDS, NoSandbox, Result, ScriptCall

QUICK_SECONDS, QUICK_BYTES = 0.025, 64 * 1024
HEAVY_SECONDS = 0.25
#: The calls in a child's pipe: in all, of one organization and of one endpoint. Nothing can pass
#: them, and each may take `QUICK_SECONDS`.
QUICK_DEPTHS, UNTRIED_DEPTHS = (64, 32, 16), (16, 8, 1)
#: An endpoint whose recent calls average this many CPU seconds leaves the quick child.
HEAVY = 0.003
#: The weight of the latest call in that average.
RECENT = 0.2
#: How long a script stays a suspect, unless it is edited.
SUSPECT_SECONDS = 600
#: A call that has not had its turn by then gives up its place in the worker.
WAIT_SECONDS = 5


class Pool:
    """Any number of the loop's tasks may `run` at once."""

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        quick = partial(processes.start, seconds=QUICK_SECONDS, is_shared=True)
        heavy = partial(processes.start, seconds=HEAVY_SECONDS)
        patient = partial(processes.start, seconds=SECONDS, niceness=5)
        self._quick = Line(loop, quick, self._on_result, QUICK_DEPTHS)
        self._untried = Line(loop, quick, self._on_result, UNTRIED_DEPTHS)
        self._heavy = Line(loop, heavy, self._on_result)
        self._suspects = Line(loop, patient, self._on_result)
        self._lines = (self._quick, self._untried, self._heavy, self._suspects)
        self._costs: dict[str, float] = {}
        self._finished: dict[str, int] = {}
        self._suspected: dict[str, tuple[int, float]] = {}

    def run(self, call: ScriptCall) -> Result:
        ticket = Ticket(call, self._loop.current())
        self._line_for(call).join(ticket)
        until = time.monotonic() + WAIT_SECONDS
        while ticket.result is None:
            self._loop.suspend(until)
            if ticket.result is None and time.monotonic() >= until:
                for line in self._lines:
                    line.end_if_silent()
                    line.leave(ticket)
                if not ticket.is_sent:
                    raise NoTurn("A worker is behind with running scripts.")
                until = time.monotonic() + WAIT_SECONDS
        if isinstance(ticket.result, NoSandbox):
            raise NoSandbox(str(ticket.result))
        return ticket.result

    def _line_for(self, call: ScriptCall) -> Line:
        if suspicion := self._suspected.get(call.key):
            script, until = suspicion
            if script == hash(call.script) and time.monotonic() < until:
                return self._suspects
            del self._suspected[call.key]
        if self._costs.get(call.key, 0) >= HEAVY or len(call.payload) > QUICK_BYTES:
            return self._heavy
        return self._quick if self._finished.get(call.key) == hash(call.script) else self._untried

    def _on_result(self, line: Line, ticket: Ticket, result: Result) -> None:
        call, cost = ticket.call, self._costs.get(ticket.call.key, 0)
        if not result.broke_a_limit:
            self._costs[call.key] = cost + RECENT * (result.seconds - cost)
            self._finished[call.key] = hash(call.script)
        elif line in (self._quick, self._untried):
            self._costs[call.key] = max(cost, QUICK_SECONDS)
        else:
            self._suspected[call.key] = (hash(call.script), time.monotonic() + SUSPECT_SECONDS)
        is_decided = line is self._suspects or not result.broke_a_limit
        moving = [] if is_decided else [ticket]
        if self._line_for(call) is not line:
            moving += line.take_waiting(call)
        for each in moving:
            self._line_for(each.call).join(each)
        if is_decided:
            ticket.result = result
            self._loop.wake(ticket.task)
