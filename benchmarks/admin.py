"""How long the admin's pages take as the log grows."""

import statistics
import time
from datetime import UTC, datetime, timedelta

import requests

from benchmarks import large
from benchmarks.rig import query
from tests.support.configuration import ADMIN_PASSWORD

SIZES = (100_000, 1_000_000)
LOG = "/admin/deliveries/delivery/"
PAGES = {
    "front page": "/admin/",
    "front page, week": "/admin/?period=week",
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
    "a delivery": LOG + "{delivery}/change/",
    "events": "/admin/webhooks/event/",
    "endpoints": "/admin/webhooks/endpoint/",
    "an endpoint": "/admin/webhooks/endpoint/{endpoint}/change/",
}
SAMPLE = """
    SELECT d.id, endpoint_id, d.organization_id, idempotency_key
    FROM deliveries_delivery d JOIN webhooks_event e ON e.id = event_id ORDER BY d.id
    OFFSET 1000 LIMIT 1
"""


def admin(rig):
    figures = {}
    for size in SIZES:
        with large.stack(rig, size) as stack, log_in(stack) as session:
            [sample] = query(stack, SAMPLE)
            values = dict(zip(("delivery", "endpoint", "organization", "key"), sample, strict=True))
            values["days_ago"] = f"{datetime.now(UTC) - timedelta(days=3):%Y-%m-%dT%H:%M}"
            for name, path in PAGES.items():
                url = stack.url + path.format(**values)
                times = [milliseconds(session, url) for _ in range(9)]
                figures[label(name, size)] = statistics.median(times)
    return figures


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
