"""Broadcasting from a project's own code."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from webhooks import signals


def broadcast(
    type: str,
    data: Any,
    *,
    timestamp: datetime | str | None = None,
    channels: Iterable[str] | None = None,
    idempotency_key: str | None = None,
) -> Any:
    """Store a job, inside the caller's transaction, that publishes to every organization.

    Returns the `deliveries.models.Job`, and raises as `publish()` does.
    """
    from webhooks.events import broadcasts

    options = {"timestamp": timestamp, "channels": channels, "idempotency_key": idempotency_key}
    draft = broadcasts.read({"type": type, "data": data, **options})
    for _, job in signals.broadcast_requested.send(None, draft=draft):
        return job
    raise ImproperlyConfigured('broadcast() needs "deliveries" in INSTALLED_APPS.')
