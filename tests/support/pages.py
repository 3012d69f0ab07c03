"""For tests of the admin and the portal that run in this process, where no worker does."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from html import unescape

from django.apps import apps
from django.urls import URLResolver, get_resolver
from django.utils.html import strip_tags

from deliveries.counters.tallies import Counts
from deliveries.models import Attempt, Delivery
from webhooks import sql

# Reading a page may fold the running counts, or use up a throttle.
BOOKKEEPING = ("Tally", "TallyEntry", "EndpointTally", "Throttle", "Session")
BOOKKEEPING += ("FailureEntry", "FailureTally")


def text(response):
    """What a reader sees, with white space collapsed."""
    return " ".join(unescape(strip_tags(response.text)).split())


def links(response):
    return [unescape(href) for href in re.findall(r'href="([^"]*)"', response.text)]


def shown_secret(response):
    return unescape(re.search(r'<code id="secret">(.*?)</code>', response.text)[1])


def named_routes(namespace):
    """Each route's name, and the names of its arguments."""
    root = get_resolver().namespace_dict[namespace][1]

    def walk(patterns):
        for entry in patterns:
            if isinstance(entry, URLResolver):
                yield from walk(entry.url_patterns)
            elif entry.name:
                yield entry.name, tuple(entry.pattern.regex.groupindex)

    return sorted(set(walk(root.url_patterns)))


def everything_stored():
    models = [m for m in apps.get_models() if m.__name__ not in BOOKKEEPING]
    stored = {
        m.__name__: _rows(m, repr(sql.execute(f"SELECT * FROM {m._meta.db_table}"))) for m in models
    }
    # Reading leaves these traces.
    stored["ApiKey"] = [row | {"last_used_at": None} for row in stored["ApiKey"]]
    stored["AuditEntry"] = [e for e in stored["AuditEntry"] if not e["action"].endswith(".export")]
    return stored


@lru_cache(maxsize=200)
def _rows(model, raw_rows):
    """Building a query costs far more than running one, so unchanged rows are decoded once."""
    return list(model._base_manager.order_by("pk").values())


def settle(event, status="failed", error="status", duration_ms=20, **attempt):
    """Record one attempt of each of an event's deliveries, as a worker would. Returns the last."""
    now, writes, counts = datetime.now(UTC), sql.Writes(), Counts()
    error = "" if status == "succeeded" else error
    code = {"": 200, "status": 500}.get(error)
    for delivery in Delivery.objects.filter(event=event["id"]):
        usual = {"url": delivery.endpoint.url, "request_headers": {}, "worker": "inner-host:41"}
        delivery.attempts.add(
            Attempt(
                number=1,
                trigger="automatic",
                started_at=now,
                duration_ms=duration_ms,
                status_code=code,
                error=error,
                **usual | attempt,
            ),
            bulk=False,
        )
        counts.moved(delivery.id, delivery.endpoint_id, "pending", status)
        counts.attempted(delivery.endpoint_id, error, duration_ms, now)
        delivery.status, delivery.error, delivery.status_code = status, error, code
        delivery.attempt_count = 1
        if status != "pending":
            delivery.finished_at, delivery.next_attempt_at = now, None
            delivery.reason = "exhausted" if status == "failed" else ""
        delivery.save()
    counts.write(writes)
    writes.send()
    return delivery
