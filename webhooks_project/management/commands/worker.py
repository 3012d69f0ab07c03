import os
import warnings
from typing import Any

from celery.exceptions import SecurityWarning
from django.core.management.base import BaseCommand

from deliveries.worker import tuning
from webhooks_project import celery_app
from webhooks_project.management import startup


class Command(BaseCommand):
    help = "Run a Celery worker. One keeps a core busy; run one per core."
    # The other checks would load the API and every page, which a worker never serves.
    requires_system_checks = ("webhooks",)

    def handle(self, **options: Any) -> None:
        startup.require_secret_key()
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        tuning.allow_open_files()
        tuning.share_one_heap()
        # Celery's warning about root is for pickled messages; ours are JSON.
        warnings.filterwarnings("ignore", category=SecurityWarning)
        tuning.spare_the_collector()
        name = f"tenterhook-{os.getpid()}@%h"
        alone = ("--without-gossip", "--without-mingle", "--without-heartbeat")
        celery_app.start(["--quiet", "worker", f"--hostname={name}", *alone])
