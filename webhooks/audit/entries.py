"""Building and storing entries of the audit log."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from django.db import Error, models, transaction
from django.http import HttpRequest

from webhooks import visitors
from webhooks.audit import values
from webhooks.errors import Unavailable
from webhooks.models import AuditEntry, Organization, owners
from webhooks.models.audit_entry import ActorType

KINDS = {"apikey": "api_key", "eventtype": "event_type", "login": "portal_login"}
#: Each of these is one transaction, which its entry joins. The others work in chunks, order their
#: own locks or wait for a worker, so their entry follows them.
ONE_TRANSACTION = {
    *("create", "update", "delete", "enable", "disable", "rotate", "revoke", "cancel", "retry"),
    *("send", "vouch", "portal_link", "portal_logout"),
}


def kind_of(model: type[models.Model]) -> str:
    name = str(model._meta.model_name)
    return KINDS.get(name, name)


def is_one_transaction(kind: str, verb: str) -> bool:
    return verb in ONE_TRANSACTION and (kind, verb) != ("organization", "delete")


@dataclass(frozen=True)
class Actor:
    request: HttpRequest
    type: str
    id: str
    name: str = ""
    #: The organization that a customer acts for.
    organization_id: str | None = None

    @classmethod
    def in_admin(cls, request: HttpRequest, user: Any = None) -> "Actor":
        return cls(request, ActorType.ADMIN_USER, (user or request.user).get_username())


@dataclass(frozen=True)
class Subject:
    kind: str
    id: str = ""
    name: str = ""
    organization_id: str | None = None

    @classmethod
    def of(cls, row: models.Model) -> "Subject":
        if isinstance(row, Organization):
            # Without its name, which the entry of its erasure would keep.
            return cls("organization", row.pk, "", row.pk)
        id, name = str(row.pk), str(row)
        name = name.removesuffix(f" ({id})") if name != id else ""
        return cls(kind_of(row._meta.model), id, name, getattr(row, "organization_id", None))


@dataclass
class Draft:
    """An entry that is being built. It is stored once for each subject, so not without one."""

    actor: Actor
    verb: str
    subjects: list[Subject] = field(default_factory=list)
    changes: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)

    def describe_save(self, row: models.Model, before: values.Snapshot | None) -> None:
        """An edit that changed nothing makes no entry."""
        self.changes = values.changes(before, values.snapshot(row))
        self.subjects = [Subject.of(row)] if before is None or self.changes else []

    def store(self) -> None:
        actor = self.actor
        for subject in self.subjects:
            AuditEntry(
                action=f"{subject.kind}.{self.verb}",
                organization_id=subject.organization_id or actor.organization_id,
                subject_id=values.text(subject.id),
                subject_name=values.text(subject.name),
                actor_type=actor.type,
                actor_id=values.text(actor.id),
                actor_name=values.text(actor.name),
                address=values.text(visitors.address(actor.request)),
                changes=self.changes,
                details=self.details,
            ).save()

    @contextmanager
    def around(self, kind: str) -> Iterator[None]:
        """Store it with what is done inside, unless that is refused."""
        if is_one_transaction(kind, self.verb):
            with transaction.atomic():
                yield
                self.store()
            return
        try:
            yield
        except (Unavailable, Error):
            # A part may have been done: a test stays queued, and erased events stay erased.
            self.details["finished"] = False
            with suppress(Error):
                self.store()
            raise
        self.store()


def record(actor: Actor, verb: str, subject: Subject, **details: Any) -> None:
    Draft(actor, verb, [subject], details=details).store()


def record_export(actor: Actor, kind: str) -> None:
    filters = {name: ", ".join(filter(None, given)) for name, given in actor.request.GET.lists()}
    # An export that is limited to one organization appears in that one's log.
    named = {actor.organization_id} if actor.organization_id else owners.named_by(actor.request.GET)
    owner = named.pop() if len(named) == 1 else None
    record(actor, "export", Subject(kind, organization_id=owner), **values.details(filters))


def is_export(request: HttpRequest, response: Any) -> bool:
    is_csv = response.get("Content-Type", "").startswith("text/csv")
    return bool(is_csv and response.status_code == 200 and request.method != "HEAD")
