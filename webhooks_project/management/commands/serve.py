import os
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.db import connection

from deliveries.worker import deadline
from webhooks_project.config import embedded
from webhooks_project.management import startup
from webhooks_project.server.gunicorn import Server


class Command(BaseCommand):
    help = "Run the web server: the API, the admin and the portal."

    def add_arguments(self, parser: CommandParser) -> None:
        embedded.add_address(parser)
        add = parser.add_argument
        add("--workers", type=int, default=min(os.cpu_count() or 1, 4), help="Processes.")
        add("--threads", type=int, default=8, help="Per process; each keeps a database connection.")

    def handle(self, *, host: str, workers: int, threads: int, **options: Any) -> None:
        port = options["port"] or embedded.default_port()
        startup.require_secret_key()
        startup.require_free_port(host, port)
        startup.require_database(migrated=True)
        startup.require_readable_secrets(skip_checks=options["skip_checks"])
        generated = startup.grant_first_access()
        if generated.api_key:
            self.stdout.write(f"API key, shown once: {generated.api_key}")
        if generated.password:
            self.stdout.write(f"Login, shown once: {startup.ADMIN} / {generated.password}")
        self.stdout.flush()
        connection.close()
        Server(
            bind=f"[{host}]:{port}" if ":" in host else f"{host}:{port}",
            workers=workers,
            threads=threads,
            keepalive=75,  # Longer than a load balancer's, which then always closes first.
            graceful_timeout=int(min(10, deadline.seconds_for_requests())),
            loglevel="warning",
            control_socket_disable=True,
        ).run()
