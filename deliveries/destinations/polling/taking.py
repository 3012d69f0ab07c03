"""Leasing an endpoint's oldest deliveries to a consumer, and signing them.

There is no cursor. Whatever is pending and has no lease is taken, however late it was committed.
"""

import time
from datetime import timedelta
from itertools import accumulate
from typing import NamedTuple
from uuid import UUID

import msgspec

from deliveries.destinations.polling import leases
from deliveries.models.polling import Inbox, PollLease
from deliveries.queue import candidates, quota, skipping
from deliveries.queue.endpoints import EVENTS, endpoints_soon, renderer_of
from deliveries.sending import preparing
from deliveries.sending.claims import Claim, DeliveryRow, EndpointRow, EventRow
from webhooks import sql
from webhooks.errors import Conflict
from webhooks.events import operational
from webhooks.models.event import EXPUNGED

#: A poll ends once its events' data is this long.
MOST_BYTES = 4 * 1024 * 1024
#: Each poll steps over the leased deliveries, so this bounds its cost.
MOST_LEASED = 10_000
FULL = (
    f"{MOST_LEASED:,} messages have been polled and not acknowledged. "
    "Acknowledge them, or wait until their leases end."
)
#: Conditions, for a query in which `d` is a delivery, and one in which `e` is an endpoint. With
#: EXISTS, PostgreSQL could read the whole table.
IS_FREE = "(SELECT 1 FROM deliveries_polllease p WHERE p.delivery_id = d.id) IS NULL"
IS_BLOCKED = """CASE WHEN e.ordered THEN (
    SELECT 1 FROM deliveries_polllease p WHERE p.endpoint_id = e.id
        AND (SELECT status FROM deliveries_delivery d WHERE d.id = p.delivery_id) = 'pending'
    LIMIT 1
) IS NOT NULL ELSE false END"""
HELD = f"""
    SELECT (SELECT count(*) FROM deliveries_polllease p WHERE p.endpoint_id = e.id), {IS_BLOCKED}
    FROM webhooks_endpoint e WHERE e.id = %s
"""
OLDEST = f"""
    {candidates.UNCLAIMED} AND endpoint_id = %s AND next_attempt_at IS NOT NULL AND {IS_FREE}
    ORDER BY next_attempt_at, id LIMIT %s
"""
LEASED = "SELECT delivery_id, endpoint_id FROM deliveries_polllease WHERE endpoint_id = %s"


class Polled(NamedTuple):
    #: The delivery's.
    id: UUID
    headers: dict[str, str]
    body: str
    #: It ascends within an endpoint. A delivery that comes again has a new one.
    number: int
    event: EventRow


def take(endpoint_id: str, limit: int, lease_seconds: float, consumer: str = "") -> list[Polled]:
    """An ordered endpoint gives nothing while any of its deliveries is leased."""
    with leases.turn(endpoint_id) as own:
        leases.end_expired(own, own.now)
        endpoints = endpoints_soon([endpoint_id], own.now)
        held = sql.execute_soon(HELD, [endpoint_id])
        oldest = sql.fetch_soon(DeliveryRow, OLDEST, [endpoint_id, limit])
        if own.inbox.paused or not (oldest() and endpoints()[0].enabled):
            return []
        [(leased, is_blocked)] = held()
        if leased >= MOST_LEASED:
            raise Conflict(FULL)
        chosen = [] if is_blocked else _within_size(oldest()[: MOST_LEASED - leased])
        return _lease(own, endpoints()[0], chosen, lease_seconds, consumer) if chosen else []


def _within_size(deliveries: list[DeliveryRow]) -> list[DeliveryRow]:
    before = accumulate((each.size for each in deliveries), initial=0)
    return [each for each, size in zip(deliveries, before, strict=False) if size < MOST_BYTES]


def _lease(
    own: leases.Turn,
    endpoint: EndpointRow,
    deliveries: list[DeliveryRow],
    seconds: float,
    consumer: str,
) -> list[Polled]:
    found = sql.fetch(EventRow, EVENTS, [[each.event_id for each in deliveries]])
    events = {event.id: event for event in found if event.data != EXPUNGED}
    gone = [each for each in deliveries if each.event_id not in events]
    skipping.skip_unless_locked(gone, "expunged", own.now, own.counts)
    deliveries = [each for each in deliveries if each.event_id in events]
    renderer, signed_at = renderer_of(endpoint), time.time()
    common = {"endpoint_id": endpoint.id, "consumer": consumer, "taken_at": own.now}
    common["expires_at"] = own.now + timedelta(seconds=seconds)
    polled, rows = [], []
    for number, delivery in enumerate(deliveries, own.inbox.last_number + 1):
        event = events[delivery.event_id]
        claim = Claim(delivery, endpoint, renderer, token=0, start_by=0, event=event)
        message = preparing.prepare(claim, signed_at)
        polled.append(Polled(delivery.id, message.headers, message.body.decode(), number, event))
        row = {"delivery_id": delivery.id, "number": number, "envelope": message.envelope}
        rows.append(row | common | {"headers": msgspec.json.encode(message.headers).decode()})
    # Last, since a worker may wait for the organization's usage.
    refused = _over_quota(own, endpoint, deliveries)
    own.writes.insert(PollLease, [row for row in rows if row["delivery_id"] not in refused])
    inbox = {"endpoint_id": endpoint.id, "last_number": own.inbox.last_number + len(rows)}
    own.writes.update(Inbox, [inbox | {"polled_at": own.now}])
    return [each for each in polled if each.id not in refused]


def _over_quota(own: leases.Turn, endpoint: EndpointRow, chosen: list[DeliveryRow]) -> set[UUID]:
    """Charge for those that are new, and skip those that do not fit."""
    reports: list[operational.Report] = []
    refused = quota.charge([(each, endpoint) for each in chosen], own.now, own.writes, reports)
    if refused:
        kept = [each for each in chosen if each not in refused]
        paid_for = [*kept, *sql.fetch(skipping.Found, LEASED, [endpoint.id])]
        reason = "plan" if endpoint.max_endpoints == 0 else "quota"
        skipping.skip_over_quota(refused, paid_for, own.now, own.counts, reason)
    operational.announce(reports)
    return {each.id for each in refused}
