"""Opening a socket: resolve the name, judge each address, and race those that passed."""

import time
from collections import deque

from deliveries.models import Error
from deliveries.outbound.blame import Diagnosis
from deliveries.outbound.files import OpenFiles
from deliveries.outbound.loop import Loop
from deliveries.outbound.replies import Failure
from deliveries.outbound.resolving import Resolver
from deliveries.outbound.sockets import Socket
from webhooks.endpoints import addresses, urls

NOT_PUBLIC = "The host is not at a public address, nor inside WEBHOOKS_ALLOWED_NETWORKS."
#: How long one address is tried before the next is tried too, as RFC 8305 advises.
HEAD_START = 0.25
#: How many addresses are tried at once, since each takes a file descriptor.
MOST_AT_ONCE = 3


class Dialer:
    def __init__(self, loop: Loop, files: OpenFiles, resolver: Resolver) -> None:
        self._loop, self._files, self._resolver = loop, files, resolver
        self._diagnosis = Diagnosis()

    def dial(self, host: str, port: int, deadline: float, *, guarded: bool) -> Socket:
        literals = urls.literal_addresses(host)
        candidates = literals or self._resolve(host, deadline)
        try:
            sock = self._race(permitted(candidates) if guarded else candidates, port, deadline)
        except (OSError, Failure):
            if not literals:
                self._resolver.distrust(host)
            raise
        self._diagnosis.connected(sock.address)
        return sock

    def is_current(self, host: str, sock: Socket) -> bool:
        """Whether dialing the host today could lead to this socket's address."""
        is_literal = bool(urls.literal_addresses(host))
        return is_literal or self._resolver.still_points_to(host, sock.address)

    def _resolve(self, host: str, deadline: float) -> tuple[str, ...]:
        try:
            return self._resolver.resolve(host, deadline)
        except Failure as failure:
            if ours := self._diagnosis.of_lookup(failure.__cause__):
                raise ours from None
            raise

    def _race(self, candidates: tuple[str, ...], port: int, deadline: float) -> Socket:
        untried, next_at = deque(candidates), 0.0
        racing: list[Socket] = []
        errors: dict[str, OSError] = {}
        try:
            while racing or untried:
                if (now := time.monotonic()) >= deadline:
                    raise TimeoutError
                failures = len(errors)
                if untried and now >= next_at:
                    self._take_file(racing, deadline)
                    self._start(untried.popleft(), port, racing, errors)
                    next_at = now + HEAD_START
                else:
                    self._loop.suspend(min(next_at, deadline) if untried else deadline)
                if winner := _take_winner(racing, errors):
                    winner.use_until(deadline)
                    return winner
                if len(errors) > failures:
                    next_at = 0
            raise self._diagnosis.of_connecting(errors)
        finally:
            errors.clear()  # Each holds this frame, and so the request's body.
            for sock in racing:
                sock.close()

    def _start(
        self, address: str, port: int, racing: list[Socket], errors: dict[str, OSError]
    ) -> None:
        try:
            racing.append(Socket(self._loop, self._files, address, port))
        except OSError as error:
            errors[address] = error

    def _take_file(self, racing: list[Socket], deadline: float) -> None:
        if racing and len(racing) < MOST_AT_ONCE and self._files.take_if_spare():
            return
        if racing:
            racing.pop(0).close()
        self._files.take(deadline)


def _take_winner(racing: list[Socket], errors: dict[str, OSError]) -> Socket | None:
    """Remove and return the first socket that has connected. Failed ones are removed too."""
    for sock in racing.copy():
        try:
            if sock.has_connected():
                racing.remove(sock)
                return sock
        except OSError as error:
            racing.remove(sock)
            sock.close()
            errors[sock.address] = error
    return None


def permitted(candidates: tuple[str, ...]) -> tuple[str, ...]:
    allowed = tuple(filter(addresses.is_permitted, candidates))
    if not allowed:
        # Customers read this text, so it does not say what the name resolved to.
        raise Failure(Error.BLOCKED, NOT_PUBLIC)
    return allowed
