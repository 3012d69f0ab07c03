"""What the layers under `requests` must know about the attempt that their thread is making."""

import select
import socket
import ssl
import time
from collections.abc import Callable, Generator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar


class Wait(NamedTuple):
    """Nothing is to be done until this socket is readable, or the monotonic clock says this."""

    fileno: int
    deadline: float


T = TypeVar("T")
#: Work that pauses, and may go on in another thread. Continued too early, it blocks.
Steps = Generator[Wait, None, T]


class Failure(Exception):
    """An attempt's failure, with its cause. Not an OSError, so urllib3 passes it on untouched."""

    def __init__(self, error: str, detail: str) -> None:
        self.error, self.detail = error, detail


@dataclass(slots=True)
class Exchange:
    target: str
    deadline: float
    #: Called when the thread is about to wait on the network, once between pauses.
    on_wait: Callable[[], None] | None
    has_waited: bool = False
    needs_new_connection: bool = False
    connected: bool = False
    bytes_read: int = 0

    def remaining(self) -> float:
        seconds = self.deadline - time.monotonic()
        if seconds <= 0:
            raise TimeoutError
        return seconds

    def send(self, sock: socket.socket, data: bytes) -> int:
        return self._transfer(sock, sock.send, data, select.POLLOUT)

    def receive(self, sock: socket.socket, buffer: Any) -> int:
        count = self._transfer(sock, sock.recv_into, buffer, select.POLLIN)
        self.bytes_read += count
        return count

    def pause_for(self, sock: socket.socket) -> Steps[None]:
        yield Wait(sock.fileno(), self.deadline)
        self.has_waited = False
        current.set(self)

    def will_wait(self) -> None:
        if self.on_wait and not self.has_waited:
            self.has_waited = True
            self.on_wait()

    def _transfer(
        self, sock: socket.socket, call: Callable[[Any], int], buffer: Any, event: int
    ) -> int:
        """Socket timeouts apply to each read or write; here they add up to one."""
        if sock.gettimeout():  # It blocks: a proxy's tunnel is being set up, or is TLS in TLS.
            self.will_wait()
            sock.settimeout(self.remaining())
        while True:
            try:
                return call(buffer)
            except BlockingIOError:
                self._await(sock, event)
            except ssl.SSLWantReadError:
                self._await(sock, select.POLLIN)
            except ssl.SSLWantWriteError:
                self._await(sock, select.POLLOUT)

    def _await(self, sock: socket.socket, event: int) -> None:
        seconds = self.remaining()
        self.will_wait()
        poller = select.poll()
        poller.register(sock, event)
        poller.poll(seconds * 1000)


current: ContextVar[Exchange] = ContextVar("exchange")
