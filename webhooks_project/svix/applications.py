"""Svix's applications, which are our organizations."""

from collections.abc import Mapping
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from rest_framework import serializers

from webhooks import ids, times
from webhooks.errors import Conflict
from webhooks.models import Organization
from webhooks_project.svix import profiles
from webhooks_project.svix.inputs import REFERENCE, Input, Text, TextMap, Uid, Unsupported, optional
from webhooks_project.svix.models import Application

PREFIX = "app_"
NO_RATE = "Set throttleRate on the application's endpoints instead."
#: What a PUT or a POST means by leaving a field out.
DEFAULTS: dict[str, Any] = {"uid": None, "metadata": None}


class ApplicationIn(Input):
    name = Text(allow_blank=False)
    uid = Uid(PREFIX)
    metadata = optional(TextMap)
    throttleRate = Unsupported(NO_RATE)
    rateLimit = Unsupported(NO_RATE)
    # So that an application can be sent back.
    id = serializers.ReadOnlyField()
    createdAt = serializers.ReadOnlyField()
    updatedAt = serializers.ReadOnlyField()


def visible(own_organization: str | None = None) -> QuerySet[Organization]:
    rows = Organization.objects.filter(deleted_at=None).exclude(id=Organization.SYSTEM)
    return (rows.filter(id=own_organization) if own_organization else rows).select_related("svix")


def find(reference: str, own_organization: str | None = None) -> Organization | None:
    """A uid wins over an id, so that a newer organization with that id cannot take its messages."""
    if not REFERENCE.fullmatch(reference):
        return None
    rows = visible(own_organization)
    by_uid = None if reference.startswith(PREFIX) else rows.filter(svix__uid=reference).first()
    return by_uid or rows.filter(id=reference).first()


def extras_of(organization: Organization) -> Application:
    found: Application | None = getattr(organization, "svix", None)
    return found or Application(pk=organization.pk, updated_at=organization.created_at)


def show(organization: Organization, *, with_metadata: bool = True) -> dict[str, Any]:
    extras = extras_of(organization)
    return {
        "id": organization.id,
        "uid": extras.uid,
        "name": str(organization),
        "metadata": extras.metadata if with_metadata else {},
        "throttleRate": None,
        "rateLimit": None,
        "createdAt": times.iso(organization.created_at),
        "updatedAt": times.iso(extras.updated_at),
    }


def new(id: str | None = None) -> Organization:
    """Unsaved. Endpoints that are added in its portal sign as Svix does, too."""
    id = id or f"{PREFIX}{ids.uuid_at(timezone.now()).hex}"
    return Organization(id=id, default_profile=profiles.for_secret())


@transaction.atomic
def save(organization: Organization, values: Mapping[str, Any]) -> Organization:
    """Set those of `ApplicationIn`'s fields that `values` has."""
    is_new = organization._state.adding
    organization.name = values.get("name", organization.name)
    organization.full_clean()
    organization.save(force_insert=is_new, update_fields=None if is_new else ["name"])
    # The write above has the row's lock, so this is not stale.
    extras = Application.objects.filter(pk=organization.pk).first() or Application()
    extras.organization, extras.updated_at = organization, timezone.now()
    if "metadata" in values:
        extras.metadata = values["metadata"] or {}
    if values.get("uid", extras.uid) != extras.uid:
        extras.uid = values["uid"]
        _claim_uid(extras.uid, organization)
    extras.clean_fields()
    extras.save()
    return organization


def get_or_create(values: Mapping[str, Any]) -> tuple[Organization, bool]:
    """The application with the uid in `values`, and whether it had to be created."""
    uid = values.get("uid") or ""
    if found := find(uid):
        return found, False
    try:
        return save(new(), values), True
    except (Conflict, IntegrityError):
        if found := find(uid):  # Another request has just created it.
            return found, False
        raise


def _claim_uid(uid: str | None, organization: Organization) -> None:
    if uid is None:
        return
    holder = Application.objects.filter(uid=uid)
    if visible().filter(Q(id=uid) | Q(id__in=holder.values("pk"))).exclude(id=organization.id):
        raise Conflict("An application with this uid already exists.")
    holder.exclude(pk__in=visible().values("pk")).update(uid=None)
