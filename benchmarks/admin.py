"""How long the admin's pages take as the log grows."""

import statistics
import time
from collections import defaultdict
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from itertools import product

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
    """The two sizes take turns, since a machine's speed drifts."""
    times = defaultdict(list)
    with ExitStack() as held:
        stacks = {size: held.enter_context(large.stack(rig, size)) for size in SIZES}
        sessions = {size: held.enter_context(log_in(stack)) for size, stack in stacks.items()}
        urls = {size: page_urls(stack) for size, stack in stacks.items()}
        for page, _, size in product(PAGES, range(9), SIZES):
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
