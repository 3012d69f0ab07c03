"""Writing the organizations that follow a project's tenants."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import router, transaction
from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils import timezone

from webhooks import signals
from webhooks.errors import blame, quote
from webhooks.host import guarding, tenants
from webhooks.models import Organization, Plan
from webhooks.models.event import ERASE_CHUNK

CHUNK = 500


def sync() -> None:
    """For tenants that came before `sync_organizations()`, or were written with no signal."""
    if tenants.follower:
        rows = page = _tenants().order_by("pk")
        while chunk := list(page[:CHUNK]):
            _store_tenants(chunk)
            page = rows.filter(pk__gt=chunk[-1].pk)


def add_missing(ids: Collection[str]) -> bool:
    """For a publish to a tenant that has no organization yet. Returns whether any was found."""
    if not tenants.follower:
        return False
    keys = []
    for id in ids:
        with suppress(ValidationError):
            keys.append(tenants.follower.model._meta.pk.to_python(id))
    return _store_tenants(list(_tenants().filter(pk__in=keys)))


@transaction.atomic
def store(entries: list[dict[str, Any]]) -> None:
    """An organization that has not changed is not written, and so not locked."""
    stored, new = Organization.objects.in_bulk([entry["id"] for entry in entries]), []
    for entry in entries:
        with guarding.logging_failure(f"The organization {quote(entry['id'])} is out of date"):
            values, old = _clean(entry), stored.get(entry["id"])
            if old and old.deleted_at:  # A new tenant must not inherit the log of an old one.
                old.delete()
                old = None
            if old is None:
                new.append(Organization(**values))
            elif any(getattr(old, column) != value for column, value in values.items()):
                Organization.objects.filter(id=values.pop("id")).update(**values)
    Organization.objects.bulk_create(new, ignore_conflicts=True)


@transaction.atomic
def remove(id: str) -> None:
    """A long log would hold up the project's own deletion, so a worker erases that later."""
    organization = Organization.objects.filter(id=id).first()
    if organization is None or organization.is_reserved:
        return
    if not organization.events.all()[ERASE_CHUNK:].exists():
        organization.delete()
        return
    organization.endpoints.all().delete()
    organization.api_keys.all().delete()
    Organization.objects.filter(id=id).update(deleted_at=timezone.now(), name="", email="")


@receiver(signals.pruning)
def _erase_removed(**kwargs: Any) -> None:
    for organization in Organization.objects.filter(deleted_at__isnull=False):
        organization.delete()


def _tenants() -> QuerySet:
    assert tenants.follower
    model = tenants.follower.model
    return model._base_manager.using(router.db_for_write(model))


def _store_tenants(chunk: list[Any]) -> bool:
    assert tenants.follower
    entries = []
    for tenant in chunk:
        with guarding.logging_failure(f"Cannot read {tenant._meta.label} {tenant.pk}"):
            entries.append(tenants.follower.read(tenant))
    if entries:
        store(entries)
    return bool(entries)


def _clean(entry: dict[str, Any]) -> dict[str, Any]:
    """Drop or shorten bad values. Only a key that is not a valid id raises an error."""
    values = dict(entry)
    with blame("id"):
        Organization._meta.get_field("id").run_validators(values["id"])
    if "name" in values:
        values["name"] = str(values["name"] or "").replace("\0", "")[:200]
    if "email" in values:
        try:
            validate_email(email := str(values["email"] or "").strip())
        except ValidationError:
            email = ""
        values["email"] = email if len(email) <= 254 else ""
    if (plan := values.get("plan_id")) is not None:
        values["plan_id"] = str(getattr(plan, "pk", plan))
        if not Plan.objects.filter(name=values["plan_id"]).exists():
            guarding.logger.error("There is no plan %s.", quote(values.pop("plan_id")))
    return values
