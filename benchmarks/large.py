"""A long history, written straight into the database: a week of 100 organizations' deliveries."""

from contextlib import contextmanager

import psycopg

from benchmarks.rig import add_endpoints, query
from benchmarks.sizes import size

ORGANIZATIONS, ENDPOINTS_EACH = size(100, tiny=3), 10
#: Deliveries in a short history and in a long one.
SHORT, LONG = size((100_000, 1_000_000), tiny=(1100, 1100))
# Ids are made as `webhooks.ids` makes them: the time, then anything.
HEX_ID = (
    "lpad(to_hex((extract(epoch FROM {0}) * 1000)::bigint), 12, '0') || '7' || left(md5({1}), 19)"
)
STATEMENTS = [
    f"""
    INSERT INTO webhooks_event (id, organization_id, event_type_id, severity, data, "timestamp",
        status, is_test, idempotency_key, fingerprint, created_at, published_at)
    SELECT 'msg_' || {HEX_ID.format("at", "n::text")},
        (%(organizations)s::text[])[1 + mod(n, {ORGANIZATIONS})],
        types[1 + mod(abs(hashint4(n)), cardinality(types))], 'info', '{{}}', at,
        'published', false, 'key-' || n, '', at, at
    FROM generate_series(%(events)s, 1, -1) n,
        (SELECT array_agg(name) AS types FROM webhooks_eventtype WHERE NOT builtin) catalog,
        LATERAL (SELECT now() - interval '6 days' * n / %(events)s AS at) t
    """,
    f"""
    INSERT INTO deliveries_delivery (id, event_id, endpoint_id, organization_id, event_type_id,
        status, trigger, attempt_count, counted, size, created_at, next_attempt_at, error)
    SELECT ({HEX_ID.format("v.created_at", "v.id || e.id")})::uuid, v.id, e.id, v.organization_id,
        v.event_type_id, fate, 'automatic', 1, true, 2, v.created_at,
        CASE fate WHEN 'pending' THEN now() + (2 + random()) * interval '1 day' END,
        CASE fate WHEN 'succeeded' THEN '' WHEN 'failed' THEN 'timeout' ELSE 'status' END
    FROM webhooks_event v JOIN webhooks_endpoint e USING (organization_id),
        LATERAL (SELECT CASE
            WHEN substr(v.idempotency_key, 5)::int <= %(waiting)s THEN 'pending'
            WHEN mod(hashtext(v.id || e.id), 20) = 0 THEN 'failed' ELSE 'succeeded'
        END AS fate) f
    ORDER BY v.id
    """,
    """
    INSERT INTO deliveries_attempt (delivery_id, number, trigger, started_at, duration_ms, url,
        request_headers, error, error_detail, response_body, worker)
    SELECT id, 1, trigger, created_at, 20, '', '{}', error, '', '', '' FROM deliveries_delivery
    """,
    """
    INSERT INTO deliveries_lane (endpoint_id, head_at, due_at, width, in_flight, strikes)
    SELECT endpoint_id, min(next_attempt_at), min(next_attempt_at), 4, 0, 0
    FROM deliveries_delivery GROUP BY endpoint_id
    """,
    """
    INSERT INTO deliveries_tally (span, start, name, value)
    SELECT span, coalesce(unix - mod(unix, nullif(span, 0)), 0), status, count(*)
    FROM deliveries_delivery, unnest(ARRAY[0, 60, 3600]) span,
        LATERAL (SELECT extract(epoch FROM created_at)::bigint AS unix) t
    GROUP BY 1, 2, 3
    UNION ALL SELECT 0, 0, 'events', %(events)s
    """,
    """
    INSERT INTO deliveries_endpointtally (endpoint_id, start, pending, succeeded, failed, skipped,
        attempts, failed_attempts, duration_ms)
    SELECT endpoint_id, extract(epoch FROM date_trunc('hour', created_at)),
        count(*) FILTER (WHERE status = 'pending'), count(*) FILTER (WHERE status = 'succeeded'),
        count(*) FILTER (WHERE status = 'failed'), 0,
        count(*), count(*) FILTER (WHERE error > ''), 20 * count(*)
    FROM deliveries_delivery GROUP BY 1, 2
    """,
]


@contextmanager
def stack(rig, finished, waiting=0):
    """With that many finished deliveries, one in 20 failed, and that many retries due in days."""
    template = f"history_{finished}_{waiting}"
    # Filling takes minutes, so each run gets a copy.
    with psycopg.connect(rig.postgres.url, autocommit=True) as server:
        if not server.execute("SELECT 1 FROM pg_database WHERE datname = %s", [template]).rowcount:
            with rig.stack() as first:
                _fill(rig, first, finished, waiting)
                first.web.terminate()
                name = first.database_name
                server.execute(f"CREATE DATABASE {template} TEMPLATE {name} STRATEGY FILE_COPY")
    with rig.stack(template=f"{template} STRATEGY FILE_COPY") as copy:
        query(copy, "ANALYZE")
        yield copy


def _fill(rig, stack, finished, waiting):
    url = f"{rig.nginx.http}/fast"
    clients = [add_endpoints(stack, url, ENDPOINTS_EACH) for _ in range(ORGANIZATIONS)]
    values = {
        "organizations": [api.organization for api in clients],
        "events": (finished + waiting) // ENDPOINTS_EACH,
        "waiting": waiting // ENDPOINTS_EACH,
    }
    for statement in STATEMENTS:
        query(stack, statement, values)
    counted = "SELECT count(finished), count(*) - count(finished) FROM deliveries_delivery"
    finished_only = "LATERAL (SELECT nullif(status, 'pending') AS finished) f"
    assert query(stack, f"{counted}, {finished_only}") == [(finished, waiting)]
    query(stack, "VACUUM")
