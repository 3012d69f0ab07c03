"""What passes between the thread that talks to the database and the threads that send."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple
from uuid import UUID

from deliveries.outbound import Reply
from deliveries.rendering import Renderer
from webhooks import sql
from webhooks.models import Profile

# Read after the lanes are locked, so that the health and the count of leases are current.
ENDPOINTS = """
    SELECT e.id, e.organization_id, e.url, e.enabled, e.deleted_at IS NOT NULL, e.ordered,
        e.rate_limit, e.timeout_seconds, e.retry_schedule,
        e.encrypted_secrets, e.encrypted_headers, e.encrypted_credentials,
        p.name, p.updated_at, plan.max_endpoints, plan.daily_deliveries,
        (SELECT count(*) FROM deliveries_lease l WHERE l.endpoint_id = e.id),
        coalesce(h.consecutive_failures, 0), h.failing_since, h.last_success_at,
        coalesce(h.last_error, ''), h.last_error_at, coalesce(h.recent, '')
    FROM webhooks_endpoint e
    JOIN webhooks_profile p ON p.name = e.profile_id
    JOIN webhooks_organization o ON o.id = e.organization_id
    LEFT JOIN webhooks_plan plan ON plan.name = o.plan_id
    LEFT JOIN webhooks_health h ON h.endpoint_id = e.id
    WHERE e.id IN %s
"""


@dataclass(slots=True)
class EndpointRow:
    """An endpoint as the engine needs it. JSON columns stay text until a sender wants them."""

    id: str
    organization_id: str
    url: str
    enabled: bool
    deleted: bool
    ordered: bool
    rate_limit: float | None
    timeout_seconds: int | None
    retry_schedule: str | None
    encrypted_secrets: str
    encrypted_headers: str
    encrypted_credentials: str
    profile_name: str
    profile_version: datetime
    max_endpoints: int | None
    daily_deliveries: int | None
    leases: int
    consecutive_failures: int
    failing_since: datetime | None
    last_success_at: datetime | None
    last_error: str
    last_error_at: datetime | None
    recent: str

    @property
    def renderer(self) -> Renderer:
        return _renderer(self.profile_name, self.profile_version)


def load_endpoints(endpoint_ids: list[str]) -> dict[str, EndpointRow]:
    return {endpoint.id: endpoint for endpoint in sql.fetch(EndpointRow, ENDPOINTS, [endpoint_ids])}


@lru_cache(maxsize=256)
def _renderer(name: str, version: datetime) -> Renderer:
    return Renderer(Profile.objects.get(name=name))


class DeliveryRow(NamedTuple):
    """A pending delivery."""

    id: UUID
    endpoint_id: str
    event_id: str
    next_attempt_at: datetime | None
    trigger: str
    attempt_count: int
    retries_used: int
    counted: bool
    size: int
    frame: str
    created_at: datetime


class EventRow(NamedTuple):
    """An event."""

    id: str
    event_type_id: str
    severity: str
    timestamp: datetime
    data: str


@dataclass(slots=True, eq=False)
class Claim:
    delivery: DeliveryRow
    endpoint: EndpointRow
    renderer: Renderer
    token: int
    #: On the monotonic clock. After this the lease may have passed to another worker.
    start_by: float
    event: EventRow | None = None
    event_type: str = ""

    @property
    def is_test(self) -> bool:
        return self.delivery.trigger == "test"


class Unsent(Enum):
    """Why a claim made no request."""

    HANDED_BACK = auto()
    WRONG_KEY = auto()
    BUG = auto()


@dataclass(slots=True)
class Sent:
    reply: Reply
    frame: str
    request_headers: str
    started_at: datetime
    duration_ms: int
    #: On the monotonic clock.
    ended: float
    retry_after: float = 0
    #: Seconds until the next attempt, if there is to be one.
    delay: float | None = None


class Outcome(NamedTuple):
    claim: Claim
    result: Sent | Unsent
