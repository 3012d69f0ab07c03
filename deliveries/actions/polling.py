"""What a polling endpoint needs as it is added, changed and pruned."""

from functools import partial
from typing import Any

from django.db import transaction
from django.db.models.signals import post_save
from django.dispatch import receiver

from deliveries.actions.pausing import park_or_unpark
from deliveries.destinations.polling import keys, unread
from deliveries.models.polling import POLLING
from webhooks import signals
from webhooks.models import Endpoint


@receiver(post_save, sender=Endpoint)
def _on_added(instance: Endpoint, created: bool, raw: bool, **kwargs: Any) -> None:
    if created and not raw and instance.kind == POLLING:
        instance.polling_key = keys.rotate(instance)
        # In this transaction, so that no worker of an earlier release ever finds the lane open.
        park_or_unpark([instance.id])


@receiver(signals.endpoint_changed)
def _on_changed(endpoint: Endpoint, **kwargs: Any) -> None:
    """A worker opens a disabled endpoint's lane to empty it. Only today's would close it again."""
    if endpoint.kind == POLLING and endpoint.enabled:
        transaction.on_commit(partial(park_or_unpark, [endpoint.id]), robust=True)


@receiver(signals.pruning)
def _on_pruning(**kwargs: Any) -> None:
    unread.expire()
