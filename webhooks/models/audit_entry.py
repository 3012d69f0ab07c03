from datetime import datetime, timedelta
from typing import Any, Self

from django.db import models
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.utils import timezone

from webhooks import ids, signals
from webhooks.conf import conf
from webhooks.errors import Conflict
from webhooks.models.fields import JSONTextField, NameField
from webhooks.models.organization import Organization

PRUNE_CHUNK = 2000
APPEND_ONLY = "An entry of the audit log cannot be changed or deleted."


def id_at(moment: datetime) -> str:
    return f"aud_{ids.uuid_at(moment).hex}"


def first_id_at(moment: datetime) -> str:
    return f"aud_{ids.first_uuid_at(moment).hex}"


class ActorType(models.TextChoices):
    OPERATOR_KEY = "operator_key", "Operator's API key"
    ORGANIZATION_KEY = "organization_key", "API key"
    ADMIN_USER = "admin_user", "Admin user"
    PORTAL_USER = "portal_user", "Portal user"


#: Everyone else is the operator, whose names and addresses a customer does not learn.
CUSTOMERS = (ActorType.ORGANIZATION_KEY, ActorType.PORTAL_USER)


class AuditQuerySet(models.QuerySet["AuditEntry"]):
    def since(self, moment: datetime) -> Self:
        return self.filter(id__gte=first_id_at(moment))

    def until(self, moment: datetime) -> Self:
        return self.filter(id__lt=first_id_at(moment))

    def visible_to(self, organization: Organization) -> Self:
        """An organization does not inherit the entries of an erased one that had its id."""
        return self.filter(organization_id=organization.id).since(organization.created_at)


def by_actor(id: str, *, for_operator: bool) -> models.Q:
    """A customer's search must not confirm an operator's name."""
    named = models.Q(actor_id=id)
    return named if for_operator else named & models.Q(actor_type__in=CUSTOMERS)


class AuditEntry(models.Model):
    """One thing that someone did. It names rows without referring to them, and so outlives them."""

    id = NameField(primary_key=True, max_length=40, editable=False)
    created_at = models.DateTimeField()
    action = NameField(max_length=100, help_text="The kind of subject and a verb: endpoint.rotate.")
    organization_id = NameField(max_length=128, null=True)
    subject_id = NameField(max_length=200, blank=True)
    subject_name = models.CharField(max_length=200, blank=True)
    actor_type = models.CharField(max_length=20, choices=ActorType)
    actor_id = NameField(max_length=200, blank=True)
    actor_name = models.CharField(max_length=200, blank=True)
    address = models.CharField(max_length=200, blank=True)
    changes = JSONTextField(default=dict)
    details = JSONTextField(default=dict)

    objects = AuditQuerySet.as_manager()

    class Meta:
        verbose_name = "audit log entry"
        verbose_name_plural = "audit log"
        default_permissions = ("view",)
        indexes = [
            models.Index(fields=["organization_id", "id"], name="audit_of_organization"),
            models.Index(fields=["action", "id"], name="audit_of_action"),
            models.Index(fields=["subject_id", "id"], name="audit_of_subject"),
            models.Index(fields=["actor_id", "id"], name="audit_of_actor"),
        ]

    def __str__(self) -> str:
        return self.id

    @property
    def is_by_customer(self) -> bool:
        return self.actor_type in CUSTOMERS

    def save(self, **kwargs: Any) -> None:
        if not self._state.adding:
            raise Conflict(APPEND_ONLY)
        self.created_at = self.created_at or timezone.now()
        self.id = self.id or id_at(self.created_at)
        super().save(**kwargs | {"force_insert": True})

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        raise Conflict(APPEND_ONLY)


@receiver(post_delete, sender=Organization)
def forget_customer(instance: Organization, **kwargs: Any) -> None:
    """Erase the customer's data and keep the actions, so that no operator can hide theirs."""
    entries = AuditEntry.objects.filter(organization_id=instance.id)
    entries.update(subject_name="", changes={}, details={})
    entries.filter(actor_type__in=CUSTOMERS).update(actor_id="", actor_name="", address="")


@receiver(signals.pruning)
def prune(**kwargs: Any) -> None:
    kept = timedelta(days=min(conf().audit_retention_days, 36500))
    old = AuditEntry.objects.until(timezone.now() - kept).order_by("id")
    while chunk := list(old.values_list("id", flat=True)[:PRUNE_CHUNK]):
        AuditEntry.objects.filter(id__range=(chunk[0], chunk[-1])).delete()
