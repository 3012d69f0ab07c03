import fcntl
import os
import socket
import time
from collections.abc import Callable
from typing import Any

from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import connection
from rich.console import Console

from deliveries.models import Heartbeat
from webhooks import sql
from webhooks.conf import conf
from webhooks_project.config import embedded
from webhooks_project.config.environment import env
from webhooks_project.local import banner
from webhooks_project.local.demo import Demo
from webhooks_project.local.processes import Processes
from webhooks_project.management import startup

START_SECONDS = 120


class Command(BaseCommand):
    help = "Migrate, then run the web server, a worker, beat and, without REDIS_URL, Redis."

    def add_arguments(self, parser: CommandParser) -> None:
        embedded.add_arguments(parser)

    def handle(self, *, host: str, demo: bool, **options: Any) -> None:
        port = options["port"] or embedded.default_port()
        self.console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
        startup.require_free_port(host, port)
        self.lock_data_dir()
        redis = None if env.str("REDIS_URL") else self.redis_command()
        startup.require_database(migrated=False)
        startup.require_readable_secrets(skip_checks=options["skip_checks"])
        call_command("migrate", verbosity=0)
        started_at, local = sql.now(), {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        welcome = banner.compose(local, port, startup.grant_first_access())
        with Processes(conf().stop_seconds) as processes:
            show = Demo(self.console, processes.stopping) if demo else None
            if show:
                show.set_up()
            connection.close()
            if redis:
                processes.start("redis", *redis)
                self.wait(processes, lambda: _accepts(socket.AF_UNIX, str(embedded.redis_socket())))
            processes.start_role("serve", "--host", host, "--port", str(port), "--workers", "2")
            processes.start_role("worker")
            processes.start_role("beat")
            family = socket.AF_INET6 if ":" in local else socket.AF_INET
            workers = Heartbeat.objects.workers().filter(seen_at__gt=started_at)
            if self.wait(processes, lambda: _accepts(family, (local, port)) and workers.exists()):
                self.console.print(welcome)
                if show:
                    show.start()
            self.wait(processes, lambda: False, seconds=float("inf"))
            self.console.print("Stopping once the requests in flight end. Ctrl-C again stops now.")

    def wait(
        self, processes: Processes, condition: Callable[[], bool], seconds: float = START_SECONDS
    ) -> bool:
        """False if a signal came first."""
        deadline = time.monotonic() + seconds
        while not processes.stopping.is_set():
            if failure := processes.failure():
                raise CommandError(f"{failure} Its last lines are above.")
            if condition():
                return True
            if time.monotonic() > deadline:
                raise CommandError("The processes did not become ready. Their log is above.")
            time.sleep(0.1)
        return False

    def lock_data_dir(self) -> None:
        try:
            lock = os.open(embedded.data_dir() / "up.lock", os.O_CREAT | os.O_RDWR, 0o600)
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CommandError(f"Another `tenterhook up` is using {embedded.data_dir()}.") from None
        except OSError as error:
            raise CommandError(f"Cannot use {embedded.data_dir()}: {error.strerror}.") from None

    def redis_command(self) -> list[str]:
        path = embedded.redis_socket()
        folder = embedded.create(path.parent)
        if folder != embedded.data_dir() and folder.stat().st_uid != os.getuid():
            raise CommandError(f"{folder} belongs to another user.")
        options = {"port": "0", "unixsocket": str(path), "unixsocketperm": "600", "save": ""}
        options |= {"dir": str(folder), "logfile": "redis.log", "loglevel": "warning"}
        return [embedded.redis_server(), *(x for k, v in options.items() for x in (f"--{k}", v))]


def _accepts(family: socket.AddressFamily, address: Any) -> bool:
    with socket.socket(family) as probe:
        return probe.connect_ex(address) == 0
