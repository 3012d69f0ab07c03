"""The fields that Svix has and our models lack. Only objects saved through its API have a row.

The references have no constraint, so that a version without these tables can still delete. What it
leaves behind is never found, and is pruned.
"""

from contextlib import suppress
from typing import Any

from django.db import models
from django.dispatch import receiver
from django.utils import timezone

from webhooks import signals
from webhooks.encryption import WrongKey, decrypt, encrypt
from webhooks.models import Endpoint, EventType, Organization
from webhooks.models.fields import JSONTextField, NameField

MAX_UID = 256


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
