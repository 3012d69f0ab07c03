import os
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from functools import partial
from typing import Any

from celery.exceptions import SecurityWarning
from click import ClickException
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import connection

from deliveries.worker import tuning
from webhooks_project import celery_app
from webhooks_project.management import startup


class Command(BaseCommand):
    help = (
        "Run a Celery worker. One keeps a core busy; run one per core. It takes the options of "
        "`celery worker`, such as --hostname, --loglevel and --task-events."
    )
    # The other checks would load the API and every page, which a worker never serves.
    requires_system_checks = ("webhooks",)

    def create_parser(self, *args: Any, **kwargs: Any) -> CommandParser:
        parser: Any = super().create_parser(*args, allow_abbrev=False, **kwargs)
        parser.parse_args = partial(_keep_the_rest, parser)
        return parser  # type: ignore[no-any-return]

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("-f", "--logfile", help="Write the log here, except for the attempts.")

    def handle(self, *celery_options: str, logfile: str | None, **options: Any) -> None:
        if {"-D", "--detach"} & set(celery_options):  # Celery would start anew, without our app.
            raise CommandError("To detach, run `celery -A webhooks_project worker --detach`.")
        startup.require_secret_key()
        startup.require_readable_secrets(skip_checks=options["skip_checks"])
        connection.close()
        if logfile:  # Celery adds no handler to a logger that has one.
            celery_app.conf["CELERY_WORKER_HIJACK_ROOT_LOGGER"] = True
            celery_options += (f"--logfile={logfile}",)
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        tuning.allow_open_files()
        tuning.share_one_heap()
        # Celery's warning about root is for pickled messages; ours are JSON.
        warnings.filterwarnings("ignore", category=SecurityWarning)
        tuning.spare_the_collector()
        # Workers coordinate through the database, so they need not talk to each other.
        usual = (f"--hostname=tenterhook-{os.getpid()}@%h", "--without-gossip", "--without-mingle")
        try:
            celery_app.start(["--quiet", "worker", *usual, *celery_options])
        except ClickException as error:
            raise CommandError(error.format_message(), returncode=error.exit_code) from None


def _keep_the_rest(parser: ArgumentParser, args: Sequence[str]) -> Namespace:
    """Django passes `args` on to `handle`."""
    options, rest = parser.parse_known_args(args)
    options.args = rest
    return options
