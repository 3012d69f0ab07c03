"""Svix's statuses.

A skipped delivery is `canceled`. To a caller that does not know that status, Svix says `success`.
We say `fail`, since nothing has arrived.
"""

from enum import IntEnum
from typing import Any

from django.db.models import Q

from deliveries.actions.replays import Filters
from deliveries.models import Delivery
from deliveries.search import conditions


class Status(IntEnum):
    SUCCESS, PENDING, FAIL, SENDING, CANCELED = range(5)


AS_FILTERS: dict[int, Filters] = {
    Status.SUCCESS: {"status": ["succeeded"]},
    Status.PENDING: {"status": ["pending"], "attempted": False},
    Status.FAIL: {"status": ["failed"]},
    Status.SENDING: {"status": ["pending"], "attempted": True},
    Status.CANCELED: {"status": ["skipped"]},
}


def show(status: Status) -> dict[str, Any]:
    return {"status": status.value, "statusText": status.name.lower()}


def of_delivery(delivery: Delivery, *, expanded: bool) -> dict[str, Any]:
    status = {
        "succeeded": Status.SUCCESS,
        "pending": Status.SENDING if delivery.attempt_count else Status.PENDING,
        "failed": Status.FAIL,
        "skipped": Status.CANCELED if expanded else Status.FAIL,
    }[delivery.status]
    return show(status) | {"nextAttempt": delivery.next_attempt_at}


def deliveries_with(status: int, *, expanded: bool) -> Q:
    if status == Status.FAIL and not expanded:
        return Q(status__in=["failed", "skipped"])
    filters = AS_FILTERS[status]
    tried = conditions.attempted(filters["attempted"]) if "attempted" in filters else Q()
    return Q(status__in=filters["status"]) & tried


def attempts_with(status: int) -> Q:
    """An attempt is stored only once it has ended, so it is a success or a failure."""
    known: dict[int, Q] = {Status.SUCCESS: Q(error=""), Status.FAIL: ~Q(error="")}
    return known.get(status, Q(pk__in=[]))
