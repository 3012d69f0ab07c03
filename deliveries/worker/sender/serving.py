"""A sender process's life: it takes messages until its worker stops it, or is gone."""

import logging
import os
import select
import signal
import threading
import time
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Any

import msgspec
from django.db import connection, connections

from deliveries.outbound import selftest
from deliveries.waking import wakeups
from deliveries.worker import dispatcher, tuning
from deliveries.worker.heartbeat import HeartbeatThread
from deliveries.worker.sender.messages import TaskMessage
from webhooks import sql
from webhooks.models.endpoint import readability

logger = logging.getLogger(__name__)

STDIN = 0
LOOK_SECONDS = 0.25
#: In a cold shutdown, to record what has ended and hand back what has not begun.
COLD_SECONDS = 2
LONGEST_WAIT = 3600


def serve(app: Any, worker_pid: int) -> None:
    if problem := selftest.problem():
        logger.error("No webhooks can be sent. %s", problem)
        raise SystemExit(1)
    _leave_the_pool()
    if readability.is_key_missing():
        logger.warning("%s %s", readability.PROBLEM, readability.FIX)
    connection.close()
    tuning.allow_open_files()
    tuning.share_one_heap()
    tuning.spare_the_collector()
    wakeups.ignore_eager_mode()
    sending, inbox = dispatcher.of_this_process(), Inbox(worker_pid)

    def stop(number: int, frame: object) -> None:
        inbox.is_open = False
        sending.stop()
        if number == signal.SIGQUIT:
            signal.signal(signal.SIGQUIT, signal.SIG_IGN)
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(COLD_SECONDS)

    signal.signal(signal.SIGTERM, stop)
    signal.signal(signal.SIGQUIT, stop)
    logger.info("The sender process %d is ready.", os.getpid())
    # A worker that is busy with its project's tasks may pass on no message for a long time.
    heartbeat = HeartbeatThread(on_beat=sending.wake)
    heartbeat.start_now()
    runners = {wakeups.DELIVER: Runner(wakeups.DELIVER, sending.take_wakeup)}
    runners[wakeups.DELIVER].add(TaskMessage(wakeups.DELIVER, [], {}))
    for message in inbox:
        if message.task not in runners:
            runners[message.task] = Runner(message.task, app.tasks[message.task].run)
        runners[message.task].add(message)

    sending.stop()
    for runner in runners.values():
        runner.stop()
    logger.info("The sender process is stopping, once its requests in flight have ended.")
    for runner in runners.values():
        runner.join()
    dispatcher.finish()
    heartbeat.sign_off()


class Inbox:
    def __init__(self, worker_pid: int) -> None:
        self.is_open, self._worker_pid = True, worker_pid

    def __iter__(self) -> Iterator[TaskMessage]:
        rest = b""
        # A killed worker's children may outlive it, and hold the pipe open.
        while self.is_open and os.getppid() == self._worker_pid:
            if select.select([STDIN], [], [], LOOK_SECONDS)[0]:
                if not (data := os.read(STDIN, 2**20)):
                    return
                *lines, rest = (rest + data).split(b"\n")
                yield from (msgspec.json.decode(line, type=TaskMessage) for line in lines)


def _leave_the_pool() -> None:
    """Turn off the connection pool: our threads keep their connections, and would empty it."""
    wrapper: Any = connection
    if wrapper.settings_dict["OPTIONS"].get("pool"):
        wrapper.close()
        wrapper.close_pool()
        del wrapper.settings_dict["OPTIONS"]["pool"]


class Runner:
    """A thread for one task, so that a slow mail server, say, holds up nothing else."""

    def __init__(self, name: str, function: Callable[..., object]) -> None:
        self._function, self._changed = function, threading.Condition()
        self._messages: list[TaskMessage] = []
        self._is_stopping = False
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()

    def add(self, message: TaskMessage) -> None:
        with self._changed:
            self._messages.append(message)
            self._changed.notify()

    def stop(self) -> None:
        """Messages that have not begun are dropped, and the sweep replaces them."""
        with self._changed:
            self._is_stopping = True
            self._changed.notify()

    def join(self) -> None:
        self._thread.join()

    def _run(self) -> None:
        sql.own_this_thread()
        while message := self._next():
            try:
                self._function(*message.args, **message.kwargs)
            except Exception as error:
                if sql.is_unavailable(error):
                    cause = sql.explain(error)
                    logger.warning("%s waits for the database: %s", message.task, cause)
                else:
                    logger.exception("%s failed.", message.task)
            connections.close_all()

    def _next(self) -> TaskMessage | None:
        with self._changed:
            while not self._is_stopping:
                now, first = time.time(), min(self._messages, key=attrgetter("eta"), default=None)
                if first and first.eta <= now:
                    # A message only says that there is work, so one run serves all that are due.
                    self._messages = [
                        each
                        for each in self._messages
                        if each.eta > now or (each.args, each.kwargs) != (first.args, first.kwargs)
                    ]
                    return first
                self._changed.wait(min(first.eta - now, LONGEST_WAIT) if first else None)
        return None
