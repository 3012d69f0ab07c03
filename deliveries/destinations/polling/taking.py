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
#: Parts of a query in which `d` is a delivery, `e` an endpoint and `p` a lease. Each `%s` is the
#: time. With EXISTS, PostgreSQL could read the whole table.
IS_FREE = """(
    SELECT 1 FROM deliveries_polllease p WHERE p.delivery_id = d.id AND p.expires_at > %s
) IS NULL"""
IS_OF_PENDING = "(SELECT status FROM deliveries_delivery d WHERE d.id = p.delivery_id) = 'pending'"
OWN_LEASES = "FROM deliveries_polllease p WHERE p.endpoint_id = e.id AND p.expires_at"
IS_BLOCKED = f"""CASE WHEN e.ordered
    THEN (SELECT 1 {OWN_LEASES} > %s AND {IS_OF_PENDING} LIMIT 1) IS NOT NULL ELSE false END"""
HELD = f"""
    SELECT (SELECT count(*) {OWN_LEASES} > %s), (SELECT 1 {OWN_LEASES} <= %s LIMIT 1), {IS_BLOCKED}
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
        endpoints = endpoints_soon([endpoint_id], own.now)
        held = sql.execute_soon(HELD, [own.now, own.now, own.now, endpoint_id])
        oldest = sql.fetch_soon(DeliveryRow, OLDEST, [endpoint_id, own.now, limit])
        if own.inbox.paused or not (oldest() and endpoints()[0].enabled):
            return []
        [(leased, any_expired, is_blocked)] = held()
        if leased >= MOST_LEASED:
            raise Conflict(FULL)
        chosen = [] if is_blocked else _within_size(oldest()[: MOST_LEASED - leased])
        if chosen and any_expired:
            # Only those that are taken again. The others may yet be acknowledged late.
            ids = [each.id for each in chosen]
            leases.time_out(own, ids)
            again = {each.id: each for each in candidates.by_id(ids)}
            chosen = [again[id] for id in ids if id in again]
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
    renderer = renderer_of(endpoint)
    claims = [Claim(d, endpoint, renderer, 0, 0, event=events[d.event_id]) for d in deliveries]
    messages = preparing.prepare_plain(claims, time.time())
    common = {"endpoint_id": endpoint.id, "consumer": consumer, "taken_at": own.now}
    common["expires_at"] = own.now + timedelta(seconds=seconds)
    polled, rows = [], []
    for number, message in enumerate(messages, own.inbox.last_number + 1):
        delivery = message.claim.delivery
        event = events[delivery.event_id]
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
        leased = sql.fetch(skipping.Found, LEASED, [endpoint.id])
        paid_for: list[skipping.Identified] = [*kept, *leased]
        reason = "plan" if endpoint.max_endpoints == 0 else "quota"
        skipping.skip_over_quota(refused, paid_for, own.now, own.counts, reason)
    operational.announce(reports)
    return {each.id for each in refused}
