"""What a worker tells `celery inspect`, `celery events` and Flower. Only workers import this."""

from typing import Any

from celery.app.utils import filter_hidden_settings
from celery.events import EventDispatcher
from celery.utils.serialization import jsonify
from celery.worker.control import inspect_command
from django.conf import settings

PREFIX = "CELERY_"


class Events(EventDispatcher):
    """Celery retries a heartbeat until Redis takes it, and a worker cannot stop meanwhile."""

    def send(self, *args: Any, **kwargs: Any) -> Any:
        return super().send(*args, **kwargs | {"retry": False})


@inspect_command(name="conf")
def show_settings(state: Any, **kwargs: Any) -> Any:
    """List Celery's settings.

    The stock command lists Django's too, and masks neither the proxy's password nor, under its
    prefixed name, the broker's.
    """
    names = [name for name in dir(settings) if name.startswith(PREFIX)]
    shown = {name.removeprefix(PREFIX).lower(): getattr(settings, name) for name in names}
    return jsonify(filter_hidden_settings(shown), unknown_type_filter=repr)
