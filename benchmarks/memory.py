"""A worker's peak memory, and that of Redis, under backlogs of different kinds."""

import redis

from benchmarks.rig import DATA, add_endpoints, backlog
from benchmarks.sizes import size
from benchmarks.usage import MB, peak_mb

LARGEST = "x" * (2**20 - 2)
BACKLOGS = size(
    {"10,000": (1000, DATA), "100,000": (10_000, DATA), "1 MiB events": (100, LARGEST)},
    tiny={"1 MiB events": (1, LARGEST)},
)


def memory(rig):
    figures = {}
    for name, (events, data) in BACKLOGS.items():
        with rig.stack() as stack:
            api = add_endpoints(stack, f"{rig.nginx.http}/read", 10)
            backlog(api, events, data, batch=100 if data is DATA else 10)
            used = redis.Redis("127.0.0.1", stack.redis_port).info("memory")["used_memory"]
            figures[f"worker MB, {name}"] = peak_while_draining(rig, stack, 10 * events)
            figures[f"Redis MB, {name}"] = used / MB
    return figures | {"worker MB, full": when_full(rig)}


def when_full(rig):
    """Every slot waits on TLS, with the largest bodies that the worker's budgets let in."""
    with rig.stack() as stack:
        url = f"{rig.nginx.https}/slow/3"
        largest, others = size((60, 600), tiny=(1, 2))
        for _ in range(largest):
            backlog(add_endpoints(stack, url, 1), 2, LARGEST)
        backlog(add_endpoints(stack, url, others), 2, "x" * 32_000)
        return peak_while_draining(rig, stack, 2 * (largest + others))


def peak_while_draining(rig, stack, count):
    worker = stack.add_worker()
    rig.nginx.rate_of(count)
    return peak_mb(worker)
