"""Tenterhook as it runs in production: real processes on a database and a Redis of their own."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import ExitStack, closing, contextmanager, suppress

import psutil
import redis
from django.db import connection

from tests.support import postgres
from tests.support.api import Api
from tests.support.configuration import API_KEY, ENVIRONMENT
from tests.support.processes import (
    ROOT,
    TENTERHOOK,
    Process,
    clean_environment,
    free_port,
    listens,
    new_folder,
    survivors,
)
from tests.support.waiting import wait_for
from webhooks import sql
from webhooks_project.config.embedded import redis_server

# Recovery follows the same steps as with the defaults, only sooner.
QUICK = {"WEBHOOKS_SWEEP_SECONDS": 1, "WEBHOOKS_LEASE_SECONDS": 5}


class Stack:
    """On PostgreSQL if `server_url` or DATABASE_URL names a server, else on SQLite."""

    #: Whether its database already has the tables and the example catalog.
    is_prepared = False

    def __init__(self, server_url=None, template="template1", **settings):
        self._cleanup = ExitStack()
        self.folder = new_folder("stack")
        self._cleanup.callback(shutil.rmtree, self.folder)
        server_url = os.environ.get("DATABASE_URL", "") if server_url is None else server_url
        self._server_url = server_url
        if server_url.startswith("postgres"):
            database = postgres.new_database(server_url, template)
            self.database_url = self._cleanup.enter_context(database)
        else:
            self.database_url = f"sqlite:///{self.folder}/stack.sqlite3"
        self.port, self.redis_port = free_port(), free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.settings = ENVIRONMENT | {
            "DATABASE_URL": self.database_url,
            "REDIS_URL": f"redis://127.0.0.1:{self.redis_port}/0",
            "WEBHOOKS_DATA_DIR": self.folder,
            **settings,
        }
        self.api = Api.over_http(self.url, API_KEY)
        self.processes, self.workers = [], []

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        for process in self.processes:
            process.kill()
        self._cleanup.close()

    @property
    def database_name(self):
        """As Django's settings give it: on SQLite, a path."""
        if self.database_url.startswith("sqlite"):
            return self.database_url.removeprefix("sqlite:///")
        return self.database_url.rpartition("/")[2].partition("?")[0]

    def up(self, workers=1, beat=True, web_options=("--workers", "1")):
        self.start_servers(web_options)
        self.beat = self.spawn("beat", [*TENTERHOOK, "beat"]) if beat else None
        for _ in range(workers):
            self.add_worker()
        self.await_ready(workers)
        return self

    def start_servers(self, web_options):
        self.start_redis()
        if not self.is_prepared:
            self.prepare_database()
        self.web = self.spawn("web", [*TENTERHOOK, "serve", "--port", self.port, *web_options])

    def prepare_database(self):
        self.run("migrate")
        self.run("catalog", "import", ROOT / "webhooks" / "example_catalog.json")

    def start_redis(self):
        command = [redis_server(), "--port", self.redis_port, "--bind", "127.0.0.1", "--save", ""]
        self.redis = self.spawn("redis", command)

    def await_ready(self, workers=1):
        def ready():
            ended = [
                process.output for process in [self.web, *self.workers[-1:]] if not process.running
            ]
            assert not ended, ended[0]
            return listens(self.port) and self.live_workers() >= workers

        wait_for(ready, 90, "the stack")

    def readiness(self):
        return self.api.call("GET", "/readyz").json()

    def live_workers(self):
        count = self.readiness()["worker"]["detail"].split()[0]
        return int(count) if count.isdigit() else 0

    def add_worker(self, command=(*TENTERHOOK, "worker"), **settings):
        self.workers.append(self.spawn(f"worker{len(self.workers)}", command, **settings))
        return self.workers[-1]

    def sender_of(self, arrival):
        """The worker whose connection a request in flight came on."""
        [worker] = (
            worker
            for worker in self.workers
            if worker.running
            for link in psutil.Process(worker.pid).net_connections()
            if link.laddr.port == arrival.port
        )
        return worker

    def spawn(self, name, command, **settings):
        options = {"env": self.environment(**settings), "cwd": self.folder}
        self.processes.append(Process(command, self.folder / f"{name}.log", **options))
        return self.processes[-1]

    def run(self, *arguments, check=True, **settings):
        done = subprocess.run(
            [*TENTERHOOK, *map(str, arguments)],
            env=self.environment(**settings),
            cwd=self.folder,
            capture_output=True,
            text=True,
        )
        assert not (check and done.returncode), done.stdout + done.stderr
        return done

    def environment(self, **settings):
        return clean_environment(**self.settings | settings)

    @property
    def logs(self):
        return "\n".join(f"--- {p.log.name}\n{p.output}" for p in self.processes)

    def dump(self):
        """Every row of every table, as text."""
        with self.models():
            tables = connection.introspection.table_names()
            return str([sql.execute(f"SELECT * FROM {table}") for table in tables])

    @contextmanager
    def models(self):
        """Point this process's models, in every thread, at the stack's database."""
        usual = connection.settings_dict["NAME"]
        connection.close()
        connection.settings_dict["NAME"] = self.database_name
        try:
            yield
        finally:
            connection.close()
            connection.settings_dict["NAME"] = usual


