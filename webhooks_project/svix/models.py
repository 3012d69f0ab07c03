"""The fields that Svix has and our models lack, and what its importer has seen.

Only objects saved through its API have a row. The references have no constraint, so that a version
without these tables can still delete. What it leaves behind is never found, and is pruned.
"""

import time
from contextlib import suppress
from datetime import datetime
from typing import Any

from django.db import models
from django.dispatch import receiver
from django.utils import timezone

from webhooks import ids, signals, sql
from webhooks.encryption import WrongKey, decrypt, encrypt
from webhooks.models import Endpoint, Event, EventType, Organization
from webhooks.models.fields import JSONTextField, NameField
from webhooks_project.svix.polling import models as _polling  # noqa: F401

MAX_UID, MAX_TAG = 256, 128
EXPUNGED_AT_ONCE, EXPUNGING_SECONDS = 200, 10


def _extends(model: type[models.Model]) -> Any:
    return models.OneToOneField(
        model, models.CASCADE, primary_key=True, related_name="svix", db_constraint=False
    )


class Extras(models.Model):
    class Meta:
        abstract = True
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)


class Application(Extras):
    organization = _extends(Organization)
    uid = NameField(max_length=MAX_UID, null=True, blank=True, unique=True)
    metadata = JSONTextField(default=dict, blank=True, max_bytes=8192)
    updated_at = models.DateTimeField(default=timezone.now)


class EndpointExtras(Extras):
    endpoint = _extends(Endpoint)
    #: A copy of the endpoint's, since a uid is unique within its organization.
    organization_id = NameField(max_length=128)
    uid = NameField(max_length=MAX_UID, null=True, blank=True)
    #: A transformation that is switched off. One that is on is the endpoint's own.
    encrypted_script = models.TextField(blank=True)
    #: The transformation was switched on before it had any code.
    awaits_script = models.BooleanField(default=False)

    class Meta(Extras.Meta):
        constraints = [
            models.UniqueConstraint(fields=["organization_id", "uid"], name="svix_endpoint_uid")
        ]


class EventTypeExtras(Extras):
    event_type = _extends(EventType)
    #: By version. Unlike the type's own schema, these are not enforced.
    schemas = JSONTextField(null=True, blank=True, max_bytes=1024 * 1024)
    deprecated = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now)


class MessageExtras(models.Model):  # noqa: DJ008
    """A message that has neither an eventId nor a retention of its own has no row."""

    event_id = NameField(primary_key=True, max_length=40)
    #: The event's, within which the uid is unique.
    organization_id = NameField(max_length=128)
    #: Svix calls it `eventId`.
    uid = NameField(max_length=MAX_UID, null=True)
    expunge_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["organization_id", "uid"], name="svix_message_uid")
        ]
        indexes = [
            models.Index(
                fields=["expunge_at"],
                condition=models.Q(expunge_at__isnull=False),
                name="svix_messages_to_expunge",
            )
        ]


class MessageTag(models.Model):  # noqa: DJ008
    id = models.BigAutoField(primary_key=True)
    event_id = NameField(max_length=40)
    organization_id = NameField(max_length=128)
    name = NameField(max_length=MAX_TAG)

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(fields=["event_id"], name="svix_tags_of_message"),
            models.Index(fields=["organization_id", "name", "event_id"], name="svix_tagged"),
        ]


class ImportRecord(models.Model):
    """What the last import saw of an object, to tell on which side it has changed since.

    It outlives the object, so that what was deleted here is not brought back.
    """

    class Kind(models.TextChoices):
        EVENT_TYPE = "event_type", "Event type"
        APPLICATION = "application", "Application"
        ENDPOINT = "endpoint", "Endpoint"
        #: An import that has not finished. Its key is the account.
        RUN = "run", "Run"

    id = models.BigAutoField(primary_key=True)
    kind = models.CharField(max_length=16, choices=Kind)
    key = NameField(max_length=256)
    #: A digest of the server's URL and the token.
    account = NameField(max_length=32)
    application_id = NameField(max_length=128, blank=True, db_index=True)
    #: By field, keyed digests of the value at the source and of what was stored for it.
    theirs = JSONTextField(default=dict)
    ours = JSONTextField(default=dict)
    #: For the list at the end of an import that resumes.
    notes = JSONTextField(default=list)
    checked_at = models.DateTimeField(default=timezone.now)
    #: Of an application: all its endpoints were checked as well.
    is_finished = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["kind", "key"], name="svix_import_record")]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"


@receiver(signals.endpoint_changed)
def forget_endpoint(endpoint: Endpoint, **kwargs: Any) -> None:
    """A deleted endpoint's row stays with its log, but its uid and its script do not."""
    if endpoint.deleted_at:
        EndpointExtras.objects.filter(pk=endpoint.pk).delete()


@receiver(signals.reencrypting)
def reencrypt(**kwargs: Any) -> None:
    stored = EndpointExtras.objects.exclude(encrypted_script="")
    for id, token in list(stored.values_list("pk", "encrypted_script")):
        with suppress(WrongKey):  # The command reports the endpoint for its secret.
            again = encrypt(decrypt(token))
            stored.filter(pk=id, encrypted_script=token).update(encrypted_script=again)


@receiver(signals.pruning)
def prune(**kwargs: Any) -> None:
    for extras, owner in (
        (Application, Organization),
        (EndpointExtras, Endpoint),
        (EventTypeExtras, EventType),
    ):
        owners = owner.objects.filter(pk=models.OuterRef("pk"))
        extras.objects.filter(~models.Exists(owners)).delete()


@receiver(signals.events_erasing)
def forget_messages(event_ids: list[str], **kwargs: Any) -> None:
    sql.execute("DELETE FROM svix_messageextras WHERE event_id IN %s", [event_ids])
    sql.execute("DELETE FROM svix_messagetag WHERE event_id IN %s", [event_ids])


@receiver(signals.pruning)
def prune_messages(cutoff: datetime, **kwargs: Any) -> None:
    is_orphan = ~models.Exists(Event.objects.filter(id=models.OuterRef("event_id")))
    for rows in (MessageExtras.objects, MessageTag.objects):
        rows.filter(is_orphan, event_id__lt=ids.first_event_id_at(cutoff)).delete()


@receiver(signals.pruning)
def expunge_expired(**kwargs: Any) -> None:
    from deliveries.actions import expunging  # Not while the models load.

    deadline = time.monotonic() + EXPUNGING_SECONDS
    due = MessageExtras.objects.filter(expunge_at__lte=sql.now()).order_by("expunge_at")
    while chunk := list(due.values_list("event_id", flat=True)[:EXPUNGED_AT_ONCE]):
        expunging.expunge_data(chunk)
        MessageExtras.objects.filter(event_id__in=chunk).update(expunge_at=None)
        if time.monotonic() > deadline:
            return
