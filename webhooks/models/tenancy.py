"""References to an organization that also take a host's own tenant, or its key."""

from typing import Any, Self, TypeVar

from django.db import models
from django.db.models.fields.related_descriptors import ForwardManyToOneDescriptor

from webhooks import tenant_keys

M = TypeVar("M", bound=models.Model)


class TenantDescriptor(ForwardManyToOneDescriptor):
    def __set__(self, instance: models.Model, value: Any) -> None:
        if value is None or tenant_keys.is_organization(value):
            super().__set__(instance, value)
        else:
            setattr(instance, self.field.attname, tenant_keys.organization_id(value))


class OrganizationKey(models.ForeignKey):
    forward_related_accessor_class = TenantDescriptor

    def get_default(self) -> Any:
        return tenant_keys.fallback() if self.has_default() else None

    def validate(self, value: Any, model_instance: Any) -> None:
        if self.has_default():
            tenant_keys.require_unless_optional(value)
        super().validate(value, model_instance)

    def deconstruct(self) -> Any:
        """It is the same column, so migrations need not know."""
        name, _, args, kwargs = super().deconstruct()
        return name, "django.db.models.ForeignKey", args, kwargs


class OwnedQuerySet(models.QuerySet[M]):
    """`get`, `get_or_create` and the like go through `filter` too."""

    def filter(self, *conditions: Any, **lookups: Any) -> Self:
        return super().filter(*conditions, **_by_id(lookups))

    def exclude(self, *conditions: Any, **lookups: Any) -> Self:
        return super().exclude(*conditions, **_by_id(lookups))


def _by_id(lookups: dict[str, Any]) -> dict[str, Any]:
    if "organization" in lookups:
        lookups["organization"] = tenant_keys.organization_id(lookups["organization"])
    if isinstance(many := lookups.get("organization__in"), list | tuple | set):
        lookups["organization__in"] = [tenant_keys.organization_id(each) for each in many]
    return lookups
