from typing import Any

from django.core.management.base import BaseCommand

from webhooks_project import celery_app


class Command(BaseCommand):
    help = "Run Celery beat, which starts the sweep. One is enough, and two do no harm."

    def handle(self, **options: Any) -> None:
        celery_app.start(["--quiet", "beat", "--max-interval=1"])
