"""A long history: a million deliveries in the log, and a million retries to come."""

from benchmarks.rig import add_endpoints, query

ENDPOINTS, EVENTS = 1000, 2000
# Ids are made as `webhooks.ids` makes them: the time, then anything.
HEX_ID = (
    "lpad(to_hex((extract(epoch FROM {0}) * 1000)::bigint), 12, '0') || '7' || left(md5({1}), 19)"
)
STATEMENTS = [
    f"""
    INSERT INTO webhooks_event (id, organization_id, event_type_id, severity, data, "timestamp",
        status, is_test, fingerprint, created_at, published_at)
    SELECT 'msg_' || {HEX_ID.format("at", "at::text")}, %(organization)s, 'webhook_test', 'info',
        '{{}}', at, 'published', false, '', at, at
    FROM generate_series(1, {EVENTS}) n, LATERAL (SELECT now() - n * interval '1 minute' AS at) t
    """,
    f"""
    INSERT INTO deliveries_delivery (id, event_id, endpoint_id, organization_id, event_type_id,
        status, trigger, attempt_count, counted, size, created_at, next_attempt_at, error)
    SELECT ({HEX_ID.format("v.created_at", "v.id || e.id")})::uuid, v.id, e.id, v.organization_id,
        'webhook_test', CASE WHEN waits THEN 'pending' ELSE 'succeeded' END, 'automatic', 1, true,
        2, v.created_at, CASE WHEN waits THEN now() + (2 + random()) * interval '1 day' END,
        CASE WHEN waits THEN 'status' ELSE '' END
    FROM webhooks_event v JOIN webhooks_endpoint e USING (organization_id),
        LATERAL (SELECT v.created_at > now() - interval '{EVENTS // 2 + 1} minutes' AS waits) w
    WHERE v.organization_id = %(organization)s ORDER BY v.id
    """,
    """
    INSERT INTO deliveries_attempt (delivery_id, number, trigger, started_at, duration_ms, url,
        request_headers, error, error_detail, response_body, worker)
    SELECT id, 1, trigger, created_at, 20, '', '{}', error, '', '', '' FROM deliveries_delivery
    WHERE organization_id = %(organization)s
    """,
    """
    INSERT INTO deliveries_lane (endpoint_id, head_at, due_at, width, in_flight, strikes)
    SELECT endpoint_id, min(next_attempt_at), min(next_attempt_at), 4, 0, 0
    FROM deliveries_delivery WHERE organization_id = %(organization)s GROUP BY endpoint_id
    """,
]


def fill(rig, stack):
    api = add_endpoints(stack, f"{rig.nginx.http}/fast", ENDPOINTS)
    for statement in STATEMENTS:
        query(stack, statement, {"organization": api.organization})
    counts = query(stack, "SELECT count(*) FROM deliveries_delivery GROUP BY status")
    assert counts == [(1_000_000,), (1_000_000,)], counts
    query(stack, "VACUUM ANALYZE")
    query(stack, "CHECKPOINT")
