import os
import resource
import warnings
from typing import Any

from celery.exceptions import SecurityWarning
from django.core.management.base import BaseCommand

from webhooks_project import celery_app, startup

OPEN_FILES = 16384


class Command(BaseCommand):
    help = "Run a Celery worker. One keeps a core busy; run one per core."

    def handle(self, **options: Any) -> None:
        startup.require_secret_key()
        # Every request in flight and every idle connection is an open file.
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, OPEN_FILES)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
        # Celery's warning about root is for pickled messages; ours are JSON.
        warnings.filterwarnings("ignore", category=SecurityWarning)
        startup.spare_the_collector()
        celery_app.start(
            [
                "--quiet",
                "worker",
                f"--hostname=tenterhook-{os.getpid()}@%h",
                *("--without-gossip", "--without-mingle", "--without-heartbeat"),
            ]
        )
