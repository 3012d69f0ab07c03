"""What an entry may say. A value is left out unless it is known not to be a secret."""

from collections.abc import Mapping
from copy import deepcopy
from datetime import datetime
from typing import Any

from django.db import models

from webhooks import times
from webhooks.endpoints import redaction

LONGEST_TEXT, LONGEST_LIST = 200, 200
#: Besides these, numbers, flags, times, choices and references are shown.
SHOWN_FIELDS = {
    *("name", "description", "category", "email", "events", "channels", "retry_schedule"),
    *("success_statuses", "kind", "offers", "batch", "user", "username", "first_name", "last_name"),
}
#: The system sets these, though a form could.
BOOKKEEPING = ("created_at", "due_at", "stage", "cursor", "last_login", "date_joined")
HARMLESS = (models.BooleanField, models.IntegerField, models.FloatField, models.DateTimeField)
#: The arguments of an action, and the filters of an export, whose values are shown.
SHOWN_DETAILS = {
    *("organization", "endpoint", "endpoint_ids", "event", "event_type", "user"),
    *("status", "error", "since", "until", "period", "tests", "channel"),
    *("retrying", "status_code", "batch"),
}
#: These may hold anything, so an entry says only that there was one.
SEARCHES = ("q", "search")

Snapshot = dict[models.Field, Any]


def snapshot(row: models.Model) -> Snapshot:
    """The fields that a person can set."""
    loaded = [field for field in row._meta.concrete_fields if field.attname in row.__dict__]
    values: Snapshot = {
        field: deepcopy(getattr(row, field.attname))
        for field in loaded
        if field.editable or field.name.startswith("encrypted_")
        if not (field.primary_key or field.name in BOOKKEEPING)
    }
    for many in row._meta.many_to_many:
        related = getattr(row, many.name).all()  # Groups, or permissions.
        values[many] = sorted(getattr(each, "codename", None) or str(each) for each in related)
    return values


def changes(before: Snapshot | None, after: Snapshot) -> dict[str, dict[str, Any]]:
    """By field, its `old` and `new` values, or neither. A new row has no `before`."""
    found = {}
    for field, new in after.items():
        if before is None and (new or new not in (field.get_default(), None, [], {})):
            sides = {"new": new}
        elif before is not None and before.get(field, new) != new:
            sides = {"old": before[field], "new": new}
        else:
            continue
        found[field.name.removeprefix("encrypted_")] = _shown(field, sides)
    return found


def details(given: Mapping[str, Any]) -> dict[str, Any]:
    found = {
        name: _plain(value)
        for name, value in given.items()
        if (name in SHOWN_DETAILS and value) or isinstance(value, int | float)
    }
    return found | ({"searched": True} if any(map(given.get, SEARCHES)) else {})


def text(value: object) -> str:
    """Short, and storable whatever it holds."""
    return str(value)[:LONGEST_TEXT].replace("\0", "").encode(errors="replace").decode()


def _shown(field: models.Field, sides: dict[str, Any]) -> dict[str, Any]:
    if field.name == "url":
        origins = {side: redaction.origin(url) for side, url in sides.items()}
        return origins if origins.get("old") != origins["new"] else {}
    if field.name == "filters":  # A job's, which are those of the log.
        return {side: details(filters or {}) for side, filters in sides.items()}
    is_harmless = field.is_relation or field.choices or isinstance(field, HARMLESS)
    is_shown = is_harmless or field.name in SHOWN_FIELDS
    return {side: _plain(value) for side, value in sides.items()} if is_shown else {}


def _plain(value: Any) -> Any:
    match value:
        case None | bool() | int() | float():
            return value
        case datetime():
            return times.iso(value)
        case models.Model():
            return text(value.pk)
        case list() | tuple() | models.QuerySet():
            rest = [f"and {len(value) - LONGEST_LIST:,} more"] * (len(value) > LONGEST_LIST)
            return [*map(_plain, value[:LONGEST_LIST]), *rest]
    return text(value)
