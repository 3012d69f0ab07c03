"""What the layers under `requests` must know about the attempt that their thread is making."""

import socket
import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

# Setting a socket's timeout is a system call, so it is left alone while this close to the truth.
SLACK = 0.05
#: How long a read or write may take before it counts as waiting.
MOMENT = 0.002


class Failure(Exception):
    """An attempt's failure, with its cause. Not an OSError, so urllib3 passes it on untouched."""

    def __init__(self, error: str, detail: str) -> None:
        self.error, self.detail = error, detail


@dataclass(slots=True)
class Exchange:
    target: str
    deadline: float
    #: Called once, when the thread is about to wait on the network for more than a moment.
    on_wait: Callable[[], None] | None
    needs_new_connection: bool = False
    connected: bool = False
    bytes_read: int = 0

    def remaining(self) -> float:
        seconds = self.deadline - time.monotonic()
        if seconds <= 0:
            raise TimeoutError
        return seconds

    def hold_to_deadline(self, sock: socket.socket) -> None:
        """Socket timeouts apply to each read or write; this makes them add up to one."""
        remaining, timeout = self.remaining(), sock.gettimeout()
        if timeout is None or not remaining <= timeout <= remaining + SLACK:
            sock.settimeout(remaining)

    def transfer(self, sock: socket.socket, call: Callable[[Any], int], buffer: Any) -> int:
        """One read or write. Readiness cannot say if it will wait: a TLS record may be partial."""
        if self.on_wait:
            if sock.gettimeout() != MOMENT:
                sock.settimeout(MOMENT)
            try:
                return call(buffer)
            except TimeoutError:
                self.will_wait()
        self.hold_to_deadline(sock)
        return call(buffer)

    def will_wait(self) -> None:
        callback, self.on_wait = self.on_wait, None
        if callback:
            callback()


current: ContextVar[Exchange] = ContextVar("exchange")
