from celery import Celery

TOOLS = "webhooks_project.management.celery_tools"

app = Celery("tenterhook", include=[TOOLS])
app.events.dispatcher_cls = f"{TOOLS}:Events"
app.config_from_object("django.conf:settings", namespace="CELERY")
