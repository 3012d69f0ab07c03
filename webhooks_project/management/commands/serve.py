import os
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.db import connection
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication

from webhooks_project import embedded, startup


class Server(BaseApplication):
    def __init__(self, **options: Any) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from webhooks_project.wsgi import application

        get_resolver().url_patterns  # noqa: B018 - imported now, not by the first request
        startup.spare_the_collector()
        return application


class Command(BaseCommand):
    help = "Run the web server: the API, the admin and the portal."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=embedded.port, default=8000)
        parser.add_argument(
            "--workers", type=int, default=min(os.cpu_count() or 1, 4), help="Processes."
        )
        parser.add_argument(
            "--threads", type=int, default=8, help="Per process; each keeps a database connection."
        )

    def handle(self, *, host: str, port: int, workers: int, threads: int, **options: Any) -> None:
        startup.require_secret_key()
        startup.require_free_port(host, port)
        startup.require_database(migrated=True)
        generated = startup.grant_first_access()
        if generated.api_key:
            self.stdout.write(f"API key, shown once: {generated.api_key}")
        if generated.password:
            self.stdout.write(f"Login, shown once: {startup.ADMIN} / {generated.password}")
        self.stdout.flush()
        connection.close()
        Server(
            bind=f"[{host}]:{port}" if ":" in host else f"{host}:{port}",
            worker_class="gthread",
            workers=workers,
            threads=threads,
            preload_app=True,
            keepalive=75,  # Longer than a load balancer's, which then always closes first.
            graceful_timeout=10,
            loglevel="warning",
            control_socket_disable=True,
        ).run()
