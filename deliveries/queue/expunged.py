"""The deliveries of events whose data has been expunged."""

from django.db import transaction
from django.db.models import Exists, OuterRef

from deliveries.models import Attempt, Delivery
from deliveries.models.delivery import DeliveryQuerySet
from webhooks.models.event import EXPUNGED, Event

CANNOT_BE_SENT = "The event's data has been expunged, so it cannot be sent again."
#: A condition on deliveries.
HAS_DATA = ~Exists(Event.objects.filter(id=OuterRef("event_id"), data=EXPUNGED))


@transaction.atomic
def clear(deliveries: DeliveryQuerySet) -> None:
    """Of those whose event is expunged, drop all that was made from its data."""
    rows = deliveries.filter(~HAS_DATA)
    list(rows.order_by("id").select_for_update(no_key=True).values_list("id"))  # As workers lock.
    rows.update(frame="", encrypted_changes=None, script_error=None)
    Attempt.objects.filter(delivery__in=rows).update(transformed_body=None)


def clear_after_attempt(deliveries: DeliveryQuerySet) -> None:
    """For those that were marked for a skip in flight. The mark does not say why it was made."""
    clear(deliveries)
    skipped = deliveries.filter(~HAS_DATA, reason=Delivery.Reason.MANUAL)
    skipped.update(reason=Delivery.Reason.EXPUNGED)
