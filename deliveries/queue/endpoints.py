"""Reading what a cycle's claims need: the endpoints of its lanes, and then the events."""

from collections.abc import Collection
from datetime import UTC, datetime
from functools import lru_cache

from deliveries.queue import transformations
from deliveries.sending import kinds
from deliveries.sending.claims import Claim, EndpointRow, EventRow
from deliveries.wire.rendering import Renderer
from webhooks import ids, sql
from webhooks.models import Profile

ORGANIZATION = "FROM webhooks_organization o WHERE o.id = e.organization_id"
#: For a query in which `e` is an endpoint: whether it is paused, and when it was last resumed.
IS_PAUSED = f"(SELECT e.paused_at IS NOT NULL OR o.paused_at IS NOT NULL {ORGANIZATION})"
#: Whether workers leave its queue alone. A polling endpoint's waits for its consumers.
IS_HELD = f"(e.kind = 'polling' OR {IS_PAUSED})"
RESUMED_AT = f"""(
    SELECT CASE WHEN o.resumed_at IS NULL OR o.resumed_at < e.resumed_at
        THEN e.resumed_at ELSE o.resumed_at END {ORGANIZATION}
)"""
# Read after the lanes are locked, so that the health and the count of leases are current. Joined,
# every organization would be read for as long as the planner's statistics say that there are few.
# Leaving out expired leases passes over the index entries of those that have ended.
ENDPOINTS = f"""
    SELECT e.id, e.organization_id, e.url, e.enabled, e.deleted_at IS NOT NULL, e.ordered,
        CASE WHEN e.rate_limit IS NULL OR e.allowed_rate < e.rate_limit
            THEN e.allowed_rate ELSE e.rate_limit END,
        e.timeout_seconds, e.retry_schedule,
        e.encrypted_secrets, e.encrypted_headers, e.encrypted_credentials,
        p.name, p.updated_at, plan.max_endpoints, plan.daily_deliveries,
        (
            SELECT count(*) FROM deliveries_lease l WHERE l.endpoint_id = e.id
                AND l.expires_at > CASE WHEN e.ordered THEN %s ELSE %s END
        ),
        coalesce(h.consecutive_failures, 0), h.failing_since, h.last_success_at,
        coalesce(h.last_error, ''), h.last_error_at, coalesce(h.recent, ''),
        e.connector, e.encrypted_url, e.encrypted_transformation,
        e.encrypted_oauth2, e.encrypted_client_certificate, e.ca_certificate,
        e.verification, e.request_origin, e.kind, e.config,
        e.success_statuses, {IS_HELD}, {RESUMED_AT}, e.batch
    FROM webhooks_endpoint e
    JOIN webhooks_profile p ON p.name = e.profile_id
    LEFT JOIN webhooks_plan plan ON plan.name = (SELECT plan_id {ORGANIZATION})
    LEFT JOIN webhooks_health h ON h.endpoint_id = e.id
    WHERE e.id IN %s
"""
# While a snapshot keeps a row's old versions, its key leads through all of them, oldest first.
NEWEST_FIRST = ENDPOINTS.replace(
    "webhooks_health h ON h.endpoint_id = e.id",
    """LATERAL (
        SELECT * FROM webhooks_health WHERE endpoint_id = e.id ORDER BY last_success_at DESC LIMIT 1
    ) h ON true""",
)
EVENTS = f"SELECT {', '.join(EventRow._fields)} FROM webhooks_event WHERE id IN %s"


def load_endpoints(endpoint_ids: list[str]) -> dict[str, EndpointRow]:
    return {each.id: each for each in endpoints_soon(endpoint_ids, datetime.now(UTC))()}


def endpoints_soon(endpoint_ids: Collection[str], now: datetime) -> sql.Soon[EndpointRow]:
    arguments = [ids.EPOCH, now, list(endpoint_ids)]
    query = NEWEST_FIRST if sql.is_postgresql() else ENDPOINTS
    return sql.fetch_soon(EndpointRow, query, arguments) if endpoint_ids else list


def events_soon(claims: list[Claim]) -> sql.Soon[EventRow]:
    event_ids = list({claim.delivery.event_id for claim in claims})
    return sql.fetch_soon(EventRow, EVENTS, [event_ids]) if claims else list


def load_events(claims: list[Claim], found: sql.Soon[EventRow] | None = None) -> None:
    events = {event.id: event for event in (found or events_soon(claims))()}
    kinds.load(claims, events)
    for claim in claims:
        claim.event = events.get(claim.delivery.event_id)
    transformations.read_stored(claims)


def renderer_of(endpoint: EndpointRow) -> Renderer:
    return _renderer(endpoint.profile_name, endpoint.profile_version)


@lru_cache(maxsize=256)
def _renderer(name: str, version: datetime) -> Renderer:
    return Renderer(Profile.objects.get(name=name))
