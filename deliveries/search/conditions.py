"""Filters of the log that no index serves. They are for rows that have been chosen already."""

from django.db.models import Q


def status_in(hundred: int) -> Q:
    """Of a delivery or an attempt: 500 is any 5xx status, and 0 is no response."""
    if not hundred:
        return Q(status_code__isnull=True)
    return Q(status_code__range=(hundred, hundred + 99))


def attempted(has_been: bool) -> Q:
    return Q(attempt_count__gt=0) if has_been else Q(attempt_count=0)
