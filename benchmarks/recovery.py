"""Recovering a million deliveries, while new events go to one of the same endpoints."""

import statistics
import time

import psutil

from benchmarks.large import HEX_ID
from benchmarks.rig import DATA, add_endpoints, query, ready_workers, timed_hook
from benchmarks.sizes import size
from tests.support.waiting import wait_for

ENDPOINTS, EVENTS = size((1000, 1000), tiny=(20, 4))
#: Of the events, the first half failed, and the second half came after the disabling.
OUTAGE = [
    f"""
    INSERT INTO webhooks_event (id, organization_id, event_type_id, severity, data, "timestamp",
        status, is_test, fingerprint, created_at, published_at, missed_by)
    SELECT 'msg_' || {HEX_ID.format("at", "n::text || organization_id")}, organization_id,
        'webhook_test', 'info', %(data)s, at, 'published', false, '', at, at,
        CASE WHEN n <= {EVENTS // 2} THEN ids END
    FROM generate_series({EVENTS}, 1, -1) n,
        LATERAL (SELECT now() - n * interval '1 second' AS at) t,
        (SELECT organization_id, json_agg(id)::text AS ids FROM webhooks_endpoint GROUP BY 1) o
    """,
    f"""
    INSERT INTO deliveries_delivery (id, event_id, endpoint_id, organization_id, event_type_id,
        status, reason, trigger, attempt_count, counted, size, created_at, finished_at, error)
    SELECT ({HEX_ID.format("v.created_at", "v.id || e.id")})::uuid, v.id, e.id, v.organization_id,
        v.event_type_id, 'failed', 'exhausted', 'automatic', 4, true, length(v.data), v.created_at,
        v.created_at, 'timeout'
    FROM webhooks_event v JOIN webhooks_endpoint e USING (organization_id)
    WHERE missed_by IS NULL ORDER BY v.id
    """,
    """
    UPDATE webhooks_endpoint
    SET enabled = false, disabled_reason = 'consecutive_failures', disabled_at = now()
    """,
]


def recovery(rig):
    with rig.stack() as stack, timed_hook() as hook:
        for _ in range(ENDPOINTS // 10 - 1):
            add_endpoints(stack, f"{rig.nginx.http}/fast", 10)
        api = add_endpoints(stack, f"{rig.nginx.http}/fast", 9)
        watched = api.endpoint(hook)["id"]
        for statement in OUTAGE:
            query(stack, statement, {"data": f'"{DATA["text"]}"'})
        query(stack, "VACUUM ANALYZE")
        workers = [psutil.Process(worker.pid) for worker in ready_workers(stack)]

        started, published, memory = time.time(), {}, 0
        job = f"jobs/{api.post('recover', {'since': '2020-01-01T00:00:00Z'})['id']}"
        wait_for(lambda: api.get(f"endpoints/{watched}")["enabled"])
        while len(published) < 2 or api.get(job)["status"] == "running":  # Two make quantiles.
            before = time.time()
            published[api.publish(endpoint_ids=[watched])["id"]] = before
            memory = max(memory, *(worker.memory_info().rss for worker in workers))
            time.sleep(0.25)
        assert api.get(job)["queued"] == ENDPOINTS * EVENTS, api.get(job)
        ended = rig.nginx.span_of((ENDPOINTS - 1) * EVENTS)[1]
        hook.wait(EVENTS + len(published))
        waits = [(a.at - published[a.id]) * 1000 for a in hook.arrivals if a.id in published]
    cuts = statistics.quantiles(waits, n=100)
    return {
        "recovery": ENDPOINTS * EVENTS / (ended - started),
        "p50 beside a recovery": cuts[49],
        "p99 beside a recovery": cuts[98],
        "a recovering worker's MB": memory / 1e6,
    }
