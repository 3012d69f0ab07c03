"""Running `up`'s processes so that none outlives it, however it ends."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Self

PR_SET_PDEATHSIG = 1
STOP_SECONDS = 75  # A worker finishes its requests in flight, and a timeout is at most 60 s.


class Processes:
    def __init__(self, stop_seconds: float | None = None) -> None:
        self.stopping, self._stop_seconds = threading.Event(), stop_seconds or STOP_SECONDS
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._must_kill = False

    def __enter__(self) -> Self:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._on_signal)
        return self

    def __exit__(self, *exc_info: object) -> None:
        self.stopping.set()
        kill_at = time.monotonic() + self._stop_seconds
        # Redis goes last, since the others need it to end cleanly.
        roles = [process for name, process in self._running.items() if name != "redis"]
        self._end(roles, kill_at)
        self._end(list(self._running.values()), kill_at)

    def start(self, name: str, *command: str) -> None:
        # In its own session the child gets no Ctrl-C, so that we can stop them in order.
        self._running[name] = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=_end_with_parent if sys.platform == "linux" else None,
        )

    def start_role(self, *arguments: str) -> None:
        self.start(arguments[0], sys.executable, "-m", "webhooks_project", *arguments)

    def failure(self) -> str | None:
        for name, process in self._running.items():
            if process.poll() is not None:
                return f"The {name} process ended with status {process.returncode}."
        return None

    def _on_signal(self, number: int, frame: object) -> None:
        # Only a second Ctrl-C asks for haste. A platform may well send SIGTERM more than once.
        self._must_kill |= self.stopping.is_set() and number == signal.SIGINT
        self.stopping.set()

    def _end(self, processes: list[subprocess.Popen[bytes]], kill_at: float) -> None:
        for process in processes:
            process.terminate()
        for process in processes:
            while process.poll() is None and not self._must_kill and time.monotonic() < kill_at:
                time.sleep(0.05)
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def _end_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
