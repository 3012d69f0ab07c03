"""What to send, and to whom."""

from webhooks import moved  # noqa: F401 - it keeps old import paths working
from webhooks.host.broadcasting import broadcast
from webhooks.host.declaring import event_type
from webhooks.host.publishing import NewEvent, apublish, apublish_many, publish, publish_many
from webhooks.host.tenants import sync_organizations
from webhooks.host.watching import watch

__all__ = [
    "NewEvent",
    "apublish",
    "apublish_many",
    "broadcast",
    "event_type",
    "publish",
    "publish_many",
    "sync_organizations",
    "watch",
]
