"""Whose rows a list's filters keep to. That decides who sees an action in the audit log."""

from collections.abc import Mapping
from typing import Any

from webhooks.models.endpoint import Endpoint
from webhooks.models.event import Event
from webhooks.models.fields import NAME
from webhooks.models.organization import Organization


def named_by(filters: Mapping[str, Any]) -> set[str]:
    """The ids of the organizations that filters name, directly or by an endpoint or an event."""
    sources: dict[str, Any] = {
        "organization": Organization.objects.values_list("id", flat=True),
        "endpoint": Endpoint.with_deleted.values_list("organization", flat=True),
        "event": Event.objects.values_list("organization", flat=True),
    }
    found: set[str] = set()
    for name, rows in sources.items():
        # A list ignores a filter that it does not have, so this may be any text.
        if NAME.match(id := str(filters.get(name) or "").strip()):
            found.update(rows.filter(id=id))
    return found
