"""Idle connections: how many are kept, which, and for how long."""

import time
from collections import OrderedDict
from functools import partial

from deliveries.outbound.connections import Connection
from webhooks.conf import conf


class IdleConnections:
    """A full pool keeps its connections, unless a new one is clearly used more often.

    A fan-out visits its origins in a cycle. Dropping the least recently used would then always drop
    the one that is needed next, and one origin too many would make every delivery a handshake.
    But an organization always gives way to one that has fewer, and never displaces such a one.
    """

    def __init__(self) -> None:
        self._by_origin: dict[str, list[Connection]] = {}
        self._by_age: OrderedDict[Connection, None] = OrderedDict()
        self._weight = 0.0
        self._weight_of: dict[str, float] = {}

    def __len__(self) -> int:
        return len(self._by_age)

    def take(self, origin: str) -> Connection | None:
        """Take the most recently used, so that spare connections from a burst expire."""
        if not (connections := self._by_origin.get(origin)):
            return None
        connection = connections[-1]
        connection.pause = time.monotonic() - connection.idle_since
        if connection.pause >= conf().idle_connection_seconds:
            for each in connections.copy():
                self._close(each)
            return None
        self._remove(connection)
        return connection

    def keep(self, connection: Connection) -> bool:
        """Add the connection. Returns False if the pool has no room for it."""
        connection.idle_since = now = time.monotonic()
        while self._weight + connection.weight > conf().idle_connections:
            if not (self._by_age and (displaced := self._displaced_by(connection, now))):
                return False
            self._close(displaced)
        self._by_origin.setdefault(connection.origin, []).append(connection)
        self._by_age[connection] = None
        self._weight += connection.weight
        owner = connection.organization
        self._weight_of[owner] = self._weight_of.get(owner, 0) + connection.weight
        connection.socket.rest(on_close=partial(self._close, connection))
        return True

    def close_oldest(self) -> None:
        self._close(next(iter(self._by_age)))

    def close_idle_before(self, moment: float) -> None:
        while self._by_age and next(iter(self._by_age)).idle_since <= moment:
            self.close_oldest()

    def _displaced_by(self, newcomer: Connection, now: float) -> Connection | None:
        weights, own = self._weight_of, self._weight_of.get(newcomer.organization, 0)
        largest = max(weights, key=weights.__getitem__)
        if weights[largest] > own + newcomer.weight:
            return next(each for each in self._by_age if each.organization == largest)
        oldest = next(each for each in self._by_age if weights[each.organization] >= own)
        is_spare = len(self._by_origin[oldest.origin]) > 1
        return oldest if is_spare or newcomer.pause * 2 < now - oldest.idle_since else None

    def _close(self, connection: Connection) -> None:
        self._remove(connection)
        connection.hang_up()

    def _remove(self, connection: Connection) -> None:
        del self._by_age[connection]
        connections = self._by_origin[connection.origin]
        if connections[-1] is connection:
            connections.pop()
        else:
            connections.remove(connection)
        if not connections:
            del self._by_origin[connection.origin]
        # Starting again from 0 keeps rounding errors from adding up.
        self._weight = self._weight - connection.weight if self._by_age else 0
        # No connection weighs less than 1, so less than a half is only such an error.
        if (left := self._weight_of.pop(connection.organization) - connection.weight) > 0.5:
            self._weight_of[connection.organization] = left
