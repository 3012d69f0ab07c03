"""An event for each of 100,000 organizations, while 50 others keep publishing."""

import time

import psutil

from benchmarks.neighbours import Neighbourhood
from benchmarks.rig import DATA, query
from benchmarks.sizes import size
from benchmarks.usage import MB
from tests.support.waiting import wait_for

COUNT, SECONDS = size(100_000, tiny=6), 60
#: The 50 others get it too, and their receiver reads a stamp in every body.
ANNOUNCEMENT = {"type": "announcement", "data": {"text": f"sent at 0 {DATA['text']}"}}
#: Every second one has an endpoint, which is a copy of the first. All are on one host.
ORGANIZATIONS = """
    WITH made AS (
        INSERT INTO webhooks_organization (id, name, email, created_at)
        SELECT 'audience' || n, '', '', now() FROM generate_series(2, %s) n RETURNING id
    )
    INSERT INTO webhooks_endpoint
    SELECT copy.* FROM webhooks_endpoint e, made, json_populate_record(
        e, json_build_object('id', 'ep_' || made.id, 'organization_id', made.id)
    ) copy WHERE e.id = %s AND made.id ~ '[13579]$'
"""
REACHED = """
    SELECT count(*), count(DISTINCT organization_id) FROM webhooks_event
    WHERE event_type_id = 'announcement'
"""


def broadcast(rig):
    with Neighbourhood.started(rig) as hood:
        stack, api = hood.stack, hood.stack.api.new_organization()
        api.post("event-types", {"name": "announcement"})
        first = api.endpoint(f"{rig.nginx.https}/fast/audience")["id"]
        query(stack, ORGANIZATIONS, [COUNT, first])
        query(stack, "ANALYZE")
        worker, job, memory = psutil.Process(stack.workers[-1].pid), {}, []

        def is_finished():
            time.sleep(size(0.5, tiny=0))
            job.update(api.get(f"jobs/{job['id']}"))
            memory.append((job["queued"], worker.memory_info().rss / MB))
            return job["status"] == "finished"

        def send():
            job.update(api.post("events/broadcast", ANNOUNCEMENT))
            wait_for(is_finished, 600, "the broadcast")

        figures = hood.measure("a broadcast", send, seconds=SECONDS)
        rate = 2 * rig.nginx.rate_of(COUNT // 2)
        assert query(stack, REACHED) == [(job["total"], job["total"])], "Each must get one event"
    early = next(mb for reached, mb in memory if reached >= COUNT / 5)
    return figures | {
        "organizations reached by a broadcast": rate,
        "MB a fifth into a broadcast": early,
        "MB at the end of a broadcast": memory[-1][1],
    }
