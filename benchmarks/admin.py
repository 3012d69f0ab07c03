"""How long the admin's pages take as the log grows."""

import statistics
import time
from collections import defaultdict
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from itertools import product

import requests

from benchmarks import large, sizes
from benchmarks.rig import query
from tests.support.configuration import ADMIN_PASSWORD

SIZES = (large.SHORT, large.LONG)
REPEATS = sizes.size(9, tiny=1)
LOG = "/admin/deliveries/delivery/"
EVENTS, AUDIT_LOG = "/admin/webhooks/event/", "/admin/webhooks/auditentry/"
ORGANIZATIONS = "/admin/webhooks/organization/"
PAGES = {
    "front page": "/admin/",
    "front page, day": "/admin/?period=day",
    "front page, week": "/admin/?period=week",
    "front page's search": LOG + "search/?q=fast",
    "front page's search, no match": LOG + "search/?q=nowhere",
    "log": LOG,
    "log, far back": LOG + "?before={delivery}",
    "by status": LOG + "?status=failed",
    "by an absent status": LOG + "?status=skipped",
    "by organization": LOG + "?organization={organization}",
    "by endpoint": LOG + "?endpoint={endpoint}",
    "by event type": LOG + "?event_type=token.used",
    "by error": LOG + "?error=timeout",
    "by time": LOG + "?until={days_ago}",
    "by endpoint and status": LOG + "?endpoint={endpoint}&status=failed",
    "by three filters": LOG + "?organization={organization}&event_type=token.used&status=failed",
    "by filters that never meet": LOG + "?status=succeeded&error=timeout",
    "by idempotency key": LOG + "?q={key}",
    "failures without tests": LOG + "?status=failed&organization={organization}&tests=hide",
    "by payload, no match": LOG + "?search=nowhere",
    "by payload and organization, no match": LOG + "?search=nowhere&organization={organization}",
    "a delivery": LOG + "{delivery}/change/",
    "events": EVENTS,
    "events by time": EVENTS + "?until={days_ago}",
    "events by payload, no match": EVENTS + "?search=nowhere",
    "endpoints": "/admin/webhooks/endpoint/",
    "an endpoint": "/admin/webhooks/endpoint/{endpoint}/change/",
    "organizations": ORGANIZATIONS,
    "organization picker": ORGANIZATIONS + "choices.json?q=a",
    "audit log": AUDIT_LOG,
    "audit log by organization": AUDIT_LOG + "?organization={organization}",
    "audit log by filters that never meet": AUDIT_LOG + "?action=endpoint.update&actor=sam",
}
# What only these pages read: the dashboard's other counts, and an audit entry for each event.
EXTRAS = [
    """
    INSERT INTO deliveries_failuretally (span, kind, start, name, value)
    SELECT span, kind, unix - mod(unix, span), name, count(*)
    FROM deliveries_delivery, unnest(ARRAY[60, 3600, 21600]) span,
        LATERAL (SELECT extract(epoch FROM created_at)::bigint AS unix) t,
        LATERAL (VALUES ('event_type', event_type_id), ('organization', organization_id))
            source (kind, name)
    WHERE status = 'failed' AND created_at > now() - span * interval '60 seconds'
    GROUP BY 1, 2, 3, 4
    """,
    """
    INSERT INTO deliveries_tally (span, start, name, value)
    SELECT span, start, histogram || ':' || bound, 1 + value / bound
    FROM deliveries_tally, unnest(ARRAY['latency', 'response']) histogram,
        unnest(ARRAY[10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, 1000, 5000]) bound
    WHERE name = 'succeeded' ON CONFLICT DO NOTHING
    """,
    """
    INSERT INTO webhooks_auditentry (id, created_at, action, organization_id, subject_id,
        subject_name, actor_type, actor_id, actor_name, address, changes, details)
    SELECT 'aud_' || substr(id, 5), created_at,
        CASE WHEN is_odd THEN 'endpoint.update' ELSE 'delivery.retry' END, organization_id, id, '',
        'admin_user', CASE WHEN is_odd THEN 'admin' ELSE 'sam' END, '', '127.0.0.1', '{}', '{}'
    FROM webhooks_event, LATERAL (SELECT mod(hashtext(id), 2) <> 0 AS is_odd) n
    """,
    "ANALYZE",
]
SAMPLE = """
    SELECT d.id, endpoint_id, d.organization_id, idempotency_key
    FROM deliveries_delivery d JOIN webhooks_event e ON e.id = event_id ORDER BY d.id
    OFFSET 1000 LIMIT 1
"""


def admin(rig):
    """The two sizes take turns, since a machine's speed drifts."""
    times = defaultdict(list)
    with ExitStack() as held:
        stacks = {size: held.enter_context(large.stack(rig, size)) for size in dict.fromkeys(SIZES)}
        for stack, statement in product(stacks.values(), EXTRAS):
            query(stack, statement)
        sessions = {size: held.enter_context(log_in(stack)) for size, stack in stacks.items()}
        urls = {size: page_urls(stack) for size, stack in stacks.items()}
        for page, _, size in product(PAGES, range(REPEATS), stacks):
            times[label(page, size)].append(milliseconds(sessions[size], urls[size][page]))
    return {name: statistics.median(each) for name, each in times.items()}


def page_urls(stack):
    [sample] = query(stack, SAMPLE)
    values = dict(zip(("delivery", "endpoint", "organization", "key"), sample, strict=True))
    values["days_ago"] = f"{datetime.now(UTC) - timedelta(days=3):%Y-%m-%dT%H:%M}"
    return {page: stack.url + path.format(**values) for page, path in PAGES.items()}


def label(page, size):
    return f"{page}, {size:,}"


def log_in(stack):
    session, url = requests.Session(), f"{stack.url}/admin/login/"
    session.trust_env = False
    token = session.get(url).cookies["csrftoken"]
    session.post(
        url, {"username": "admin", "password": ADMIN_PASSWORD, "csrfmiddlewaretoken": token}
    )
    return session


def milliseconds(session, url):
    started = time.perf_counter()
    response = session.get(url, allow_redirects=False)
    assert response.status_code == 200, (url, response.status_code)
    return (time.perf_counter() - started) * 1000
