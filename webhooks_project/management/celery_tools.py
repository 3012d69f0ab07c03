"""What a worker tells `celery inspect`, `celery events` and Flower. Only workers import this."""

import time
from typing import Any

from celery.app.utils import filter_hidden_settings
from celery.events import EventDispatcher
from celery.utils.serialization import jsonify
from celery.worker.control import inspect_command
from django.conf import settings

PREFIX = "CELERY_"
SLOW_SECONDS, REST_SECONDS = 3, 30


class Events(EventDispatcher):
    """Heartbeats leave from the worker's main loop, which cannot stop while one waits for Redis.

    So none is retried, and after one that was slow, events are dropped for a while.
    """

    _resume_at = 0.0

    def send(self, *args: Any, **kwargs: Any) -> None:
        if (started := time.monotonic()) >= self._resume_at:
            super().send(*args, **kwargs | {"retry": False})
            if time.monotonic() > started + SLOW_SECONDS:
                self._resume_at = time.monotonic() + REST_SECONDS


@inspect_command(name="conf")
def show_settings(state: Any, **kwargs: Any) -> Any:
    """List Celery's settings.

    The stock command lists Django's too, and masks neither the proxy's password nor, under its
    prefixed name, the broker's.
    """
    names = [name for name in dir(settings) if name.startswith(PREFIX)]
    shown = {name.removeprefix(PREFIX).lower(): getattr(settings, name) for name in names}
    return jsonify(filter_hidden_settings(shown), unknown_type_filter=repr)
