"""Deleting what this app holds of the events and organizations that are being erased."""

from typing import Any, NamedTuple
from uuid import UUID

from django.db.models.signals import post_delete
from django.dispatch import receiver

from deliveries.counters.failures import Source
from deliveries.counters.tallies import Counts
from deliveries.models import Job
from deliveries.queue import responses
from deliveries.waking.notices import Notices
from webhooks import signals, sql
from webhooks.models import IdempotentRequest, Organization

LOCK = """
    SELECT id, endpoint_id, status, "trigger", event_type_id, organization_id
    FROM deliveries_delivery WHERE event_id IN %s ORDER BY id FOR UPDATE
"""


class Reopened(Exception):
    """A delivery of an expired event was sent again just as the event was being pruned."""


class Erased(NamedTuple):
    id: UUID
    endpoint_id: str
    status: str
    trigger: str = ""
    event_type_id: str = ""
    organization_id: str = ""


@receiver(signals.events_erasing)
def erase_deliveries(event_ids: list[str], expired: bool, **kwargs: Any) -> None:
    deliveries = sql.fetch(Erased, LOCK, [event_ids])
    ids = [delivery.id for delivery in deliveries]
    IdempotentRequest.objects.erase_responses([*event_ids, *ids])
    if not deliveries:
        return
    writes, notices, counts = sql.Writes(), Notices(), Counts()
    for id, endpoint_id, status, trigger, event_type, organization_id in deliveries:
        if status == "pending":
            if expired:
                raise Reopened
            notices.changed(endpoint_id)  # It may have been holding up an ordered queue.
        if not expired:
            source = Source(event_type, organization_id)
            counts.moved(id, endpoint_id, status, None, is_test=trigger == "test", source=source)
    failures = responses.failures_of(ids)
    if not expired:
        responses.expunge_shared(ids)
    sql.execute("DELETE FROM deliveries_attempt WHERE delivery_id IN %s", [ids])
    sql.execute("DELETE FROM deliveries_delivery WHERE id IN %s", [ids])
    notices.write(writes)
    counts.write(writes)
    writes.send()
    responses.forget_copies(failures, {each.id: each.endpoint_id for each in deliveries})


@receiver(post_delete, sender=Organization)
def erase_jobs(instance: Organization, **kwargs: Any) -> None:
    """A job's filters may hold a string from the organization's payloads."""
    Job.objects.filter(organization_id=instance.id).delete()
