"""The rules that every way of sending again shares."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models.functions import Length

from webhooks.errors import Conflict
from webhooks.models import Endpoint, Event
from webhooks.models.event import EXPUNGED


def require_enabled(endpoint_id: str, name: str = "The endpoint") -> None:
    """Read the endpoint again. If it cannot receive, raise a Conflict that says what to do."""
    endpoint = Endpoint.objects.filter(id=endpoint_id).only("enabled", "verification").first()
    if endpoint is None:
        raise Conflict(f"{name} has been deleted.")
    if not endpoint.enabled:
        endpoint.require_verified()
        raise Conflict(f"{name} is disabled. Enable it first.")


def check_range(since: datetime, until: datetime) -> None:
    if since > until:
        raise ValidationError({"since": "It is later than `until`, which is now unless given."})


def lock_events(event_ids: Iterable[str], most: int | None = None) -> list[tuple[Event, int]]:
    """Lock the events that still have data. Returns them oldest first, with the data's length.

    The lock keeps an erasure or an expunging from coming before their new deliveries are stored.
    """
    events = Event.objects.filter(id__in=event_ids).exclude(data=EXPUNGED).order_by("id")
    sized: Any = events.select_for_update(no_key=True).defer("data").annotate(size=Length("data"))
    return [(event, event.size) for event in sized[:most]]
