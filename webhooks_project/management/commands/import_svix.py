import os
import re
import sys
import time
from contextlib import closing, suppress
from functools import partial
from getpass import getpass
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from webhooks import times
from webhooks.conf import conf
from webhooks_project.svix.importing.account import Import
from webhooks_project.svix.importing.source import Source, SourceError, regional_url

TOKEN, SERVER_URL = "SVIX_AUTH_TOKEN", "SVIX_SERVER_URL"
AGAIN = "What was imported is kept. Run the same command again to continue."


class Command(BaseCommand):
    help = (
        "Copy event types, applications and endpoints from a Svix account. "
        f"The token comes from {TOKEN}, or else from a prompt or standard input."
    )
    requires_migrations_checks = True

    def add_arguments(self, parser: CommandParser) -> None:
        option, flag = parser.add_argument, partial(parser.add_argument, action="store_true")
        option("--server-url", help=f"The default is {SERVER_URL}, or else the token's region.")
        flag("--dry-run", help="Only say what would be done.")
        flag("--restart", help="Do not resume an interrupted import.")
        flag("--no-transformations", help="Do not ask for scripts, since the account has none.")

    def handle(self, *, server_url: str | None, dry_run: bool, **options: Any) -> None:
        self._token = _token()
        columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
        console = Console(stderr=True)
        self._bar = Progress(*columns, console=console, transient=True)
        self._bar.disable = not console.is_terminal
        self._task = self._bar.add_task("", total=None)
        with closing(self._connect(server_url)) as source:
            job = Import(source, dry_run=dry_run, with_scripts=not options["no_transformations"])
            self._say(f"Reading from {source.url}.")
            if not options["restart"] and (began := job.resume()):
                self._say(f"Resuming the import that began at {times.iso(began, 'seconds')}.")
            try:
                with self._bar:
                    job.run(self._show)
            except (SourceError, KeyboardInterrupt) as error:
                cause = self._sanitized(str(error)) or "The import was interrupted."
                raise CommandError(cause if dry_run else f"{cause}\n{AGAIN}") from None
        if dry_run:
            self._say("This was a dry run, and nothing was changed. An import would end like this:")
        for line in job.report.lines():
            self._say(line)
        if not conf().svix_api:
            self.stderr.write("Set WEBHOOKS_SVIX_API=true to serve Svix's SDKs.", str)

    def _connect(self, given: str | None) -> Source:
        url = given or os.environ.get(SERVER_URL) or regional_url(self._token)
        if not url:
            raise CommandError(
                "The token names no region. Pass --server-url, such as https://api.svix.com."
            )
        try:
            return Source(url.strip().rstrip("/").removesuffix("/api/v1"), self._token, self._wait)
        except ValidationError as error:
            raise CommandError(f"--server-url: {error.messages[0]}") from None

    def _show(self, stage: str, done: int, total: int | None) -> None:
        if self._bar.tasks[0].description != stage:
            self._bar.remove_task(self._task)
            self._task = self._bar.add_task(stage, total=total)
        self._bar.update(self._task, completed=done)

    def _wait(self, seconds: float, why: str) -> None:
        line = f"Waiting {seconds:.3g} s: {why}."
        if self._bar.disable:
            self.stderr.write(line, str)
        else:
            self._bar.console.print(line, markup=False, highlight=False)
        time.sleep(seconds)

    def _say(self, line: str) -> None:
        self.stdout.write(self._sanitized(line) + "\n")

    def _sanitized(self, text: str) -> str:
        """Hide the token, and escape control characters that the server may have sent."""
        text = text.replace(self._token, "****")
        return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def _token() -> str:
    """The token is never an argument, since other users of a machine can read a command line."""
    token = os.environ.get(TOKEN, "")
    if not token:
        with suppress(EOFError, KeyboardInterrupt, UnicodeDecodeError):
            token = getpass("Svix token: ") if sys.stdin.isatty() else sys.stdin.readline()
    if not token.strip():
        raise CommandError(f"Set {TOKEN} to the account's token, or enter it at the prompt.")
    if not re.fullmatch(r"[!-~]+", token.strip()):
        raise CommandError("The token holds a space or a character that is not ASCII.")
    return token.strip()
