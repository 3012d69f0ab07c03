"""A small Django project that is not Tenterhook's, set up as docs/django.md says."""

from celery import Celery

app = Celery("shop")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
