"""Asking an endpoint's URL to prove that it wants events."""

from functools import partial
from typing import Any

from django.db import transaction
from django.dispatch import receiver

from deliveries.actions import endpoint_tests
from deliveries.models import Attempt, Error
from webhooks import signals
from webhooks.encryption import decrypt
from webhooks.endpoints import ownership
from webhooks.errors import TooFrequent
from webhooks.models import Endpoint, Event, EventType, Throttle
from webhooks.models.endpoint.status import Verification

#: By seconds, the tries of one organization. Any of them may be aimed at a stranger.
LIMITS = {60: 10, 24 * 3600: 200}
PERIODS = {60: "a minute", 24 * 3600: "a day"}
NOT_STARTED = "It was not tried, because the organization has made too many tries. Try again later."


def challenge(endpoint: Endpoint) -> Attempt:
    """Waits for the result, so call it outside any transaction."""
    decrypt(endpoint.encrypted_secrets[-1][0])  # A wrong key is best reported at once.
    return endpoint_tests.result_of(_queue(endpoint), endpoint, requests=2)


@receiver(signals.endpoint_unverified)
def _on_unverified(endpoint: Endpoint, **kwargs: Any) -> None:
    # After the commit, so that no transaction holds the throttle, and one that vouches sends none.
    transaction.on_commit(partial(_start, endpoint.id), robust=True)


def _start(endpoint_id: str) -> None:
    pending = Endpoint.objects.filter(id=endpoint_id, verification=Verification.PENDING)
    try:
        for endpoint in pending:
            _queue(endpoint)
    except TooFrequent:
        pending.update(verification_error=f"{Error.UNVERIFIED}: {NOT_STARTED}")


def _queue(endpoint: Endpoint) -> Event:
    for seconds, limit in LIMITS.items():
        subject = f"challenges-{seconds}:{endpoint.organization_id}"
        tries = f"tries to verify URLs {PERIODS[seconds]}"
        Throttle.objects.spend(subject, limit=limit, seconds=seconds, of=tries)
    return endpoint_tests.queue(endpoint, EventType.TEST, ownership.DATA)
