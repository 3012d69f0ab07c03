"""Whose call runs next: the organization that has had the least CPU, and then its endpoint."""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from deliveries.outbound.loop import Task
from webhooks.sandbox.protocol import NoSandbox, Result, ScriptCall

#: In CPU seconds, how far one that has been idle starts ahead of those that have been busy.
HEAD_START = 0.1


@dataclass(slots=True, eq=False)
class Ticket:
    call: ScriptCall
    task: Task
    is_sent: bool = False
    result: Result | NoSandbox | None = None


class Ledger:
    """The CPU seconds that each has had. Being idle saves up no more than the head start."""

    def __init__(self) -> None:
        self.used: dict[str, float] = {}
        self._level = 0.0

    def admit(self, name: str) -> None:
        self.used[name] = max(self.used.get(name, 0), self._level - HEAD_START)

    def choose(self, names: Iterable[str]) -> str | None:
        if (name := min(names, key=self.used.__getitem__, default=None)) is not None:
            self._level = max(self._level, self.used[name])
        return name


@dataclass(slots=True)
class Share:
    """One organization's calls, by endpoint."""

    waiting: dict[str, deque[Ticket]] = field(default_factory=dict)
    running: Counter[str] = field(default_factory=Counter)
    ledger: Ledger = field(default_factory=Ledger)


class Turns:
    """Every ticket that `take` gives must come back through `finish`."""

    def __init__(self, per_organization: int, per_endpoint: int) -> None:
        """These say how many calls may be taken and not yet finished."""
        self._per_organization, self._per_endpoint = per_organization, per_endpoint
        self._shares: dict[str, Share] = {}
        #: The organizations that may have a call to take.
        self._asking: dict[str, None] = {}
        self._ledger = Ledger()

    def add(self, ticket: Ticket) -> None:
        organization, key = ticket.call.organization, ticket.call.key
        share = self._shares.get(organization) or self._shares.setdefault(organization, Share())
        share.waiting.setdefault(key, deque()).append(ticket)
        share.ledger.admit(key)
        self._ledger.admit(organization)
        self._asking[organization] = None

    def take(self) -> Ticket | None:
        while (organization := self._ledger.choose(self._asking)) is not None:
            share = self._shares[organization]
            if (key := self._next_endpoint(share)) is not None:
                share.running[key] += 1
                ticket = share.waiting[key].popleft()
                if not share.waiting[key]:
                    del share.waiting[key]
                return ticket
            del self._asking[organization]
        return None

    def finish(self, call: ScriptCall, seconds: float) -> None:
        share = self._shares[call.organization]
        share.ledger.used[call.key] += seconds
        self._ledger.used[call.organization] += seconds
        share.running[call.key] -= 1
        if not share.running[call.key]:
            del share.running[call.key]
        self._review(call.organization, share)

    def remove(self, call: ScriptCall, only: Ticket | None = None) -> list[Ticket]:
        """Take out the waiting calls of this call's endpoint, or only one of them."""
        if not (share := self._shares.get(call.organization)):
            return []
        waiting = share.waiting.pop(call.key, deque())
        if only and (others := deque(each for each in waiting if each is not only)):
            share.waiting[call.key] = others
        self._review(call.organization, share)
        return [each for each in waiting if only in (None, each)]

    def remove_all(self) -> list[Ticket]:
        calls = [each[0].call for s in self._shares.values() for each in s.waiting.values()]
        return [ticket for call in calls for ticket in self.remove(call)]

    def _next_endpoint(self, share: Share) -> str | None:
        if not share.waiting or share.running.total() >= self._per_organization:
            return None
        full = {key for key, count in share.running.items() if count >= self._per_endpoint}
        return share.ledger.choose(
            [key for key in share.waiting if key not in full] if full else share.waiting
        )

    def _review(self, organization: str, share: Share) -> None:
        if share.waiting:
            self._asking[organization] = None
        elif not share.running:
            del self._shares[organization]
            self._asking.pop(organization, None)
            if not self._shares:
                self._ledger = Ledger()
