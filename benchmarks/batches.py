"""Batches of 100 against single requests, and what a flood of batches costs the others."""

from benchmarks.rig import add_endpoints, backlog, latency, ready_workers, timed_hook
from benchmarks.sizes import size

EVENTS = size(100, tiny=2)


def batches(rig):
    # `/fast` is the quickest for small bodies, but responds before it has read a large one.
    fast, read, slow = (f"{rig.nginx.http}/{path}" for path in ("fast", "read", "slow/0.05"))
    return {
        "busy, singly": _rate(rig, fast, 10, size(3000, tiny=2)),
        "busy, in batches": _rate(rig, read, 10, size(6000, tiny=4), EVENTS),
        "ordered, singly": _rate(rig, slow, 1, size(50, tiny=2), ordered=True),
        "ordered, in batches": _rate(rig, slow, 1, size(3000, tiny=4), EVENTS, ordered=True),
    }


def _rate(rig, url, endpoints, events, each=1, **fields):
    """Events a second. A stored backlog fills every batch."""
    batch = {"max_events": each} if each > 1 else None
    with rig.stack() as stack:
        backlog(add_endpoints(stack, url, endpoints, batch=batch, **fields), events)
        return each * rig.drain(stack, endpoints * events // each)


def batch_flood(rig):
    """One organization's endpoints drain a backlog in the largest batches."""
    endpoints, events = size((100, 3000), tiny=(2, 4))
    with rig.stack() as stack, timed_hook() as hook:
        api = add_endpoints(stack, hook.url, 1)
        url, batch = f"{rig.nginx.http}/read", {"max_events": 1000}
        flooder = add_endpoints(stack, url, endpoints, batch=batch)
        path = f"organizations/{flooder.organization}"
        flooder.post(f"{path}/pause")
        backlog(flooder, events, data={"n": 1})
        ready_workers(stack)
        flooder.post(f"{path}/resume")
        p99 = latency(stack, hook, "ours", api.organization)[1]
        is_left = flooder.get(f"deliveries?organization={flooder.organization}&status=pending")
        assert size(is_left["results"], tiny=True), "The backlog ran out"
    return {"p99, beside a flood of batches": p99}
