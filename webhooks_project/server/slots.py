"""Who runs in Django next.

A request needs a slot to run, and `--threads` is how many there are. A slot keeps the database
connection. So a request that must wait steps aside: its thread sleeps, and another takes the slot.
"""

import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue

from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper

from webhooks.turns import Party

#: How many requests may stand aside in one process. Each has a sleeping thread.
MOST_ASIDE = 512

Slot = list[BaseDatabaseWrapper]
#: Is given a slot. It is called under the lock, so it must only pass that on.
Taker = Callable[[Slot], object]


class Slots:
    """Parties take turns. The last quarter of the slots is for parties that have none."""

    def __init__(self, count: int) -> None:
        self._lock = threading.Lock()
        self._free: list[Slot] = [[] for _ in range(count)]
        self._reserve = count // 4
        self._held: Counter[Party] = Counter()
        self._aside: Counter[Party] = Counter()
        #: In the order of their turns.
        self._queues: dict[Party, deque[Taker]] = {}

    def ask(self, party: Party, taker: Taker) -> None:
        with self._lock:
            self._queues.setdefault(party, deque()).append(taker)
            self._deal()

    def withdraw(self, party: Party, taker: Taker) -> bool:
        """False if it has been given a slot."""
        with self._lock:
            if taker not in (queue := self._queues.get(party, deque())):
                return False
            queue.remove(taker)
            if not queue:
                del self._queues[party]
            return True

    def give_back(self, party: Party, slot: Slot) -> None:
        with self._lock:
            _subtract(self._held, party)
            self._free.append(slot)
            self._deal()

    def transfer(self, old: Party, new: Party) -> bool:
        """Count a slot as another party's, if that one would be given it now."""
        with self._lock:
            if new in self._queues or not self._may_take(new, len(self._free) + 1):
                return False
            _subtract(self._held, old)
            self._held[new] += 1
            self._deal()
            return True

    @contextmanager
    def room_aside(self, party: Party) -> Iterator[bool]:
        """Whether one more of the party's requests may step aside, for as long as this lasts."""
        with self._lock:
            has_room = self._aside[party] < party.most_waiting and self._aside.total() < MOST_ASIDE
            if has_room:
                self._aside[party] += 1
        try:
            yield has_room
        finally:
            if has_room:
                with self._lock:
                    _subtract(self._aside, party)

    def _may_take(self, party: Party, free: int) -> bool:
        held = self._held[party]
        return not held or (held < party.threads and free > self._reserve)

    def _deal(self) -> None:
        while free := len(self._free):
            if not (party := next((p for p in self._queues if self._may_take(p, free)), None)):
                return
            queue = self._queues.pop(party)
            taker = queue.popleft()
            if queue:
                self._queues[party] = queue
            self._held[party] += 1
            taker(self._free.pop())


class Turn:
    """One request's hold on a slot. Only the request's own thread uses it."""

    def __init__(self, slots: Slots, party: Party, slot: Slot) -> None:
        self._slots, self._party = slots, party
        self._occupy(slot)

    def join(self, party: Party, seconds: float) -> bool:
        if self._slots.transfer(self._party, party):
            self._party = party
            return True
        with self._slots.room_aside(party) as has_room:
            if not has_room or _is_in_transaction():
                return False
            self.leave()
            if self._return_as(party, seconds):
                return True
            self._return_as(self._party)  # To write the refusal.
            return False

    def pause(self, seconds: float) -> bool:
        with self.aside() as is_aside:
            if is_aside:
                time.sleep(seconds)
            return is_aside

    @contextmanager
    def aside(self) -> Iterator[bool]:
        """Around a wait that uses no database. Gives whether it could leave its slot."""
        with self._slots.room_aside(self._party) as has_room:
            if not has_room or _is_in_transaction():
                yield False
                return
            self.leave()
            try:
                yield True
            finally:
                self._return_as(self._party)

    def leave(self) -> None:
        slot = connections.all(initialized_only=True)
        for connection in slot:
            if not connection.allow_thread_sharing:
                connection.inc_thread_sharing()
            del connections[connection.alias]
        self._slots.give_back(self._party, slot)

    def _return_as(self, party: Party, seconds: float | None = None) -> bool:
        given: SimpleQueue[Slot] = SimpleQueue()
        self._slots.ask(party, given.put)
        try:
            slot = given.get(timeout=seconds)
        except Empty:
            if self._slots.withdraw(party, given.put):
                return False
            slot = given.get()
        self._party = party
        self._occupy(slot)
        return True

    def _occupy(self, slot: Slot) -> None:
        for connection in slot:
            connections[connection.alias] = connection


def _is_in_transaction() -> bool:
    return any(each.in_atomic_block for each in connections.all(initialized_only=True))


def _subtract(counts: Counter[Party], party: Party) -> None:
    counts[party] -= 1
    if not counts[party]:
        del counts[party]
