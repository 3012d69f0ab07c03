"""Keeping a long task to one of a pool's threads, so that the others stay free."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any


def on_one_thread(function: Callable[..., None]) -> Callable[..., None]:
    """A call during another returns at once. The running thread then makes the latest such call."""
    running = threading.Lock()
    waiting: dict[str, Any] = {}

    @wraps(function)
    def call(*args: Any, **kwargs: Any) -> None:
        waiting["call"] = args, kwargs
        while waiting and running.acquire(blocking=False):
            try:
                if latest := waiting.pop("call", None):
                    function(*latest[0], **latest[1])
            finally:
                running.release()

    return call
