"""A child process as the sender's loop sees it. Nothing here blocks the loop."""

import socket
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from deliveries.outbound.loop import READ, WRITE, Loop
from webhooks.sandbox import child, processes, protocol
from webhooks.sandbox.protocol import NoSandbox, Result

Start = Callable[[int], subprocess.Popen[bytes]]
#: Takes the result of the call that was running, or the error if the child never started.
OnExit = Callable[[Result | NoSandbox], None]


class Child:
    def __init__(
        self, loop: Loop, start: Start, on_result: Callable[[Result], None], on_exit: OnExit
    ) -> None:
        self._loop, self._on_result, self._on_exit = loop, on_result, on_exit
        self._socket, theirs = socket.socketpair()
        self._socket.setblocking(False)
        self._unsent, self._received = bytearray(), bytearray()
        self._process: subprocess.Popen[bytes] | None = None
        self._is_ready = self._is_full = self._is_closed = False
        threading.Thread(
            target=self._live, args=[start, theirs], name="script", daemon=True
        ).start()
        loop.watch(self._socket.fileno(), READ, self._on_ready)

    def send(self, call: bytes) -> None:
        if not self._unsent:
            self._loop.spawn(self._flush)  # After this step's other tasks, so one write has all.
        self._unsent += call

    def kill(self) -> None:
        if self._process:
            self._process.kill()

    def _live(self, start: Start, theirs: socket.socket) -> None:
        """On a thread of its own, since starting a process and waiting for it both block."""
        ending: Result | NoSandbox
        try:
            with theirs:
                self._process = start(theirs.fileno())
            ending = protocol.of_exit(self._process.wait())
        except NoSandbox as error:
            ending = error
        except Exception as error:  # Or its calls would wait for ever.
            ending = NoSandbox(f"{processes.NOT_STARTED} {error!r}")
        self._loop.call(partial(self._end, ending))

    def _end(self, ending: Result | NoSandbox) -> None:
        while self._receive():
            pass
        self._close()
        self._socket.close()
        is_ours = isinstance(ending, Result) and not self._is_ready
        self._on_exit(NoSandbox(processes.NOT_STARTED) if is_ours else ending)

    def _on_ready(self) -> None:
        self._receive()
        if self._is_full:
            self._flush()

    def _receive(self) -> bool:
        try:
            data = self._socket.recv(256 * 1024)
        except BlockingIOError:
            return False
        except OSError:
            data = b""
        if not data:
            self._close()
        self._received += data
        for result in protocol.take_results(self._received):
            if result.kind == child.READY:
                self._is_ready = True
            else:
                self._on_result(result)
        return bool(data)

    def _flush(self) -> None:
        if self._is_closed:
            return
        with suppress(OSError):  # It is full, or it has ended and `_end` follows.
            del self._unsent[: self._socket.send(self._unsent)]
        if self._is_full != bool(self._unsent):
            self._is_full = not self._is_full
            self._loop.watch(self._socket.fileno(), READ | WRITE * self._is_full, self._on_ready)

    def _close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            self._loop.unwatch(self._socket.fileno())