class CopiedStack(Stack):
    """Starts from a copy of another's prepared database, which is quicker than migrating."""

    is_prepared = True

    def __init__(self, original, **settings):
        # The copy has the admin's login, and each start would hash the password to compare it.
        settings = {"WEBHOOKS_ADMIN_PASSWORD": None} | settings
        super().__init__(template=original.database_name, **settings)
        if self.database_url.startswith("sqlite"):
            for file in original.folder.glob("stack.sqlite3*"):
                shutil.copy(file, self.folder)


class LentStack(CopiedStack):
    """Keeps its web server and Redis from test to test, so a test must not stop them.

    Each test finds the data as prepared, and no worker. Its settings reach only workers and beat.
    """

    def __init__(self, original, **settings):
        super().__init__(original, **settings)
        self._original, self._settings = original, self.settings
        super().start_servers(("--workers", "1"))

    def start_servers(self, web_options):
        """They are running."""

    def with_settings(self, **settings):
        self.settings = self.settings | settings
        return self

    @contextmanager
    def lent(self):
        wait_for(lambda: listens(self.redis_port), what="Redis")
        files = set(self.folder.iterdir())
        try:
            yield
        finally:
            self._end_workers()
            self.settings = self._settings
            for file in set(self.folder.iterdir()) - files:
                if not file.name.startswith("stack.sqlite3"):
                    shutil.rmtree(file) if file.is_dir() else file.unlink()
            self.web.log.write_bytes(b"")
            self._restore_database()
            with redis.Redis("127.0.0.1", self.redis_port) as broker:
                broker.flushall()
        assert self.web.running, "This test needs `new_stack`."

    def _end_workers(self):
        """With their children, since one that outlived a test would send the next one's events."""
        started = [each for each in self.processes if each not in (self.redis, self.web)]
        parents = [psutil.Process(each.pid) for each in started if each.running]
        children = [child for parent in parents for child in parent.children(recursive=True)]
        for process in [*started, *children]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        wait_for(lambda: not survivors(children), what="the workers' children to end")
        self.processes, self.workers = [self.redis, self.web], []

    def _restore_database(self):
        name, template = self.database_name, self._original.database_name
        if self.database_url.startswith("sqlite"):
            with closing(sqlite3.connect(template)) as old, closing(sqlite3.connect(name)) as new:
                old.backup(new)
        else:
            postgres.query(self._server_url, f"DROP DATABASE {name} WITH (FORCE)")
            postgres.query(self._server_url, f"CREATE DATABASE {name} TEMPLATE {template}")
