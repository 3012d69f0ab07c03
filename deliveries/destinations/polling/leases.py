"""Ending poll leases. Each becomes an attempt: a success if it was acknowledged, else a timeout."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from deliveries.counters.tallies import Counts
from deliveries.models import Attempt, Delivery, Error
from deliveries.queue import clock
from deliveries.queue.endpoints import IS_PAUSED
from deliveries.queue.recording import worker_name
from webhooks import sql
from webhooks.models import Health

#: A delivery that is never acknowledged keeps coming back. Its log stops growing here.
MOST_LOGGED = 20
LOCK = f"""
    SELECT endpoint_id, last_number,
        (SELECT url FROM webhooks_endpoint e WHERE e.id = i.endpoint_id),
        (SELECT {IS_PAUSED} FROM webhooks_endpoint e WHERE e.id = i.endpoint_id),
        coalesce((SELECT recent FROM webhooks_health h WHERE h.endpoint_id = i.endpoint_id), '')
    FROM deliveries_inbox i WHERE endpoint_id = %s FOR NO KEY UPDATE
"""
END = """
    DELETE FROM deliveries_polllease WHERE endpoint_id = %s AND {}
    RETURNING delivery_id, taken_at, expires_at, envelope, headers
"""
DELIVERIES = """
    SELECT id, status, "trigger", attempt_count FROM deliveries_delivery WHERE id IN %s
    ORDER BY id FOR NO KEY UPDATE
"""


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
    envelope: str
    headers: str


class Leased(NamedTuple):
    id: UUID
    status: str
    trigger: str
    attempt_count: int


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


def end_expired(own: Turn, before: datetime) -> None:
    """Their deliveries keep their places in the queue."""
    _end(own, "expires_at <= %s", [before], is_success=False)


def _end(own: Turn, condition: str, values: list[object], *, is_success: bool) -> None:
    found = sql.fetch(Ended, END.format(condition), [own.inbox.endpoint_id, *values])
    if not (leases := {lease.delivery_id: lease for lease in found}):
        return
    worker, attempts, rows = worker_name(), [], []
    for delivery in sql.fetch(Leased, DELIVERIES, [list(leases)]):
        lease, is_test = leases[delivery.id], delivery.trigger == "test"
        attempt = _attempt(own, delivery, lease, worker, is_success)
        if is_success or attempt["number"] <= MOST_LOGGED:
            attempts.append(attempt)
        if not is_test:
            own.counts.attempted(
                own.inbox.endpoint_id, attempt["error"], attempt["duration_ms"], own.now
            )
        row = {"id": delivery.id, "attempt_count": attempt["number"], "frame": lease.envelope}
        row |= {"error": attempt["error"], "counted": True}
        if is_success:
            # Also if it was skipped while the consumer had it, as with a request in flight.
            row |= {"status": "succeeded", "reason": "", "next_attempt_at": None}
            row["finished_at"] = own.now
            own.counts.moved(
                delivery.id, own.inbox.endpoint_id, delivery.status, "succeeded", is_test=is_test
            )
        rows.append(row)
    own.writes.insert(Attempt, attempts)
    own.writes.update(Delivery, rows)
    _note_health(own, len(rows), is_success)
    own.writes.send()


def _note_health(own: Turn, count: int, is_success: bool) -> None:
    """It never becomes unhealthy. A consumer may stay away, and must not be disabled for it."""
    marks = own.inbox.recent + ("+" if is_success else "-") * count
    news: sql.Row = {"recent": marks[-Health.RECENT :]}
    if is_success:
        news["last_success_at"] = own.now
    row = {"endpoint_id": own.inbox.endpoint_id, "consecutive_failures": 0, "last_error": ""}
    if count:
        own.writes.insert(Health, [row | news], sql.replacing(["endpoint_id"], list(news)))


def _attempt(own: Turn, delivery: Leased, lease: Ended, worker: str, is_success: bool) -> sql.Row:
    seconds = max(0, (min(own.now, lease.expires_at) - lease.taken_at).total_seconds())
    detail = "" if is_success else f"It was polled, and not acknowledged within {seconds:g} s."
    return {
        "delivery_id": delivery.id,
        "number": delivery.attempt_count + 1,
        "trigger": delivery.trigger,
        "started_at": lease.taken_at,
        "duration_ms": round(seconds * 1000),
        "url": own.inbox.url,
        "request_headers": lease.headers,
        "error": "" if is_success else Error.TIMEOUT.value,
        "error_detail": detail,
        "response_body": "",
        "worker": worker,
    }
