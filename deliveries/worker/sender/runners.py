"""Running the tasks that a worker passes on."""

import logging
import threading
import time
from collections.abc import Callable
from operator import attrgetter

from django.db import connections

from deliveries.worker.sender.messages import TaskMessage
from webhooks import sql

logger = logging.getLogger(__name__)

LONGEST_WAIT = 3600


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
                    logger.warning(
                        "%s waits for the database: %s", message.task, sql.explain(error)
                    )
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
                        message
                        for message in self._messages
                        if message.eta > now
                        or (message.args, message.kwargs) != (first.args, first.kwargs)
                    ]
                    return first
                self._changed.wait(min(first.eta - now, LONGEST_WAIT) if first else None)
        return None
