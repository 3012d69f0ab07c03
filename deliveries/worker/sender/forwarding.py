"""Taking our messages from a worker's consumer, before they would reach its pool."""

import logging
from collections.abc import Callable
from datetime import datetime
from typing import Any
from weakref import WeakKeyDictionary

from celery.worker.strategy import default

from deliveries.worker.sender.messages import TaskMessage
from deliveries.worker.sender.supervisor import Supervisor

logger = logging.getLogger(__name__)

#: By worker. One that sends from its own process has none.
supervisors: WeakKeyDictionary[Any, Supervisor] = WeakKeyDictionary()


def strategy(task: Any, app: Any, consumer: Any, **options: Any) -> Any:
    """Celery's `Task.Strategy`: it returns the function that handles the task's messages."""
    supervisor = supervisors.get(consumer.controller)
    if supervisor is None:
        return _forgiving(default(task, app, consumer, **options))

    def forward(message: Any, body: Any, ack: Callable[..., None], *_: Any, **__: Any) -> None:
        ack(logger, consumer.connection_errors)
        try:
            supervisor.send(_read(task.name, message))
        except Exception:  # Celery would end the worker.
            logger.exception("Cannot pass a message for %s to the sender process.", task.name)

    return _forgiving(forward)


def _forgiving(handle: Callable[..., None]) -> Callable[..., None]:
    """Celery 5.7 may acknowledge a message through a connection that it has since taken apart.

    The AttributeError would end the worker. As a connection error it is only logged.
    """

    def with_errors(settle: Callable[..., None]) -> Callable[..., None]:
        return lambda log, errors, *rest, **more: settle(
            log, (*errors, AttributeError), *rest, **more
        )

    def handle_forgivingly(
        message: Any, body: Any, ack: Any, reject: Any, *rest: Any, **more: Any
    ) -> None:
        handle(message, body, with_errors(ack), with_errors(reject), *rest, **more)

    return handle_forgivingly


def _read(task: str, message: Any) -> TaskMessage:
    body = message.payload
    if isinstance(body, dict):  # Celery's message protocol 1.
        args, kwargs, eta = body.get("args"), body.get("kwargs"), body.get("eta")
    else:
        args, kwargs, eta = body[0], body[1], message.headers.get("eta")
    due = datetime.fromisoformat(eta).timestamp() if eta else 0
    return TaskMessage(task, list(args or ()), kwargs or {}, due)
