"""The installation that the faults strike."""

from contextlib import ExitStack
from functools import partial

from tests.support import postgres, release
from tests.support.egress import EgressProxy
from tests.support.processes import listens
from tests.support.relay import Relay
from tests.support.replication import Pair
from tests.support.stack import Stack
from tests.support.waiting import wait_for

# Sessions whose connections went silent stay open until the server restarts.
POSTGRESQL = ("max_connections=300", "wal_retrieve_retry_interval=200ms")


class Site:
    """PostgreSQL with a synchronous standby, each behind a relay, and an egress proxy."""

    def __init__(self, receiver, settings, *, small_disk, releases):
        """It starts on the first of `releases`, and is upgraded through the others to today's."""
        with ExitStack() as cleanup:
            self.pair = cleanup.enter_context(Pair(*POSTGRESQL, small_disk=small_disk))
            servers = (self.pair.primary, self.pair.standby)
            self.relays = [cleanup.enter_context(Relay(server.port)) for server in servers]
            self.proxy = cleanup.enter_context(EgressProxy(receiver))
            stack = Stack(self.pair.url, WEBHOOKS_PROXY=self.proxy.url, **settings)
            self.stack = cleanup.enter_context(stack)
            hosts = ",".join(f"127.0.0.1:{relay.port}" for relay in self.relays)
            self._url = f"postgres://tenterhook@{hosts}/{stack.database_url.rpartition('/')[2]}"
            self._code = {n: release.check_out(stack.folder / f"release{n}", n) for n in releases}
            self._ahead = iter(releases)
            self._choose(next(self._ahead, None))
            self._cleanup = cleanup.pop_all()

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        self._cleanup.close()

    def query(self, statement, params=None):
        url = self.stack.database_url
        return postgres.query(url, statement, params, target_session_attrs="read-write")

    def upgrade(self):
        """As the docs say: migrate, and then restart one process at a time."""
        self._choose(next(self._ahead, None))
        self.stack.run("migrate")
        self._restart()

    def roll_back(self, version):
        """The schema stays as it is."""
        self._choose(version)
        self._restart()

    def _restart(self):
        stack = self.stack
        first, *others = stack.workers
        for process in (first, stack.web, *others, stack.beat):
            assert process.terminate() == 0, process.output[-2000:]
            process.options["env"] = stack.environment()
            process.start()
            if process is stack.web:
                wait_for(lambda: listens(stack.port), 90)
            elif process is not stack.beat:
                wait_for(partial(self._has_started, process), 90, "a worker")

    def _has_started(self, worker):
        """Not by /readyz, where an earlier release complains of the batched endpoint."""
        assert worker.running, worker.output[-2000:]
        return self.query(
            "SELECT 1 FROM deliveries_heartbeat WHERE name LIKE %s", [f"%:{worker.pid}"]
        )

    def _choose(self, version):
        """None is today's code."""
        self.version = version
        self.stack.settings |= {
            "PYTHONPATH": self._code.get(version),
            # The first release has to be told to pass over a standby.
            "DATABASE_URL": self._url + "?target_session_attrs=read-write" * (version == 1),
        }
