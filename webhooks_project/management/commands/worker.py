import ctypes
import os
import platform
import resource
import warnings
from typing import Any

from celery.exceptions import SecurityWarning
from django.core.management.base import BaseCommand

from webhooks_project import celery_app, startup

OPEN_FILES = 16384
M_ARENA_MAX = -8  # From glibc's malloc.h.


class Command(BaseCommand):
    help = "Run a Celery worker. One keeps a core busy; run one per core."
    # The other checks would load the API and every page, which a worker never serves.
    requires_system_checks = ("webhooks",)

    def handle(self, **options: Any) -> None:
        startup.require_secret_key()
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        _allow_open_files()
        _share_one_heap()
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


def _allow_open_files() -> None:
    """Every request in flight and every idle connection is one."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, OPEN_FILES)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))


def _share_one_heap() -> None:
    """glibc gives threads up to eight heaps per core, and each keeps the bodies freed in it."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)
