"""Polling: one consumer on a backlog, and what 1,000 waiting polls cost and how soon they wake."""

import asyncio
import http.client
import re
import resource
import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import msgspec

from benchmarks.rig import CORES, DATA, add_endpoints, backlog, query, requests_per_second
from benchmarks.sizes import size
from benchmarks.usage import cpu_seconds
from tests.support.waiting import wait_for

BACKLOG, WAITING, WOKEN = size((30_000, 1000, 150), tiny=(5, 3, 3))
#: What the guide's example and `listen --forward` ask for.
WAIT_SECONDS = size(20, tiny=1)
#: Each copy has an organization of its own, and its id for a key.
COPIES = """
    WITH endpoints AS (
        INSERT INTO webhooks_endpoint
        SELECT (json_populate_record(
            e, json_build_object('id', id || n, 'organization_id', id || n)
        )).*
        FROM webhooks_endpoint e, generate_series(1, %s) n WHERE id = %s RETURNING id
    ), organizations AS (
        INSERT INTO webhooks_organization (id, name, email, created_at)
        SELECT id, '', '', now() FROM endpoints
    )
    INSERT INTO deliveries_inbox (endpoint_id, key_digest, key_hint)
    SELECT id, encode(sha256(id::bytea), 'hex'), '' FROM endpoints RETURNING endpoint_id
"""


NOT_YET = "SELECT 1 FROM deliveries_inbox WHERE endpoint_id = ANY(%s) AND polled_at IS NULL"


def polling(rig):
    with rig.like_up() as stack:
        return drain(stack) | waiting(rig, stack)


def add_polling_endpoint(stack):
    api = stack.api.new_organization()
    return api, api.post("endpoints", {"kind": "polling", "organization": api.organization})


def drain(stack):
    """Each poll takes 1,000 and acknowledges the last 1,000."""
    api, endpoint = add_polling_endpoint(stack)
    backlog(api, BACKLOG, batch=1000)
    connection = http.client.HTTPConnection("127.0.0.1", stack.port)
    path = f"/api/v1/endpoints/{endpoint['id']}/poll"
    headers = {"Authorization": f"Bearer {endpoint['polling_key']}"}

    def poll(ids):
        body = msgspec.json.encode({"limit": 1000, "acknowledge": ids})
        connection.request("POST", path, body, headers)
        return [m["id"] for m in msgspec.json.decode(connection.getresponse().read())["results"]]

    began, ids = time.monotonic(), []
    while ids := poll(ids):
        pass
    seconds = time.monotonic() - began
    connection.close()
    done = query(stack, "SELECT count(*) FROM deliveries_delivery WHERE status = 'succeeded'")
    assert done == [(BACKLOG,)]
    return {"polled drain": BACKLOG / seconds}


def waiting(rig, stack):
    """The others publish as fast as they can, while a worker delivers their events."""
    copied = add_polling_endpoint(stack)[1]["id"]
    ids = [id for (id,) in query(stack, COPIES, [WAITING, copied])]
    others = add_endpoints(stack, f"{rig.nginx.http}/fast", 1)

    def publish_rate():
        """Each sample has new connections, which may all happen to reach one web process."""
        load = (stack, f"{stack.url}/api/v1/events", others.event(DATA), 8)
        rates = [requests_per_second(*load, seconds=2, warm_up=0) for _ in range(size(5, tiny=1))]
        wait_for(lambda: not others.get("deliveries?status=pending&limit=1")["results"])
        return statistics.median(rates)

    query(stack, "VACUUM ANALYZE")  # Or autovacuum would clear up after `drain` in one phase alone.
    before = publish_rate()
    with consumers(stack, ids) as waits:
        used = share_of_cores([stack.web, rig.postgres.process])
        beside = publish_rate()
        for id in ids[:: WAITING // WOKEN][:WOKEN]:
            stack.api.publish(f"sent at {time.time()}", organization=id)
            time.sleep(1 / 29)  # Not in step with the server's looks.
        wait_for(lambda: len(waits) >= WOKEN)
    cuts = statistics.quantiles(waits, n=100)
    return {
        # The mean of two, since the log grows in between.
        "single, before waiting polls": (before + publish_rate()) / 2,
        "single, beside waiting polls": beside,
        "% of the cores for waiting polls": used,
        "polled p50": cuts[49],
        "polled p99": cuts[98],
    }


def share_of_cores(processes):
    """With no other traffic. It is far steadier than the ratio of two rates."""
    before, seconds = cpu_seconds(processes), size(5, tiny=0.1)
    time.sleep(seconds)
    return 100 * (cpu_seconds(processes) - before) / seconds / CORES


@contextmanager
def consumers(stack, ids):
    """One for each endpoint. Gives a list of how many ms each event took to reach its consumer."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 4096)), hard))
    waits, started, done = [], [], threading.Event()

    async def consume(number, id):
        await asyncio.sleep(WAIT_SECONDS * number / len(ids))  # So that the waits end evenly.
        reader, writer = await asyncio.open_connection("127.0.0.1", stack.port)
        asked = {"wait_seconds": WAIT_SECONDS, "acknowledge": []}
        started.append(id)
        try:
            while True:
                results = await _poll(reader, writer, id, asked)
                sent = (float(re.search(r"sent at ([\d.]+)", m["body"])[1]) for m in results)
                waits.extend(1000 * (time.time() - at) for at in sent)
                asked = {"wait_seconds": WAIT_SECONDS, "acknowledge": [m["id"] for m in results]}
        finally:
            writer.close()

    async def run():
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(consume(*each)) for each in enumerate(ids)]
            await asyncio.to_thread(done.wait)
            for task in tasks:
                task.cancel()

    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(asyncio.run, run())
        try:
            wait_for(lambda: len(started) == len(ids), 90)
            wait_for(lambda: not query(stack, NOT_YET, [ids]))
            yield waits
        finally:
            done.set()
            running.result()


async def _poll(reader, writer, id, asked):
    body = msgspec.json.encode(asked)
    head = f"POST /api/v1/endpoints/{id}/poll HTTP/1.1\r\nHost: 127.0.0.1\r\n"
    head += f"Authorization: Bearer {id}\r\nContent-Length: {len(body)}\r\n\r\n"
    writer.write(head.encode() + body)
    response = (await reader.readuntil(b"\r\n\r\n")).lower()
    assert response.startswith(b"http/1.1 200") and b"retry-after" not in response, response
    length = int(re.search(rb"content-length: (\d+)", response)[1])
    return msgspec.json.decode(await reader.readexactly(length))["results"]
