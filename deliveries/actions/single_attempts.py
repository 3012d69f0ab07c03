"""Sending a past event to one endpoint, once."""

from django.db import transaction

from deliveries.actions import past_events
from deliveries.models import Delivery
from webhooks.models import Endpoint, Event

#: A value of `retries_used` that is past the end of every retry schedule.
NO_RETRIES_LEFT = 1000


@transaction.atomic
def send(event: Event, endpoint: Endpoint, *, by_customer: bool = False) -> None:
    """A failure is not retried. A delivery that is pending goes now, and keeps its schedule."""
    delivery = Delivery.objects.filter(event=event.id, endpoint=endpoint.id)
    # Lock the event and then the delivery, as an erasure does, so the two cannot deadlock.
    list(Event.objects.filter(id=event.id).select_for_update(no_key=True).values_list("id"))
    statuses = list(delivery.select_for_update(no_key=True).values_list("status", flat=True))
    past_events.send(event, [endpoint.id], by_customer=by_customer)
    if Delivery.Status.PENDING not in statuses:
        delivery.update(retries_used=NO_RETRIES_LEFT)
