"""What to send, and to whom."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from webhooks import moved  # noqa: F401 - it keeps old import paths working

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

if TYPE_CHECKING:
    from webhooks.host.broadcasting import broadcast
    from webhooks.host.declaring import event_type
    from webhooks.host.publishing import NewEvent, apublish, apublish_many, publish, publish_many
    from webhooks.host.tenants import sync_organizations
    from webhooks.host.watching import watch
else:

    def __getattr__(name: str) -> Any:
        """They load at their first use, so that `tenterhook --help` does not wait for Django."""
        if name in __all__:
            for module in ("publishing", "broadcasting", "declaring", "tenants", "watching"):
                if found := getattr(import_module(f"webhooks.host.{module}"), name, None):
                    return globals().setdefault(name, found)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
