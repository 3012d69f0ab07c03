"""A database as production has it: being backed up, or in another zone."""

import statistics
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import psutil
import psycopg

from benchmarks import traffic
from benchmarks.neighbours import p99, waits_of
from benchmarks.product import OWN_ORGANIZATIONS
from benchmarks.rig import add_endpoints, add_origins, backlog, query
from benchmarks.sizes import size
from benchmarks.usage import MB
from tests.support.processes import Process, free_port, listens
from tests.support.waiting import wait_for

ORGANIZATIONS, RATE, MINUTE = size((200, 400, 60), tiny=(2, 5, 1))
ROUND_TRIP = 0.002
PATIENCE = size(30, tiny=90)
LIMITED = """
    WITH plan AS (INSERT INTO webhooks_plan (name, daily_deliveries) VALUES ('large', 100000000))
    UPDATE webhooks_organization SET plan_id = 'large' WHERE id = ANY(%s)
"""


def backup(rig, minutes=8):
    """Single events, while another session holds a snapshot as pg_dump does."""
    with rig.like_up() as stack:
        organizations = add_customers(rig, stack, ORGANIZATIONS)
        query(stack, LIMITED, [organizations[1::2]])
        waits(rig, stack, organizations, RATE / 2, MINUTE / 4)
        figures = {"p99 before a backup": p99(waits(rig, stack, organizations, RATE, MINUTE))}
        with psycopg.connect(stack.database_url) as dump:
            dump.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
            dump.execute("SELECT count(*) FROM deliveries_delivery")
            by_minute = []
            for minute in range(1, size(minutes, tiny=1) + 1):
                p99_now = p99(waits(rig, stack, organizations, RATE, MINUTE))
                by_minute.append((p99_now, psutil.Process(stack.workers[0].pid).memory_info().rss))
                shown = f"p99 {p99_now:,.0f} ms, {by_minute[-1][1] / MB:.0f} MB"
                print(f"  minute {minute}: {shown}", file=sys.stderr, flush=True)
    return figures | {
        f"worst p99 in {minutes} minutes of a backup": max(by_minute)[0],
        "worker MB, a backup's first minute": by_minute[0][1] / MB,
        "worker MB, a backup's last minute": by_minute[-1][1] / MB,
    }


def long_backup(rig):
    return backup(rig, minutes=30)


def distant(rig):
    figures = {}
    with far_away(rig) as stack:
        organizations = add_customers(rig, stack, 1)
        stack.add_worker()
        stack.await_ready()
        waits(rig, stack, organizations, 20, size(2, tiny=0.1))
        lone = waits(rig, stack, organizations, 5, size(15, tiny=0.4))
        figures["distant p50"] = 1000 * statistics.median(lone)
        stack.workers[0].terminate()
        for name, events in size({"busy": 8000, "ordered": 500}, tiny={"ordered": 3}).items():
            api = add_endpoints(stack, f"{rig.nginx.http}/fast", 1, ordered=name == "ordered")
            backlog(api, events)
            figures[f"distant {name}"] = rig.drain(stack, events, workers=1)
    return figures


@contextmanager
def far_away(rig):
    """A stack whose own processes reach the database through a relay."""
    port, target = free_port(), urlsplit(rig.postgres.url).port
    command = [sys.executable, "-m", "benchmarks.distance", port, target, ROUND_TRIP]
    relay = Process(command, rig.nginx.folder / "relay.log")
    try:
        wait_for(lambda: listens(port), 90)
        with rig.stack(database_port=port) as stack:
            yield stack
    finally:
        relay.kill()


def add_customers(rig, stack, count):
    add_origins(stack, rig.nginx.named("host{n}", "timed/{n}"), count)
    return [id for (id,) in query(stack, OWN_ORGANIZATIONS)]


def waits(rig, stack, organizations, rate, seconds):
    rig.nginx.forget()
    stamps = traffic.post(stack, organizations, rate, seconds, give_up_after=PATIENCE)
    return waits_of(rig.nginx, stamps, PATIENCE)
