"""Each workload runs once, and returns its figures by name."""

import time

from benchmarks import large, others
from benchmarks.admin import admin
from benchmarks.batches import batch_flood, batches
from benchmarks.broadcasts import broadcast
from benchmarks.catching_up import catch_up
from benchmarks.databases import backup, distant, long_backup
from benchmarks.hanging import flood, hanging, provider
from benchmarks.memory import memory
from benchmarks.origins import crowds, origins
from benchmarks.polling import polling
from benchmarks.product import product
from benchmarks.queues import sqs
from benchmarks.recovery import recovery
from benchmarks.rig import (
    CORES,
    DATA,
    add_endpoints,
    backlog,
    latency,
    query,
    ready_workers,
    requests_per_second,
    timed_hook,
)
from benchmarks.scripts import runaways, slow_scripts, transformed
from benchmarks.singles import host, routing, stream
from benchmarks.sizes import size
from benchmarks.svix_api import svix
from benchmarks.usage import cpu_seconds
from benchmarks.web_neighbours import web
from benchmarks.work_neighbours import disablings, erasure, filters, replays, schedules, silence

WIDE = size(5000, tiny=10)
BATCH = size(500, tiny=5)


def busy_rate(
    rig,
    stack,
    url=None,
):
    events = size(3000, tiny=5)
    backlog(add_endpoints(stack, url or f"{rig.nginx.http}/fast", 10), events)
    return rig.drain(stack, 10 * events)


def publish_rate(rig, stack, batch=None):
    api = add_endpoints(stack, f"{rig.nginx.http}/fast", 1)
    url, event = f"{stack.url}/api/v1/events", api.event(DATA)
    if batch:
        return batch * requests_per_second(stack, f"{url}/batch", {"events": [event] * batch}, 8)
    return requests_per_second(stack, url, event, 8)


def quiet_latency(stack, hook):
    api = add_endpoints(stack, hook.url, 1)
    ready_workers(stack)
    return api, latency(stack, hook, "ours", api.organization)


def peer(rig):
    tunings = size(others.TUNINGS, tiny=["solo, one per core"])
    rates = {name: others.peer_drain(rig, 10, size(400, tiny=2), name) for name in tunings}
    best = max(rates, key=rates.get)
    quickest = size((best, "prefork, one per core"), tiny=[best])
    p50, p99 = min(others.peer_latency(rig, name) for name in quickest)
    return {f"peer ({name})": rate for name, rate in rates.items()} | {
        "peer as shipped": others.peer_drain(rig, 10, size(150, tiny=2), None),
        "peer busy": rates[best],
        "peer wide": others.peer_drain(rig, WIDE, 2, best),
        "peer p50": p50,
        "peer p99": p99,
        "ceiling": others.ceiling(rig),
    }


def lone(rig):
    """Only the latencies of `isolation` and `peer`, one straight after the other."""
    with rig.stack() as stack, timed_hook() as hook:
        _, (p50, p99) = quiet_latency(stack, hook)
    theirs = min(others.peer_latency(rig, f"{pool}, one per core") for pool in ("solo", "prefork"))
    return {"p50": p50, "p99": p99, "peer p50": theirs[0], "peer p99": theirs[1]}


def busy(rig):
    with rig.stack() as stack:
        return {"busy": busy_rate(rig, stack)}


def https(rig):
    with rig.stack() as stack:
        return {"https": busy_rate(rig, stack, f"{rig.nginx.https}/fast")}


def wide(rig):
    with rig.stack() as stack:
        backlog(add_endpoints(stack, f"{rig.nginx.http}/fast", WIDE), 2)
        return {"wide": rig.drain(stack, 2 * WIDE)}


def slow(rig):
    endpoints, events = size((200, 150), tiny=(5, 2))
    with rig.stack() as stack:
        backlog(add_endpoints(stack, f"{rig.nginx.http}/slow/0.2", endpoints), events)
        return {"slow": rig.drain(stack, endpoints * events)}


def publishing(rig):
    with rig.stack() as stack:
        figures = {"single": publish_rate(rig, stack), "batch": publish_rate(rig, stack, BATCH)}
    return figures | {"bare view": others.bare_view(rig)}


