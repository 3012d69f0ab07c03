"""A Django project with what we compare against: django-webhook, and a bare DRF view."""

from celery import Celery

app = Celery("peer")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
