import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "webhooks_project.settings")

app = Celery("tenterhook")
app.config_from_object("django.conf:settings", namespace="CELERY")
