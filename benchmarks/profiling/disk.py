"""The size of the database: for each delivery, and under retention."""

import time

from benchmarks import large
from benchmarks.profiling.loads import draining
from benchmarks.rig import add_endpoints, backlog, query, ready_workers
from benchmarks.sizes import size
from benchmarks.usage import MB
from tests.support.waiting import wait_for

TABLES = ("deliveries_delivery", "deliveries_attempt")
SIZES = "SELECT pg_table_size(%(table)s), pg_indexes_size(%(table)s)"
STATE = "SELECT count(*), pg_database_size(current_database()) FROM deliveries_delivery"
EVENT = "SELECT 1 FROM webhooks_event"
ENDPOINTS, EVENTS_A_SECOND, MINUTES = 10, 50, size(10, tiny=1)
MINUTE = size(60, tiny=1)


def per_delivery(rig):
    """Bytes for each delivery with one attempt, before any vacuum."""
    with rig.stack() as stack:
        with draining(rig, stack, "busy") as count:
            pass
        for table in TABLES:
            [(rows, indexes)] = query(stack, SIZES, {"table": table})
            print(f"  {table}: {rows / count:,.0f} in rows, {indexes / count:,.0f} in indexes")


def pruning(rig):
    """How fast one worker deletes 100,000 deliveries that are past their retention."""
    with large.stack(rig, large.SHORT) as stack:
        stack.add_worker(WEBHOOKS_RETENTION_DAYS=1e-6)
        oldest = f"key-{large.SHORT // large.ENDPOINTS_EACH}"
        wait_for(lambda: not query(stack, f"{EVENT} WHERE idempotency_key = %s", [oldest]))
        start = time.monotonic()
        wait_for(lambda: not query(stack, f"{EVENT} ORDER BY id DESC LIMIT 1"), 300)
        print(f"  {large.SHORT / (time.monotonic() - start):,.0f} deliveries a second")


def under_steady_load(rig):
    """500 deliveries a second, kept for one minute."""
    with rig.stack(WEBHOOKS_RETENTION_DAYS=1 / (24 * 60)) as stack:
        api = add_endpoints(stack, f"{rig.nginx.http}/fast", ENDPOINTS)
        ready_workers(stack)
        start = time.monotonic()
        for second in range(1, MINUTES * MINUTE + 1):
            backlog(api, EVENTS_A_SECOND)
            time.sleep(max(0, start + second - time.monotonic()))
            if second % MINUTE == 0:
                [(rows, size)] = query(stack, STATE)
                print(f"  minute {second // MINUTE:>2}: {rows:>7,} deliveries, {size / MB:,.0f} MB")
        rig.nginx.rate_of(MINUTES * MINUTE * EVENTS_A_SECOND * ENDPOINTS)
