"""What passes between the thread that talks to the database and the thread that sends."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from typing import Any, NamedTuple
from uuid import UUID

from deliveries.models import Error
from deliveries.models.queue import Speed
from deliveries.outbound import Reply
from deliveries.sending.verdicts import Verdict
from deliveries.wire.rendering import Renderer
from webhooks.endpoints import batches, connectors, kinds


@dataclass(slots=True)
class EndpointRow:
    """An endpoint as a worker needs it. JSON columns stay text until a sender wants them."""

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
    connector: str = ""
    encrypted_url: str = ""
    encrypted_transformation: str = ""
    encrypted_oauth2: str = ""
    encrypted_client_certificate: str = ""
    ca_certificate: str = ""
    verification: str = ""
    request_origin: str = ""
    kind: str = kinds.HTTP
    config: str | None = None
    success_statuses: str | None = None
    #: By itself or with its organization, and when the latest such pause ended.
    #: To a worker, a polling endpoint is always paused.
    paused: bool = False
    resumed_at: datetime | None = None
    batch: str | None = None

    @property
    def batching(self) -> batches.Batch | None:
        """Saving refuses batches beside a script or a chat service. Two edits at once could get
        past that, and then what the script hides must still not be sent."""
        if not self.batch or self.encrypted_transformation:
            return None
        return None if connectors.service_of(self.connector, self.url) else batches.read(self.batch)

    @property
    def is_held(self) -> bool:
        """Whether its queue waits for a pause.

        A disabled endpoint's is skipped all the same, unless its new URL is still to be verified.
        """
        is_moving = self.verification == "pending" and not self.deleted
        return self.paused and (self.enabled or is_moving)

    def since_resuming(self, moment: datetime) -> datetime:
        """Where to start timing something that began then, so that no pause counts."""
        return max(moment, self.resumed_at or moment)

    @property
    def destination(self) -> kinds.Kind:
        return kinds.of(self.kind, self.connector, self.url)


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
    envelope: str
    created_at: datetime
    #: Whether a script's result is stored for its retries.
    has_changes: bool = False
    batch_key: int | None = None
    resent_after: int | None = None

    @property
    def repeats_request(self) -> bool:
        """An automatic retry does, unless its envelope was dropped for a change of connector."""
        return self.attempt_count > 0 and self.trigger == "automatic" and bool(self.envelope)


class EventRow(NamedTuple):
    id: str
    event_type_id: str
    severity: str
    timestamp: datetime
    data: str
    trace: str | None = None


class StoredRequest(NamedTuple):
    """What a script made of a delivery's earlier attempt."""

    delivery_id: UUID
    encrypted_changes: str
    body: str


class Transformed(NamedTuple):
    """What a script made of a request."""

    body: bytes
    method: str
    #: None is the endpoint's own.
    url: str | None
    headers: dict[str, str]
    #: False where an earlier attempt's is sent again.
    is_new: bool = True


@dataclass(slots=True, eq=False)
class Claim:
    delivery: DeliveryRow
    endpoint: EndpointRow
    renderer: Renderer
    token: int
    #: On the monotonic clock. After this the lease may have passed to another worker.
    start_by: float
    #: Its lane's, when it was claimed.
    speed: int = Speed.NEW
    #: On the monotonic clock, when its attempt began.
    started: float = math.inf
    event: EventRow | None = None
    event_type: str = ""
    #: The failure of our own that stopped its attempt, if one did.
    obstacle: "Obstacle | None" = None
    #: The header that passes its attempt's span on to the receiver.
    traceparent: str = ""
    stored: StoredRequest | None = None
    #: These go with `Unsent.SCRIPT_ERROR` and `Unsent.OUTGROWN`.
    script_error: str = ""
    needed_size: int = 0
    #: What its request asks, if it is to verify the URL. Only its kind reads this.
    question: Any = None
    #: What its kind's `load` raised. Its attempt raises that in turn.
    load_error: Exception | None = None
    #: A group's first claim has the others, and the memory that was set aside for all of them.
    followers: Sequence["Claim"] = ()
    group_size: int = 0
    #: Its position in its group, whose tokens are consecutive.
    place: int = 0
    #: The batch that it is in (see `queue.groups.membership`), and its own envelope there.
    batch_key: int | None = None
    batch_place: int = 0
    envelope: str = ""

    @property
    def members(self) -> list["Claim"]:
        return [self, *self.followers]

    @property
    def request_id(self) -> int:
        """The same for all claims of a group."""
        return self.token - self.place

    @property
    def lacks_stored_request(self) -> bool:
        return self.delivery.has_changes and self.delivery.repeats_request and not self.stored

    @property
    def is_test(self) -> bool:
        return self.delivery.trigger == "test"


class Obstacle(NamedTuple):
    cause: str
    #: False where requests to other receivers may still work.
    affects_all: bool


class Unsent(Enum):
    """Why a claim made no request."""

    HANDED_BACK = auto()
    WRONG_KEY = auto()
    LOCAL_FAILURE = auto()
    BUG = auto()
    CANCELLED = auto()
    SCRIPT_ERROR = auto()
    #: Its script made a body that needs more memory than the claim was given.
    OUTGROWN = auto()
    EXPUNGED = auto()
    #: Its batch turned out longer than the endpoint allows, and is to be split.
    OVERSIZED = auto()


@dataclass(slots=True)
class Sent:
    reply: Reply
    envelope: str
    request_headers: str
    started_at: datetime
    duration_ms: int
    #: On the monotonic clock.
    ended: float
    #: These are its `Result`'s.
    verdict: Verdict
    retry_after: float = 0
    pause: float = 0
    reason: str = ""
    masked_url: str = ""
    #: Seconds until the next attempt, if there is to be one.
    delay: float | None = None
    #: What an outage of ours put in the place of `delay`.
    delay_in_outage: float | None = None
    transformed: Transformed | None = None
    batch_id: str | None = None

    @property
    def may_have_been_read(self) -> bool:
        """Whether what the request held could be the cause of its failure."""
        return self.verdict is not Verdict.UNREACHABLE or self.reply.error == Error.TIMEOUT

    def overrule(self, error: str = "", detail: str = "") -> None:
        """Count it as a failure with this error, or without one as a success."""
        self.reply.error, self.reply.detail = error, detail
        if not error or self.verdict is Verdict.DELIVERED:
            self.verdict = Verdict.RETRY if error else Verdict.DELIVERED


class Outcome(NamedTuple):
    claim: Claim
    result: Sent | Unsent
