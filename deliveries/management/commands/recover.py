import re
import time
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.template.defaultfilters import pluralize
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress

from deliveries.actions.recovery import preview
from deliveries.actions.recovery.scope import Scope
from deliveries.forms.actions import deliveries
from deliveries.jobs import recovering
from deliveries.models import Heartbeat, Job
from webhooks import sql, times
from webhooks.errors import blame, describe, invalid, quote
from webhooks.forms import schedules

POLL_SECONDS = 0.25
SECONDS_IN = schedules.SECONDS_IN | dict.fromkeys(("w", "week", "weeks"), 7 * 86_400)


def read_time(value: object) -> datetime:
    """An instant, or a span before now: `2h`, `1h30m`, `3 days ago`."""
    text = str(value).strip().lower().removesuffix("ago").lstrip("-")
    parts = schedules.DELAY.findall(text)
    if not parts or re.match("[0-9]{4}-?[0-9]{2}-?[0-9]{2}", text):
        return times.parse(value)
    if schedules.DELAY.sub("", text).strip(" ,") or any(u not in SECONDS_IN for _, u in parts):
        raise invalid(f"{quote(value)} is no time such as {times.EXAMPLE}, 90m, 2h or 3d.")
    now, seconds = sql.now(), sum(float(number) * SECONDS_IN[unit] for number, unit in parts)
    return now - timedelta(seconds=min(seconds, int(now.timestamp())))


class Command(BaseCommand):
    help = "Enable what was disabled automatically in a time range, and send what was not received."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--since", required=True, help=f"Such as {times.EXAMPLE}, or 2h.")
        parser.add_argument("--until", help="The default is now.")
        parser.add_argument("--organization", help="The default is every one.")
        parser.add_argument(
            "--no-enable", dest="enable", action="store_false", help="Enable no endpoint."
        )
        parser.add_argument("--dry-run", action="store_true", help="Only say what would be done.")
        parser.add_argument("--no-wait", action="store_true", help="Only start the job.")

    def handle(self, *, dry_run: bool, no_wait: bool, **options: Any) -> None:
        arguments = {name: options[name] for name in ("organization", "enable")}
        try:
            for name in ("since", "until"):
                with blame(name):
                    arguments[name] = None if options[name] is None else read_time(options[name])
            if dry_run:
                self.explain(preview.of(Scope.read(**arguments)))
                return
            job = recovering.start(**arguments)
        except ValidationError as error:
            raise CommandError("\n".join(f"--{line}" for line in describe(error))) from None
        self.stdout.write(f"Started {job.id}.")
        if not Heartbeat.objects.alive().workers().exists():
            self.stderr.write("No worker is running. The job waits for one.")
        if not no_wait:
            self.follow(job)

    def explain(self, plan: preview.Preview) -> None:
        self.stdout.write(f"Endpoints to enable: {plan.to_enable.count():,}")
        self.stdout.write(f"Endpoints that stay disabled: {plan.left_disabled.count():,}")
        at_least = "" if plan.is_exact else "at least "
        self.stdout.write(f"Deliveries to send: {at_least}{plan.total:,}")

    def follow(self, job: Job) -> None:
        columns = ("{task.description}", BarColumn(), MofNCompleteColumn())
        try:
            with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
                bar = progress.add_task("", total=None)
                while job.status == Job.Status.RUNNING:
                    shown: dict[str, Any] = {"completed": job.queued, "total": job.total or None}
                    progress.update(bar, description=job.get_stage_display(), **shown)
                    time.sleep(POLL_SECONDS)
                    job.refresh_from_db()
        except KeyboardInterrupt:
            raise CommandError("The job goes on. The admin and the API can cancel it.") from None
        endpoints = f"{job.enabled:,} endpoint{pluralize(job.enabled)}"
        self.stdout.write(f"Enabled {endpoints}, and queued {deliveries(job.queued)}.")
        if job.status != Job.Status.FINISHED:
            raise CommandError(f"The job failed. {job.error}" if job.error else "It was cancelled.")
