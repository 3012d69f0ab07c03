"""Tenterhook as a service of its own: settings, URLs, the Celery app and the commands."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from webhooks_project import moved  # noqa: F401 - it keeps old import paths working

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "webhooks_project.settings")

__all__ = ["celery_app"]

if TYPE_CHECKING:
    from webhooks_project.celery import app as celery_app
else:

    def __getattr__(name: str) -> Any:
        """Celery loads with the apps, so that `tenterhook --help` does not wait for it."""
        if name != "celery_app":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module("webhooks_project.celery").app
