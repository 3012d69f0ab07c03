"""What transformations cost, and what slow and runaway scripts cost the others."""

import time

from benchmarks.neighbours import Neighbourhood, p99
from benchmarks.rig import add_endpoints, backlog, latency, query, ready_workers, timed_hook
from benchmarks.sizes import IS_TINY, size
from tests.support.waiting import wait_for

SMALL = """function handler(webhook) {
  const { type, data } = webhook.payload;
  webhook.payload = { kind: type, text: data.text, next: data.n + 1 };
  webhook.headers = { "X-Kind": webhook.eventType };
  return webhook;
}"""
RUNAWAYS = (
    "function handler() { for (;;) {} }",
    "function handler() { const kept = []; for (;;) kept.push(new Array(100000).fill(1)); }",
)
EMPTY = "function handler(webhook) { return webhook; }"
SLOW = """function handler(webhook) {
  for (const end = Date.now() + 200; Date.now() < end; );
  return webhook;
}"""
#: An event this large is kept out of the quick process, and so meets the slow scripts.
LARGE = {"text": "x" * 70_000}
GIVE_SCRIPT = """
    UPDATE webhooks_endpoint SET encrypted_transformation = (
        SELECT encrypted_transformation FROM webhooks_endpoint WHERE organization_id = %s
    ) WHERE organization_id = ANY(%s)
"""
TRANSFORMED = """
    SELECT count(*) FROM deliveries_delivery d JOIN deliveries_attempt a ON a.delivery_id = d.id
    WHERE organization_id = %s AND transformed_method IS NOT NULL
"""
SCRIPT_FAILED = "SELECT 1 FROM deliveries_delivery WHERE reason = 'script_error' LIMIT 1"


def transformed(rig):
    events = size(3000, tiny=5)
    with rig.stack() as stack:
        backlog(add_endpoints(stack, f"{rig.nginx.http}/fast", 10, transformation=SMALL), events)
        rate = rig.drain(stack, 10 * events)
        plain = "SELECT 1 FROM deliveries_attempt WHERE transformed_method IS NULL LIMIT 1"
        assert not query(stack, plain), "A delivery went without its script"
        return {"transformed": rate}


def runaways(rig):
    """The time in which the workers find out which scripts run away is measured too."""
    with rig.stack() as stack, timed_hook() as hook:
        api = add_endpoints(stack, hook.url, 1, transformation=SMALL)
        ready_workers(stack)
        alone = latency(stack, hook, "ours", api.organization)
        owners = [
            add_endpoints(stack, f"{rig.nginx.http}/fast", 10, transformation=script)
            for script in RUNAWAYS
        ]
        for owner in owners:
            backlog(owner, 100)
        beside = latency(stack, hook, "ours", api.organization, warm_up=0)
        if IS_TINY:  # It may be over before any script has failed.
            wait_for(lambda: query(stack, SCRIPT_FAILED), 90)
        reasons = dict(query(stack, "SELECT reason, count(*) FROM deliveries_delivery GROUP BY 1"))
        assert 0 < reasons["script_error"] < 2000, "The scripts did not run away throughout"
    return {
        "p50 with a script": alone[0],
        "p99 with a script": alone[1],
        "p50 beside runaway scripts": beside[0],
        "p99 beside runaway scripts": beside[1],
    }


def slow_scripts(rig):
    """One organization's 60 scripts take 200 ms each. Everyone else has an empty script."""
    with Neighbourhood.started(rig) as hood, timed_hook() as hook:
        stack, waits = hood.stack, []
        large = add_endpoints(stack, hook.url, 1, transformation=EMPTY)
        query(stack, GIVE_SCRIPT, [large.organization, hood.organizations])
        url = f"{rig.nginx.http}/fast"
        slow = add_endpoints(stack, url, size(60, tiny=2), transformation=SLOW)

        def disturb():
            backlog(slow, size(20, tiny=1))
            while not (hood.is_over.wait(0.2) and waits):
                began = time.time()
                backlog(large, 1, LARGE)
                wait_for(lambda: len(hook.arrivals) > len(waits), 90)
                waits.append(hook.arrivals[-1].at - began)

        figures = hood.measure("slow scripts", disturb)
        wait_for(lambda: query(stack, TRANSFORMED, [slow.organization]) != [(0,)], 90)
    return figures | {"p99, 70 kB beside slow scripts": p99(waits)}
