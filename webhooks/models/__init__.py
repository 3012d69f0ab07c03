"""Organizations, endpoints, the catalog and events, with the rules that saving them keeps."""

from webhooks.models.api_key import ApiKey
from webhooks.models.audit_entry import AuditEntry
from webhooks.models.endpoint import Endpoint
from webhooks.models.event import Event
from webhooks.models.event_type import EventType, Severity
from webhooks.models.health import Health
from webhooks.models.idempotent_request import IdempotentRequest
from webhooks.models.organization import Organization, Plan, Usage, UsageEntry
from webhooks.models.profile import Profile
from webhooks.models.throttle import Throttle

__all__ = [
    "ApiKey",
    "AuditEntry",
    "Endpoint",
    "Event",
    "EventType",
    "Health",
    "IdempotentRequest",
    "Organization",
    "Plan",
    "Profile",
    "Severity",
    "Throttle",
    "Usage",
    "UsageEntry",
]
