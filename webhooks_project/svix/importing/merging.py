"""Storing one object. A field follows the source until somebody changes it here."""

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from rest_framework import exceptions, serializers

from webhooks.errors import Conflict
from webhooks_project.svix.models import ImportRecord


class Outcome(StrEnum):
    CREATED = "created"
    UPDATED = "updated"
    UNCHANGED = "unchanged"
    EARLIER = "checked before the interruption"
    DELETED = "deleted here"
    REFUSED = "not imported"


class Note(NamedTuple):
    text: str
    #: The field without which an endpoint would send wrongly.
    lacks: str = ""
    #: If that is `headers`, the one that must be set here.
    header: str = ""


class Item(ABC):
    """An object of the source's. Fields have Svix's names."""

    kind: ClassVar[ImportRecord.Kind]
    #: Without these it cannot be created.
    essential: ClassVar[tuple[str, ...]]
    key: str
    label: str
    application_id = ""
    wanted: dict[str, Any]
    #: What the source has and `wanted` does not.
    losses: list[Note]

    @abstractmethod
    def read(self) -> dict[str, Any] | None:
        """Its fields as they are stored here, or None if it does not exist."""

    @abstractmethod
    def save(self, values: Mapping[str, Any]) -> None:
        """Create it, or change these fields."""

    def skip_reason(self) -> str | None:
        """Why it cannot be imported at all, or None."""
        return None

    def was_deleted(self) -> bool:
        """Asked only if it is not here, and no import has stored it."""
        return False

    def finish(self, merge: "Merge") -> None:  # noqa: B027
        """The last step, once the fields are stored."""


def digest(value: Any) -> str:
    """Keyed, since a value may be a secret that could be guessed."""
    text = json.dumps(value, sort_keys=True, default=str)
    return salted_hmac("svix import", text, algorithm="sha256").hexdigest()[:32]


def digests(values: Mapping[str, Any] | None) -> dict[str, str]:
    return {name: digest(value) for name, value in (values or {}).items()}


class Merge:
    def __init__(self, item: Item, account: str) -> None:
        self.item, self._account = item, account
        self.notes, self.outcome = list(item.losses), Outcome.UNCHANGED
        self.changed_here: set[str] = set()

    @transaction.atomic
    def run(self) -> None:
        """The object and its record commit together, so an interruption leaves both or neither."""
        item = self.item
        if skip_reason := item.skip_reason():
            self.notes, self.outcome = [Note(skip_reason)], Outcome.REFUSED
            return
        records = ImportRecord.objects.select_for_update()
        self.record, _ = records.get_or_create(kind=item.kind, key=item.key)
        if (here := item.read()) is not None:
            self._update(digests(here))
        elif self.record.ours or item.was_deleted():
            self.notes, self.outcome = [], Outcome.DELETED
        else:
            self._create()
        if self.outcome == Outcome.REFUSED:
            transaction.set_rollback(True)
            return
        if self.outcome != Outcome.DELETED:
            item.finish(self)
        self.record.account, self.record.application_id = self._account, item.application_id
        self.record.notes = [[item.label, note.text] for note in self.notes]
        self.record.checked_at = timezone.now()
        self.record.is_finished = False
        self.record.save()

    def _create(self) -> None:
        wanted, essential = self.item.wanted, self.item.essential
        refused = set()
        if self._try_save(wanted):
            if cause := self._try_save({name: wanted[name] for name in essential}):
                self.notes, self.outcome = [Note(f"It was not imported. {cause}")], Outcome.REFUSED
                return
            refused = self._save_each([name for name in wanted if name not in essential])
        self.outcome = Outcome.CREATED
        self.record.ours = digests(self.item.read())
        self.record.theirs = {n: d for n, d in digests(wanted).items() if n not in refused}

    def _update(self, here: dict[str, str]) -> None:
        record, there = self.record, digests(self.item.wanted)
        self.changed_here = {name for name in here if here[name] != record.ours.get(name)}
        due = [name for name in there if there[name] != record.theirs.get(name)]
        differing = [name for name in due if here[name] != there[name]]
        kept = [name for name in differing if name in self.changed_here]
        if kept:
            text = f"The source has another value for {', '.join(kept)}. What was set here is kept."
            self.notes.append(Note(text))
        refused = self._save_each([name for name in differing if name not in kept])
        after = digests(self.item.read()) if len(kept) < len(differing) else here
        for name in {*due} - {*kept} - refused:
            record.theirs[name], record.ours[name] = there[name], after[name]
        # `ours` must not stay empty, or the next import would bring it back once it is deleted.
        record.ours.setdefault("", "")
        if after != here:
            self.outcome = Outcome.UPDATED

    def _save_each(self, names: list[str]) -> set[str]:
        """Store these fields one by one, and return those that were refused."""
        causes = {name: self._try_save({name: self.item.wanted[name]}) for name in names}
        refused = [name for name in names if causes[name]]
        self.notes += [Note(f"Its {n} could not be carried. {causes[n]}", n) for n in refused]
        return set(refused)

    def _try_save(self, values: Mapping[str, Any]) -> str | None:
        try:
            with transaction.atomic():
                self.item.save(values)
        except (ValidationError, exceptions.ValidationError) as error:
            return " ".join(dict.fromkeys(_messages(serializers.as_serializer_error(error))))
        except Conflict as error:
            return str(error)
        return None


def _messages(detail: Any) -> list[str]:
    if not isinstance(detail, dict | list):
        return [str(detail)]
    parts = detail.values() if isinstance(detail, dict) else detail
    return [message for part in parts for message in _messages(part)]
