"""Sending a test message through a worker, and waiting for its result."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.db import transaction

from deliveries.models import Attempt, Delivery, Lease, Outage
from deliveries.models.delivery import DeliveryQuerySet
from deliveries.models.polling import POLLING
from webhooks import limits, payloads, sql, turns
from webhooks.encryption import decrypt
from webhooks.endpoints import scripts
from webhooks.errors import Conflict, TooFrequent, Unavailable, invalid, quote, suggestion
from webhooks.events.drafts import Draft
from webhooks.events.publishing import publish_one
from webhooks.models import Endpoint, Event, EventType, Plan, Throttle
from webhooks.models.profile import MAX_TIMEOUT

PICKUP_SECONDS = 10
NOT_PICKED_UP = (
    "The test has not been sent yet. It stays queued; see the log. "
    "No worker has taken it, so check that `tenterhook worker` or your own is running."
)
NOT_POLLED = "No consumer has acknowledged the test yet. It stays queued for the next poll."
# Hundreds of tests may each ask this every second, and the ORM would cost more than the query.
STATUS = "SELECT status FROM deliveries_delivery WHERE event_id = %s"


def send(endpoint: Endpoint, event_type: str | None = None) -> Attempt:
    """Call outside any transaction: a worker must be able to see the delivery."""
    endpoint.require_verified()
    kind, data = example(endpoint, event_type or EventType.TEST)
    decrypt(endpoint.encrypted_secrets[-1][0])  # A wrong key is best reported at once.
    return result_of(queue(endpoint, kind.name, data), endpoint)


def example(endpoint: Endpoint, name: str) -> tuple[EventType, str]:
    """A type that the endpoint's organization can use, and its example as JSON."""
    catalog = EventType.objects.for_organization(endpoint.organization_id).active()
    if not (kind := catalog.filter(name=name).first()):
        hint = suggestion(name, catalog.values_list("name", flat=True))
        raise ValidationError({"event_type": f"Unknown event type {quote(name)}.{hint}"})
    return kind, payloads.dump({} if kind.example is None else kind.example)


def queue(endpoint: Endpoint, event_type: str, data: str) -> Event:
    owner = endpoint.organization_id
    draft = Draft(event_type, data, owner, endpoint_ids=[endpoint.id], is_test=True)
    if endpoint.kind != POLLING:
        return publish_one(draft)
    if endpoint.paused or not endpoint.enabled:
        raise Conflict("No test can be polled while the endpoint is paused or disabled.")
    with transaction.atomic():  # With a time it waits in the queue, where no worker takes it.
        event = publish_one(draft)
        Delivery.objects.filter(event=event).update(next_attempt_at=event.published_at)
    return event


def result_of(event: Event, endpoint: Endpoint, requests: int = 1) -> Attempt:
    delivery = Delivery.objects.filter(event=event)
    timeout = requests * (endpoint.timeout_seconds or endpoint.profile.timeout_seconds)
    started, is_claimed = time.monotonic(), False
    while (Delivery.Status.PENDING,) in sql.execute(STATUS, [event.id]):
        waited = time.monotonic() - started
        if waited > PICKUP_SECONDS and endpoint.kind == POLLING:
            raise Conflict(NOT_POLLED)
        if waited > PICKUP_SECONDS and not is_claimed:
            is_claimed = not _unclaimed(delivery)
        if waited > PICKUP_SECONDS + (timeout if is_claimed else 0):
            raise Unavailable(NOT_PICKED_UP)
        if not turns.pause(min(1, 0.01 + waited / 10)):
            raise Unavailable("Too many tests are under way. This one stays queued; see the log.")
    if attempt := Attempt.objects.filter(delivery__in=delivery).last():
        return attempt
    raise _why_not_sent(delivery.first())


@contextmanager
def by_customer(organization_id: str) -> Iterator[None]:
    """Around a test that a key or login asks for. Its token request may be aimed at a stranger."""
    if plan := Plan.objects.filter(organizations=organization_id, max_endpoints=0).first():
        raise invalid(f"The {plan} plan includes no webhooks, so no test is sent.", "plan_limit")
    with one_at_a_time(organization_id):
        limits.spend_test(organization_id)
        yield


@contextmanager
def one_at_a_time(organization_id: str, requests: int = 1) -> Iterator[None]:
    """For a customer's tests and challenges, which no limit of a worker holds back."""
    subject = f"testing:{organization_id}"
    try:
        Throttle.objects.spend(subject, limit=1, seconds=requests * MAX_TIMEOUT + PICKUP_SECONDS)
    except TooFrequent:
        raise Conflict("Another test is still under way. Try again once it ends.") from None
    try:
        yield
    finally:
        Throttle.objects.forget(subject)


def _why_not_sent(delivery: Delivery | None) -> Exception:
    """The caller may be any customer, so a script's error is shown only as they may read it."""
    if delivery and delivery.reason == Delivery.Reason.CANCELLED:
        return Conflict("The transformation cancelled the test, so nothing was sent.")
    if delivery and (error := delivery.script_error):
        cause = error if scripts.may_read(is_operator=False) else scripts.without_message(error)
        return Conflict(f"The transformation stopped the test. {cause} See delivery {delivery.id}.")
    if Outage.objects.ongoing().exists():
        cause = "The sender has an outage, so the endpoint was not tried."
        return Unavailable(f"{cause} Try again later.")
    return Unavailable("The test could not be sent. Its delivery in the log says why.")


def _unclaimed(delivery: DeliveryQuerySet) -> bool:
    leased = Lease.objects.filter(delivery_id__in=delivery.values("id"))
    return not leased.exists() and delivery.pending().exists()
