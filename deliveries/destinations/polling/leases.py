"""Ending poll leases. Each becomes an attempt: a success if it was acknowledged, else a timeout."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from deliveries.counters.tallies import Counts
from deliveries.models import Error
from deliveries.queue import clock
from deliveries.queue.endpoints import IS_PAUSED
from deliveries.queue.recording import worker_name
from webhooks import sql
from webhooks.models import Health

#: A delivery that is never acknowledged keeps coming back. Its log stops growing here.
MOST_LOGGED, EVERY_ATTEMPT = 20, 2**31 - 1
MILLISECOND = timedelta(milliseconds=1)
LOCK = f"""
    SELECT endpoint_id, last_number,
        (SELECT url FROM webhooks_endpoint e WHERE e.id = i.endpoint_id),
        (SELECT {IS_PAUSED} FROM webhooks_endpoint e WHERE e.id = i.endpoint_id),
        coalesce((SELECT recent FROM webhooks_health h WHERE h.endpoint_id = i.endpoint_id), '')
    FROM deliveries_inbox i WHERE endpoint_id = %s FOR NO KEY UPDATE
"""
LEASES = """
    SELECT delivery_id, taken_at, expires_at FROM deliveries_polllease WHERE endpoint_id = %s AND {}
"""
DELIVERIES = """
    SELECT id, status, "trigger" FROM deliveries_delivery WHERE id IN %s
    ORDER BY id FOR NO KEY UPDATE
"""
# The headers and envelopes stay in the database. Fetching them would slow a consumer by a sixth.
LOG = """
    INSERT INTO deliveries_attempt (delivery_id, number, "trigger", started_at, request_headers,
        duration_ms, url, error, error_detail, response_body, worker)
    SELECT d.id, attempt_count + 1, "trigger", taken_at, headers, %s, %s, %s, %s, '', %s
    FROM deliveries_polllease p JOIN deliveries_delivery d ON d.id = p.delivery_id
    WHERE p.delivery_id IN %s AND attempt_count < %s
"""
TRIED = """
    UPDATE deliveries_delivery AS d SET attempt_count = attempt_count + 1, counted = true,
        frame = (SELECT envelope FROM deliveries_polllease p WHERE p.delivery_id = d.id), {}
    WHERE id IN %s
"""
# Also if it was skipped while the consumer had it, as with a request in flight.
SUCCEEDED = TRIED.format(
    "status = 'succeeded', reason = '', error = '', next_attempt_at = NULL, finished_at = %s"
)
TIMED_OUT = TRIED.format("error = %s")


class Locked(NamedTuple):
    endpoint_id: str
    last_number: int
    url: str
    paused: bool
    recent: str = ""


class Ended(NamedTuple):
    delivery_id: UUID
    taken_at: datetime
    expires_at: datetime


class Leased(NamedTuple):
    id: UUID
    status: str
    trigger: str


class Turn:
    """One transaction that has an endpoint's inbox. It locks deliveries next, and then usage."""

    def __init__(self, inbox: Locked, now: datetime) -> None:
        self.inbox, self.now = inbox, now
        self.writes, self.counts = sql.Writes(), Counts()


@contextmanager
def turn(endpoint_id: str) -> Iterator[Turn]:
    with sql.pipelined():
        sql.read_committed()
        starting, locking = clock.begin_soon(), sql.fetch_soon(Locked, LOCK, [endpoint_id])
        # An inbox is gone only with its endpoint and its deliveries.
        [inbox] = locking() or [Locked(endpoint_id, 0, "", paused=True)]
        own = Turn(inbox, starting().now)
        yield own
        own.counts.write(own.writes)
        own.writes.send()


def acknowledge(endpoint_id: str, delivery_ids: Collection[UUID]) -> None:
    """An id that has no lease is ignored, so a call may be repeated. A late one still counts."""
    with turn(endpoint_id) as own:
        _end(own, "delivery_id IN %s", [list(delivery_ids)], is_success=True)


def acknowledge_through(endpoint_id: str, consumer: str, number: int) -> None:
    with turn(endpoint_id) as own:
        _end(own, "consumer = %s AND number <= %s", [consumer, number], is_success=True)


def time_out(own: Turn, delivery_ids: list[UUID]) -> None:
    """The deliveries keep their places in the queue."""
    _end(own, "delivery_id IN %s", [delivery_ids], is_success=False)


def end_expired(own: Turn, before: datetime) -> None:
    _end(own, "expires_at <= %s", [before], is_success=False)


def _end(own: Turn, condition: str, values: list[object], *, is_success: bool) -> None:
    endpoint_id, error = own.inbox.endpoint_id, "" if is_success else Error.TIMEOUT.value
    found = sql.fetch(Ended, LEASES.format(condition), [endpoint_id, *values])
    if not (took := {id: max(start, min(own.now, end)) - start for id, start, end in found}):
        return
    deliveries = sql.fetch(Leased, DELIVERIES, [list(took)])
    by_duration = defaultdict(list)  # Those of one poll have the same.
    for id, status, trigger in deliveries:
        ms, is_test = took[id] // MILLISECOND, trigger == "test"
        by_duration[ms].append(id)
        if not is_test:
            own.counts.attempted(endpoint_id, error, ms, own.now)
        if is_success:
            own.counts.moved(id, endpoint_id, status, "succeeded", is_test=is_test)
    for ms, ids in by_duration.items():
        detail = error and f"It was polled, and not acknowledged within {ms / 1000:g} s."
        most = MOST_LOGGED if error else EVERY_ATTEMPT
        sql.execute_soon(LOG, [ms, own.inbox.url, error, detail, worker_name(), ids, most])
    ids = [delivery.id for delivery in deliveries]
    sql.execute_soon(TIMED_OUT if error else SUCCEEDED, [error or own.now, ids])
    sql.execute_soon("DELETE FROM deliveries_polllease WHERE delivery_id IN %s", [list(took)])
    _note_health(own, len(ids), is_success)


def _note_health(own: Turn, count: int, is_success: bool) -> None:
    """It never becomes unhealthy. A consumer may stay away, and must not be disabled for it."""
    marks = own.inbox.recent + ("+" if is_success else "-") * count
    news: sql.Row = {"recent": marks[-Health.RECENT :]}
    if is_success:
        news["last_success_at"] = own.now
    row = {"endpoint_id": own.inbox.endpoint_id, "consecutive_failures": 0, "last_error": ""}
    if count:
        sql.insert(Health, [row | news], sql.replacing(["endpoint_id"], list(news)))
