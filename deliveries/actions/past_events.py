"""Sending an event that has gone out already to chosen endpoints, whatever they subscribe to."""

from collections.abc import Collection
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models.functions import Length

from deliveries.actions import resending
from deliveries.models import Delivery, Trigger
from deliveries.queue.expunged import CANNOT_BE_SENT
from webhooks.errors import Conflict, quote
from webhooks.events.drafts import MAX_ENDPOINT_IDS
from webhooks.models import Endpoint, Event


@transaction.atomic
def send(
    event: Event, endpoint_ids: Collection[str], *, by_customer: bool = False
) -> list[Delivery]:
    """Send to all of them or none. An endpoint that has a delivery of it gets that one retried."""
    # The lock makes a second call, an erasure and retention wait for this one, or come first.
    locked = Event.objects.filter(id=event.id).select_for_update(no_key=True).defer("data")
    stored: Any = locked.annotate(size=Length("data")).first()
    if stored is None:
        raise Conflict("The event has been erased.")
    if obstacle := why_not(stored):
        raise Conflict(obstacle)
    chosen = sorted(set(endpoint_ids))
    _check_endpoints(stored, chosen)
    deliveries = Delivery.objects.filter(event=stored.id, endpoint__in=chosen)
    existing = dict(deliveries.values_list("endpoint_id", "id"))
    new = [id for id in chosen if id not in existing]
    if by_customer and stored.endpoint_ids is not None and set(new) - set(stored.endpoint_ids):
        raise Conflict("The event was published for other endpoints. Only an operator can send it.")
    resending.retry_all(list(existing.values()))
    requeue = resending.Requeue(Trigger.MANUAL)
    for id in new:
        requeue.add(stored, stored.size, id)
    requeue.send()
    return list(deliveries.order_by("endpoint_id"))


def why_not(event: Event) -> str:
    """Why it cannot be sent to any endpoint; empty if it can."""
    if event.is_test:
        return "A test message is never sent again. Send a new one."
    if event.status == Event.Status.SCHEDULED:
        return "The event is scheduled. It can be sent to more endpoints once it is due."
    if event.status == Event.Status.CANCELLED:
        return "The event was cancelled. Publish a new one."
    return CANNOT_BE_SENT if event.is_expunged else ""


def _check_endpoints(event: Event, chosen: list[str]) -> None:
    if not 0 < len(chosen) <= MAX_ENDPOINT_IDS:
        raise ValidationError({"endpoint_ids": f"Choose 1 to {MAX_ENDPOINT_IDS:,} endpoints."})
    own = Endpoint.objects.filter(organization=event.organization_id, id__in=chosen)
    enabled = dict(own.values_list("id", "enabled"))
    if unknown := [id for id in chosen if id not in enabled]:
        message = f"{quote(unknown[0])} is not an endpoint of {event.organization_id}."
        raise ValidationError({"endpoint_ids": message})
    for id in chosen:
        if not enabled[id]:
            resending.require_enabled(id, f"The endpoint {id}")
