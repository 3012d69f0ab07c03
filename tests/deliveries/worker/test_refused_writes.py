"""A database that is up and does not take writes: after a failover, read-only, or full."""

import sqlite3
from collections import Counter
from contextlib import ExitStack, closing

import pytest

from tests.support import postgres
from tests.support.disks import SmallDisk
from tests.support.processes import free_port
from tests.support.receivers import Gate
from tests.support.replication import Pair
from tests.support.stack import QUICK, Stack
from tests.support.waiting import wait_for

pytestmark = pytest.mark.slow


def is_accepted(api, data=None, **options):
    status = api.call("POST", "events", api.event(data, **options)).status_code
    assert status in (202, 503)
    return status == 202


def assert_each_arrived_once(api, hook):
    deliveries = api.settled()
    assert {(each["status"], each["attempt_count"]) for each in deliveries} == {("succeeded", 1)}
    assert list(Counter(each.id for each in hook.arrivals).values()) == [1] * len(deliveries)


@pytest.fixture
def own(request, own_processes):
    """Enters a server or a stack, and leaves it only once a failure has been reported."""
    request.node.stacks = []
    with ExitStack() as cleanup:

        def enter(part):
            if isinstance(part, Stack):
                request.node.stacks.append(part)
            return cleanup.enter_context(part)

        yield enter


@pytest.mark.postgresql_server
def test_a_failover_and_a_read_only_spell_lose_and_repeat_nothing(own, receiver):
    pair = own(Pair())
    stack = own(Stack(pair.url, **QUICK)).up(workers=2)
    api, hook = stack.api, receiver.hook(gate := Gate(204))
    api.endpoint(hook, timeout_seconds=60)
    api.publish()
    api.publish()  # By the short path, which has a connection of its own.
    hook.wait(2)
    pair.fail_over()
    gate.open()
    wait_for(lambda: is_accepted(api, idempotency_key="after"), 15)
    assert {len(api.deliveries()) for _ in range(20)} == {3}  # The former primary still has two.
    assert_each_arrived_once(api, hook)

    pair.rebuild_standby()
    hook.answer(gate := Gate(204))
    wait_for(lambda: is_accepted(api, idempotency_key="held"), 15)
    hook.wait(4)
    pair.primary.set_read_only()
    gate.open()
    assert not is_accepted(api)
    assert not stack.readiness()["database"]["ok"]
    url = postgres.at_port(stack.database_url, pair.primary.port)
    wait_for(lambda: postgres.query(url, "SELECT 1 FROM deliveries_lease WHERE expires_at < now()"))
    pair.primary.set_read_only(False)
    wait_for(lambda: stack.readiness()["ok"])
    assert_each_arrived_once(api, hook)

    pair.standby.stop()
    wait_for(lambda: "synchronous standby" in stack.readiness()["database"]["detail"])
    pair.standby.start()
    wait_for(lambda: stack.readiness()["ok"])


@pytest.mark.small_disk
@pytest.mark.postgresql_server
def test_an_outcome_outlasts_a_full_disk_under_postgresql(own, receiver):
    server = own(postgres.Postgres(small_disk=True))
    stack = own(Stack(server.url, **QUICK)).up()
    fill_and_free(stack, server.disk, receiver)
    server.set_read_only()
    assert stack.readiness()["database"]["detail"] == "The database is read-only."
    assert (is_accepted(stack.api), len(stack.api.all("endpoints"))) == (False, 1)
    refused = stack.run("serve", "--port", free_port(), check=False)
    assert refused.stderr.startswith("tenterhook: The database is unavailable: cannot execute")
    server.set_read_only(False)


@pytest.mark.small_disk
def test_an_outcome_outlasts_a_full_disk_under_sqlite(own, receiver):
    disk = own(SmallDisk())
    stack = own(Stack("", **QUICK, DATABASE_URL=f"sqlite:///{disk.folder}/db"))
    stack.up()
    # The last connection to close would delete the write-ahead log, and so make room.
    own(closing(sqlite3.connect(disk.folder / "db"))).execute("SELECT 1 FROM auth_user").fetchall()
    fill_and_free(stack, disk, receiver)


def fill_and_free(stack, disk, receiver):
    api, hook = stack.api, receiver.hook(gate := Gate(204))
    api.endpoint(hook, timeout_seconds=60)
    api.publish()
    hook.wait()
    disk.fill()
    wait_for(lambda: not is_accepted(api, [str(n) for n in range(50_000)]))
    gate.open()
    wait_for(lambda: "Waiting for the database" in stack.workers[0].output)
    assert stack.readiness()["database"] == {"ok": False, "detail": "The database's disk is full."}
    disk.free()
    assert is_accepted(api)
    assert_each_arrived_once(api, hook)
    wait_for(lambda: stack.readiness()["ok"])


@pytest.mark.postgresql
def test_a_worker_whose_every_cycle_fails_is_not_ready_and_keeps_its_outcome(lent_stack, receiver):
    stack, hook = lent_stack.up(), receiver.hook(gate := Gate())
    stack.api.endpoint(hook, timeout_seconds=60)
    stack.api.publish()
    hook.wait()
    postgres.query(stack.database_url, "ALTER TABLE deliveries_lane RENAME width TO mislaid")
    gate.open()
    wait_for(lambda: "transactions are failing" in stack.readiness()["worker"]["detail"])
    assert stack.api.call("GET", "/readyz").status_code == 503
    postgres.query(stack.database_url, "ALTER TABLE deliveries_lane RENAME mislaid TO width")
    assert_each_arrived_once(stack.api, hook)
    wait_for(lambda: stack.readiness()["ok"])
