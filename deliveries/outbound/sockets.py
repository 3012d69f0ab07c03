"""A socket that seems to block. It suspends its task instead, within one deadline."""

import errno
import os
import socket
import time
from collections.abc import Callable

from deliveries.outbound.files import OpenFiles
from deliveries.outbound.loop import READ, WRITE, Loop, Task

#: The most that one attempt reads, with whatever TLS sends beside the response.
MAX_BYTES = 1024 * 1024


class Socket:
    """It stays registered with the loop while idle, so that a close is noticed at once."""

    def __init__(self, loop: Loop, files: OpenFiles, address: str, port: int) -> None:
        """Starts to connect. The caller has taken a file for it, which `close` gives back."""
        self.address, self.deadline, self.bytes_read = address, 0.0, 0
        #: The task to wake when the socket is ready. While it is idle, `_on_close` is called.
        self._task: Task | None = loop.current()
        self._on_close: Callable[[], None] | None = None
        self._loop, self._files, self._event = loop, files, WRITE
        self._was_ready = self._closed = False
        try:
            self._raw = socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET)
        except OSError:
            files.give_back()
            raise
        try:
            self._raw.setblocking(False)
            self._raw.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if (code := self._raw.connect_ex((address, port))) not in (0, errno.EINPROGRESS):
                raise OSError(code, os.strerror(code))
            loop.watch(self._raw.fileno(), WRITE, self._on_ready)
        except OSError:
            self.close()
            raise

    def has_connected(self) -> bool:
        """Raises the error if connecting failed."""
        if self._was_ready and (code := self._raw.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)):
            raise OSError(code, os.strerror(code))
        return self._was_ready

    def sendall(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            try:
                rest = rest[self._raw.send(rest) :]
            except BlockingIOError:
                self._wait_for(WRITE)

    def recv(self, size: int) -> bytes:
        if self.bytes_read > MAX_BYTES:
            raise ConnectionAbortedError(0, "The server sent too much")
        # Yielding before each read keeps a flood from holding up the other tasks.
        if time.monotonic() < self.deadline:
            self._wait_for(READ)
        while True:
            try:
                data = self._raw.recv(size)
            except BlockingIOError:
                self._wait_for(READ)
            else:
                self.bytes_read += len(data)
                return data

    def allow(self, size: int) -> None:
        """Let this attempt read that much more. TLS adds a little to each record."""
        self.bytes_read -= size + size // 16

    def is_quiet(self) -> bool:
        """Whether nothing has arrived that is unread, not even the end."""
        try:
            self._raw.recv(1, socket.MSG_PEEK)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        return False

    def rest(self, on_close: Callable[[], None]) -> None:
        """Mark it as idle. Anything that arrives now means that it cannot be reused."""
        self._task, self._on_close = None, on_close
        self._listen_for(READ)

    def use_until(self, deadline: float) -> None:
        self._task, self._on_close = self._loop.current(), None
        self.deadline, self.bytes_read = deadline, 0

    def close(self) -> None:
        if not self._closed:
            self._closed, self._task, self._on_close = True, None, None
            self._loop.unwatch(self._raw.fileno())
            self._raw.close()
            self._files.give_back()

    def _wait_for(self, event: int) -> None:
        if time.monotonic() >= self.deadline:
            raise TimeoutError
        self._listen_for(event)
        self._loop.suspend(self.deadline)

    def _listen_for(self, event: int) -> None:
        if event != self._event:
            self._event = event
            self._loop.watch(self._raw.fileno(), event, self._on_ready)

    def _on_ready(self) -> None:
        self._was_ready = True
        if self._task is not None:
            self._loop.wake(self._task)
        elif self._on_close:
            self._on_close()
