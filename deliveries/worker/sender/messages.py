"""What a worker tells its sender. Both are loaded before Django is."""

from typing import Any

import msgspec

#: The environment variable that holds a `Launch`.
LAUNCH = "TENTERHOOK_SENDER"


class Launch(msgspec.Struct):
    """What a fresh interpreter needs to load the project as the worker did."""

    worker_pid: int
    argv: list[str]
    #: The module that holds the Celery app and its name there, if one can be imported.
    app: tuple[str, str] | None
    includes: list[str]
    #: The arguments of Celery's `app.log.setup`.
    logging: dict[str, Any]


class TaskMessage(msgspec.Struct):
    """A task to run. Each is one line of the sender's standard input."""

    task: str
    args: list[Any]
    kwargs: dict[str, Any]
    #: Unix time.
    eta: float = 0