def isolation(rig):
    with rig.stack() as stack, timed_hook() as hook:
        api, (p50, p99) = quiet_latency(stack, hook)
        figures = {"p50": p50, "p99": p99}
        # The pause lets the whole backlog be stored before any of it is sent.
        fast = add_endpoints(stack, f"{rig.nginx.http}/fast", 1, rate_limit=0.001)
        backlog(fast, size(100_000, tiny=10), batch=1000)
        [endpoint] = fast.all(f"endpoints?organization={fast.organization}")
        fast.patch(f"endpoints/{endpoint['id']}", {"rate_limit": size(None, tiny=0.002)})
        figures["p99 beside a backlog"] = latency(stack, hook, "ours", api.organization)[1]
        assert fast.get(f"endpoints/{endpoint['id']}/stats")["pending"], "The backlog ran out"
    with rig.stack() as stack, timed_hook() as hook:
        endpoints, events = size((200, 500), tiny=(2, 2))
        url = f"{rig.nginx.http}/hang"
        backlog(add_endpoints(stack, url, endpoints, timeout_seconds=5), events)
        figures["p99 beside hanging"] = quiet_latency(stack, hook)[1][1]
    return figures


def scaling(rig):
    """At 2 s a request, a worker's slots are the limit and the cores are not."""
    figures, endpoints = {}, size(3000, tiny=3)
    for workers in size((1, 2, 4), tiny=[1]):
        with rig.stack() as stack:
            backlog(add_endpoints(stack, f"{rig.nginx.http}/slow/2", endpoints), 2 * workers)
            figures[f"{workers} workers"] = rig.drain(stack, 2 * endpoints * workers, workers)
    return figures


def history(rig):
    """Each rate is taken right beside its counterpart, since a machine's speed drifts."""
    with large.stack(rig, large.LONG, waiting=large.LONG) as stack:
        figures = {"busy, empty": busy(rig)["busy"], "busy, large": busy_rate(rig, stack)}
        figures["idle CPU %"] = idle_percent(rig, stack)
        figures["single, large"] = publish_rate(rig, stack)
    with rig.stack() as stack:
        return figures | {"single, empty": publish_rate(rig, stack)}


def idle_percent(rig, stack):
    seconds = size(20, tiny=0.1)
    workers = ready_workers(stack)
    query(stack, "VACUUM ANALYZE")  # Or autovacuum would be doing it, after the drain.
    parents = [rig.postgres.process, stack.redis, stack.web, stack.beat, *workers]
    before = cpu_seconds(parents)
    time.sleep(seconds)
    used = cpu_seconds(parents) - before
    for worker in workers:
        worker.terminate()
    return 100 * used / seconds / CORES


def sqlite(rig):
    with rig.stack(sqlite=True) as stack:
        events = size(2000, tiny=5)
        backlog(add_endpoints(stack, f"{rig.nginx.http}/fast", 10), events)
        figures = {"SQLite busy": rig.drain(stack, 10 * events, workers=1)}
        figures["SQLite single"] = publish_rate(rig, stack)
        figures["SQLite batch"] = publish_rate(rig, stack, BATCH)
    with rig.stack(sqlite=True) as stack, timed_hook() as hook:
        figures["SQLite p50"], figures["SQLite p99"] = quiet_latency(stack, hook)[1]
    return figures


WORKLOADS = {
    workload.__name__: workload
    for workload in (
        product,
        origins,
        crowds,
        stream,
        routing,
        host,
        peer,
        busy,
        https,
        sqs,
        transformed,
        wide,
        slow,
        batches,
        batch_flood,
        publishing,
        svix,
        polling,
        isolation,
        hanging,
        provider,
        flood,
        web,
        replays,
        filters,
        silence,
        schedules,
        disablings,
        erasure,
        catch_up,
        broadcast,
        runaways,
        slow_scripts,
        backup,
        distant,
        scaling,
        history,
        recovery,
        memory,
        sqlite,
        admin,
    )
}
#: These run only when they are named.
ON_REQUEST = {"lone": lone, "long_backup": long_backup}
