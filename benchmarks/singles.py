"""Events that are published one at a time."""

import sys
import time

from benchmarks import others
from benchmarks.rig import CORES, DATA, add_endpoints, query, requests_per_second
from benchmarks.sizes import size
from tests.support.processes import ROOT
from tests.support.stack import Stack
from tests.support.waiting import wait_for

EVENTS = "SELECT count(*) FROM webhooks_event"
PENDING = "SELECT 1 FROM deliveries_delivery WHERE status = 'pending' LIMIT 1"
SIZES = size((50, 5000), tiny=[5])
SAVES = {"ours": size(3000, tiny=5), "peer": size(600, tiny=5)}


def stream(rig):
    if rig.code != ROOT:  # `--release` is measuring a release already.
        return {"stream": stream_rate(rig)}
    return {"stream": stream_rate(rig), "stream, release": stream_rate(rig.released(1))}


def stream_rate(rig):
    """Single POSTs on 32 connections, from the first POST to the last arrival."""
    with rig.like_up() as stack:
        api = add_endpoints(stack, f"{rig.nginx.http}/fast", 1)
        load = (stack, f"{stack.url}/api/v1/events", api.event(DATA), 32)
        requests_per_second(*load, seconds=1, warm_up=0)
        rig.nginx.span_of(before := settled_count(stack))
        rig.nginx.forget()
        started = time.time()
        requests_per_second(*load, warm_up=0)
        count = settled_count(stack) - before
        return count / (rig.nginx.span_of(count)[1] - started)


def settled_count(stack):
    """Requests that wrk abandons as it ends are stored all the same, a moment later."""
    counts = [None]

    def is_steady():
        time.sleep(0.3)
        counts.append(query(stack, EVENTS)[0][0])
        return counts[-1] == counts[-2] and not query(stack, PENDING)

    wait_for(is_steady, 300)
    return counts[-1]


def routing(rig):
    """Publishing to one endpoint of an organization that has many."""
    figures = {}
    with rig.stack() as stack:
        url, post = f"{rig.nginx.http}/fast", f"{stack.url}/api/v1/events"
        for count in SIZES:
            api = add_endpoints(stack, url, count - 1, events=["member.*"])
            chosen = api.endpoint(f"{url}/chosen", events=["webhook_test"])["id"]
            for way, options in {"subscription": {}, "id": {"endpoint_ids": [chosen]}}.items():
                rate = requests_per_second(stack, post, api.event(DATA, **options), 8, seconds=4)
                figures[f"by {way}, among {count:,}"] = rate
    return figures


def host(rig):
    """A Django project saves rows, each of which makes a webhook, while its own workers send."""
    url, settings = f"{rig.nginx.http}/fast", {"DJANGO_SETTINGS_MODULE": "benchmarks.host.settings"}
    with Stack(rig.postgres.url, **rig.environment | settings) as stack:
        stack.start_redis()
        others.run(stack, "django", "migrate", "--run-syncdb")
        others.run(stack, "benchmarks.saver", "subscribe", url)
        stack.add_worker([*others.celery("benchmarks.host"), "--concurrency", CORES, *others.QUIET])
        figures = {"host": saving_rate(rig, stack, "ours")}
        failed = query(stack, "SELECT error_detail FROM deliveries_attempt WHERE error > ''")
        assert not failed, failed
    rates = []
    for tuning in size(
        ("prefork, one per core", "solo, one per core"), tiny=["solo, one per core"]
    ):
        with others.peer_stack(rig) as stack:
            others.run(stack, "benchmarks.peer.load", url, 1, 0)
            others.start_workers(stack, tuning)
            rates.append(saving_rate(rig, stack, "peer"))
    return figures | {"peer host": max(rates)}


def saving_rate(rig, stack, who):
    """With a saving process per core. A first, short burst waits for the workers to start."""
    for each in size((20, SAVES[who]), tiny=[SAVES[who]]):
        rig.nginx.forget()
        for n in range(CORES):
            stack.spawn(f"saver{n}", [sys.executable, "-m", "benchmarks.saver", who, each])
        rate = rig.nginx.rate_of(CORES * each, unique=who == "ours")
    return rate
