"""A sender process's life: it takes messages until its worker stops it, or is gone."""

import logging
import os
import select
import signal
from collections.abc import Iterator
from typing import Any

import msgspec
from django.db import connection

from deliveries.outbound import selftest
from deliveries.waking import wakeups
from deliveries.worker import dispatcher, tuning
from deliveries.worker.heartbeat import HeartbeatThread
from deliveries.worker.sender.messages import TaskMessage
from deliveries.worker.sender.runners import Runner

logger = logging.getLogger(__name__)

STDIN = 0
LOOK_SECONDS = 0.25
#: In a cold shutdown, to record what has ended and hand back what has not begun.
COLD_SECONDS = 2


def serve(app: Any, worker_pid: int) -> None:
    if problem := selftest.problem():
        logger.error("No webhooks can be sent. %s", problem)
        raise SystemExit(1)
    _leave_the_pool()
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
