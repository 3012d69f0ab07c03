"""Keeping a sender process running, with no thread or connection in a process that forks."""

import logging
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

import msgspec

from deliveries.worker.sender.messages import LAUNCH, Launch, TaskMessage

logger = logging.getLogger(__name__)

CHECK_SECONDS = 0.5
LONGEST_PAUSE = 60
KILL_AFTER_SECONDS = 5


class Supervisor:
    def __init__(self, worker: Any) -> None:
        self._worker = worker
        self._process: subprocess.Popen[bytes] | None = None
        self._is_wanted = self._is_stopping = False
        self._started_at = self._start_at = self._pause = 0.0
        # One pipe serves each sender in turn, so messages wait in it while the next one starts.
        self._reading, self._writing = os.pipe()
        os.set_blocking(self._writing, False)

    def start(self) -> None:
        if not self._is_wanted:
            self._is_wanted = True
            self._check()
            self._worker.timer.call_repeatedly(CHECK_SECONDS, self._check)

    def send(self, message: TaskMessage) -> None:
        self.start()  # A worker can be given our queue while it runs.
        with suppress(BlockingIOError):  # The sender is frozen. The sweep replaces the message.
            os.write(self._writing, msgspec.json.encode(message) + b"\n")

    def stop(self, *, is_cold: bool = False) -> None:
        """Safe in a signal handler."""
        self._is_stopping = True
        if self._process:
            self._process.send_signal(signal.SIGQUIT if is_cold else signal.SIGTERM)

    def join(self, *, is_cold: bool = False) -> None:
        self._is_stopping = True
        kill_at = time.monotonic() + KILL_AFTER_SECONDS
        while self._process and self._process.poll() is None:
            self.stop(is_cold=is_cold)  # Again, since one that is still loading may miss it.
            if is_cold and time.monotonic() > kill_at:
                self._process.kill()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(CHECK_SECONDS)

    def _check(self) -> None:
        if self._is_stopping:
            return
        if self._process and (status := self._process.poll()) is not None:
            self._process = None
            self._postpone(f"was ended by signal {-status}" if status < 0 else f"exited ({status})")
        if not self._process and time.monotonic() >= self._start_at:
            self._started_at = time.monotonic()
            try:
                self._process = self._spawn()
            except OSError as error:
                self._postpone(f"cannot start ({error})")

    def _postpone(self, what: str) -> None:
        """Back off before the next start, so that a failing sender does not use up the CPU."""
        now = time.monotonic()
        was_steady = now > self._started_at + LONGEST_PAUSE
        self._pause = 1 if was_steady else min(max(1, 2 * self._pause), LONGEST_PAUSE)
        self._start_at = now + self._pause
        logger.error("The sender process %s. Another starts in %d s.", what, self._pause)

    def _spawn(self) -> "subprocess.Popen[bytes]":
        environment = os.environ | {
            LAUNCH: msgspec.json.encode(_launch_of(self._worker)).decode(),
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            "CELERY_SKIP_CHECKS": "1",  # The worker has run them.
        }
        command = [sys.executable, "-P", "-m", "deliveries.worker.sender"]
        return subprocess.Popen(command, stdin=self._reading, env=environment)


def _launch_of(worker: Any) -> Launch:
    return Launch(
        worker_pid=os.getpid(),
        argv=sys.argv,
        app=_home_of(worker.app),
        includes=list(worker.include or ()),
        logging={
            "loglevel": worker.loglevel,
            "logfile": worker.logfile if isinstance(worker.logfile, str) else None,
            "redirect_stdouts": worker.redirect_stdouts,
            "redirect_level": worker.redirect_stdouts_level,
            "colorize": None if worker.no_color is None else not worker.no_color,
            "hostname": worker.hostname,
        },
    )


def _home_of(app: Any) -> tuple[str, str] | None:
    """Celery does not keep what `--app` named, and a worker can be started without it."""
    for module, contents in list(sys.modules.items()):
        if module.partition(".")[0] not in ("celery", "__main__", "__mp_main__"):
            for name, value in list(getattr(contents, "__dict__", {}).items()):
                if value is app:
                    return module, name
    return None
