"""Neighbours whose stored work is large: replays, filters, schedules, emails and erasure."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

from benchmarks.neighbours import Neighbourhood, await_at_most, p99
from benchmarks.rig import DATA, add_endpoints, backlog, query, timed_hook
from benchmarks.sizes import size
from tests.support.processes import free_port
from tests.support.raw_servers import RawServer

#: Both are about as large as a filter may be, and match no event here.
LONG_IN = {"n": {"$in": [7] * 4000}}
LONG_OR = {"$or": [{f"k{n}": n} if n % 2 else {"n": {"$gt": n + 1}} for n in range(500)]}
#: An organization's endpoints have just stopped responding, and so many deliveries have failed.
FAILING = """
    INSERT INTO webhooks_health
        (endpoint_id, consecutive_failures, failing_since, last_success_at, last_error, recent)
    SELECT id, %s, now(), now() - interval '1 minute', 'timeout: No response.', '-'
    FROM webhooks_endpoint WHERE organization_id = %s
"""


def replays(rig):
    return _replays(rig, "replays") | _replays(rig, "replays on SQLite", sqlite=True)


def _replays(rig, label, **settings):
    """An organization's key starts 60 at once, over 1,000 events, again and again."""
    with Neighbourhood.started(rig, **settings) as hood:
        api = hood.stack.api.new_organization()
        backlog(api, size(1000, tiny=5))
        url, customer = f"{rig.nginx.http}/fast", api.as_customer()
        filtered, plain = api.endpoint(url, filter=LONG_IN), api.endpoint(url)
        body = {"since": "2020-01-01T00:00:00Z", "include_unsent": True}

        def keep_replaying(n):
            path = f"endpoints/{(filtered if n else plain)['id']}/replay"
            while True:
                customer.expect([202, 429], "POST", path, body)
                if hood.is_over.wait(5):
                    return

        def disturb():
            with ThreadPoolExecutor(count := size(60, tiny=2)) as threads:
                list(threads.map(keep_replaying, range(count)))

        return hood.measure(label, disturb)


def filters(rig):
    """Batches of 100 events for 100 endpoints with the largest filters, on SQLite."""
    with Neighbourhood.started(rig, sqlite=True) as hood:
        url, count = f"{rig.nginx.http}/fast", size(100, tiny=2)
        owners = [add_endpoints(hood.stack, url, count, filter=f) for f in (LONG_IN, LONG_OR)]

        def disturb():
            while not hood.is_over.wait(0.5):
                for api in owners:
                    backlog(api, count)

        return hood.measure("large filters on SQLite", disturb)


def silence(rig):
    """100,000 endpoints have just stopped responding, and deliveries run out of retries."""
    with Neighbourhood.started(rig) as hood:
        api = _failing(hood, size(100_000, tiny=5), failures=0)
        query(hood.stack, "ANALYZE")
        page = api.get(f"endpoints?organization={api.organization}&limit=300")
        ids = [each["id"] for each in page["results"]]

        def disturb():
            while ids and not hood.is_over.wait(0.1):
                api.publish(endpoint_ids=[ids.pop()])

        return hood.measure("silent endpoints", disturb)


def schedules(rig):
    """100,000 scheduled events fall due together, before another organization's."""
    with Neighbourhood.started(rig) as hood, timed_hook() as hook:
        api = add_endpoints(hood.stack, f"{rig.nginx.http}/fast", 1)
        other = add_endpoints(hood.stack, hook.url, 1)
        api.publish_many(size(100_000, tiny=5), deliver_at="2100-01-01T00:00:00Z")
        due = {}

        def disturb():
            move = "UPDATE webhooks_event SET deliver_at = now() WHERE organization_id = %s"
            query(hood.stack, move, [api.organization])
            while not (hood.is_over.wait(0.1) and due):
                at = datetime.now(UTC) + timedelta(seconds=0.5)
                due[other.publish(deliver_at=at.isoformat())["id"]] = at.timestamp()

        figures = hood.measure("scheduled events", disturb)
        await_at_most(lambda: len(hook.arrivals) >= len(due))
        arrived = {arrival.id: arrival.at for arrival in hook.arrivals}
        waits = [arrived.get(id, math.inf) - at for id, at in due.items()]
        return figures | {"p99 of another's scheduled events": p99(waits)}


def disablings(rig):
    """1,500 endpoints are disabled at once, and the mail server hangs on their owner's address."""
    mailed_at = []

    def take_mail(peer):
        peer.send(b"220 ready\r\n")
        for line in peer.file:
            if line.lower().startswith(b"data"):
                peer.send(b"354 go on\r\n")
                list(iter(peer.file.readline, b".\r\n"))
                mailed_at.append(time.time())
            if b"hangs@" not in line:
                peer.send(b"221 bye\r\n" if line.lower().startswith(b"quit") else b"250 ok\r\n")

    with (
        RawServer(take_mail) as mail,
        Neighbourhood.started(rig, EMAIL_URL=f"smtp://127.0.0.1:{mail.port}") as hood,
    ):
        hood.stack.api.post(
            "endpoints", {"url": f"{rig.nginx.http}/fast", "organization": "system"}
        )
        api, other = (_failing(hood, count, failures=9) for count in (size(1500, tiny=2), 1))
        api.patch(f"organizations/{api.organization}", {"email": "hangs@customer.test"})
        api.patch(f"organizations/{other.organization}", {"email": "ops@customer.test"})
        asked_at = []

        def disturb():
            api.publish()
            hood.is_over.wait(5)
            asked_at.append(time.time())
            other.publish()

        figures = hood.measure("disablings", disturb)
        await_at_most(lambda: mailed_at)
        return figures | {"another's email, ms": 1000 * (min([*mailed_at, math.inf]) - asked_at[0])}


def erasure(rig):
    return _erasure(rig, "an erasure") | _erasure(rig, "an erasure on SQLite", sqlite=True)


def _erasure(rig, label, **settings):
    """An organization with 100,000 deliveries, which wait for its rate limits, is deleted."""
    with Neighbourhood.started(rig, **settings) as hood:
        url = f"{rig.nginx.http}/fast"
        api = add_endpoints(hood.stack, url, size(100, tiny=2), rate_limit=0.1)
        backlog(api, size(1000, tiny=2), DATA)
        return hood.measure(label, lambda: api.delete(f"organizations/{api.organization}"))


def _failing(hood, count, failures):
    api = add_endpoints(hood.stack, f"http://127.0.0.1:{free_port()}", count, retry_schedule=[])
    query(hood.stack, FAILING, [failures, api.organization])
    return api
