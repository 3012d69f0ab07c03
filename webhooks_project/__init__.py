"""Tenterhook as a service of its own: settings, URLs, the Celery app and the commands."""

from webhooks_project import moved  # noqa: F401 - it keeps old import paths working
from webhooks_project.celery import app as celery_app

__all__ = ["celery_app"]
