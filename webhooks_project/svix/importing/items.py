"""Event types and applications, as they arrive from the source."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from webhooks import times
from webhooks.errors import quote
from webhooks.models import EventType, Organization
from webhooks.models.fields import NAME
from webhooks_project.svix import applications, event_types
from webhooks_project.svix.importing.merging import Item, Note
from webhooks_project.svix.models import ImportRecord

STORABLE = re.compile(r"[!-~]{1,256}")


def label(kind: str, given: Mapping[str, Any], key: str = "id") -> str:
    uid = f" ({given['uid']!s:.256})" if given.get("uid") else ""
    return f"{kind} {given.get(key)!s:.256}{uid}"


def backdate(row: QuerySet, given: Mapping[str, Any]) -> None:
    with suppress(ValidationError):
        row.update(created_at=times.parse(given.get("createdAt")))


class EventTypeItem(Item):
    kind, essential = ImportRecord.Kind.EVENT_TYPE, ()

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.key, self.label = str(given.get("name") or ""), label("Event type", given, "name")
        self.wanted = {
            "description": given.get("description") or "",
            **{name: bool(given.get(name)) for name in ("archived", "deprecated")},
            **{name: given.get(name) or None for name in ("schemas", "groupName")},
        }
        self.losses = []
        if given.get("featureFlag") or given.get("featureFlags"):
            self.losses.append(Note(f"Its feature flags were not carried. {event_types.NO_FLAGS}"))

    def skip_reason(self) -> str | None:
        if not STORABLE.fullmatch(self.key):
            return "It was not imported. Its name is not one of letters, digits and punctuation."
        if EventType.objects.filter(name=self.key, builtin=True).exists():
            return "It was not imported. A built-in type has this name."
        return None

    def read(self) -> dict[str, Any] | None:
        shown = event_types.show(row) if (row := event_types.find(self.key)) else None
        return shown and {name: shown[name] for name in self.wanted}

    def save(self, values: Mapping[str, Any]) -> None:
        row = event_types.find(self.key) or EventType(name=self.key)
        event_types.save(row, event_types.EventTypeIn.read(values, partial=True))


class ApplicationItem(Item):
    # Without its uid, messages for it would be refused, or would go to another customer.
    kind, essential = ImportRecord.Kind.APPLICATION, ("uid",)

    def __init__(self, given: Mapping[str, Any]) -> None:
        self._given = {"createdAt": given.get("createdAt")}
        self.key, self.label = str(given.get("id") or ""), label("Application", given)
        self.wanted = {
            "name": given.get("name") or self.key,
            "uid": given.get("uid"),
            "metadata": given.get("metadata") or {},
        }
        self.losses = []
        if rate := given.get("throttleRate") or given.get("rateLimit"):
            text = f"Its rate limit of {quote(rate)} was not carried. {applications.NO_RATE}"
            self.losses.append(Note(text))

    def skip_reason(self) -> str | None:
        if not NAME.match(self.key) or len(self.key) > 128:
            return "It was not imported. Its id cannot be an organization's."
        if Organization.objects.filter(id=self.key).exists() and not self._row():
            return "It was not imported. Its id is reserved here, or is being erased."
        return None

    def read(self) -> dict[str, Any] | None:
        shown = applications.show(row) if (row := self._row()) else None
        return shown and {name: shown[name] for name in self.wanted}

    def save(self, values: Mapping[str, Any]) -> None:
        row = self._row()
        values = applications.ApplicationIn.read(values, partial=True)
        applications.save(row or applications.new(self.key), values)
        if not row:
            backdate(Organization.objects.filter(id=self.key), self._given)

    def _row(self) -> Organization | None:
        return applications.visible().filter(id=self.key).first()
