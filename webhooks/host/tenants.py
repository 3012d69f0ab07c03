"""Following a project's own tenant model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

from django.db import models
from django.db.models.signals import post_delete, post_save

from webhooks import tenant_keys
from webhooks.host import guarding

Source = str | Callable[[Any], Any] | None

follower: "TenantSource | None" = None


def sync_organizations(
    model: type[models.Model], *, name: Source = str, email: Source = None, plan: Source = None
) -> None:
    """Give each instance of the model an organization, whose id is its primary key.

    `name`, `email` and `plan` are each an attribute's name or a function of the instance. One that
    is None is left to the admin. Deleting an instance deletes its organization.
    """
    global follower
    tenant_keys.declare_model(model)
    given = {"name": name, "email": email, "plan_id": plan}
    follower = TenantSource(model, {column: source for column, source in given.items() if source})
    post_save.connect(_on_save, sender=model)
    post_delete.connect(_on_delete, sender=model)


@dataclass
class TenantSource:
    model: type[models.Model]
    #: By the organization's column.
    sources: dict[str, str | Callable[[Any], Any]]

    def read(self, tenant: models.Model) -> dict[str, Any]:
        values = {
            column: attrgetter(source)(tenant) if isinstance(source, str) else source(tenant)
            for column, source in self.sources.items()
        }
        return values | {"id": tenant_keys.organization_id(tenant)}

    def is_untouched_by(self, update_fields: frozenset[str]) -> bool:
        """Only a source that is a column of the model can be known not to have changed."""
        columns = {field.name for field in self.model._meta.concrete_fields}
        return all(source in columns - update_fields for source in self.sources.values())


def _on_save(instance: models.Model, using: str, update_fields: Any, **kwargs: Any) -> None:
    from webhooks.host import organizations

    assert follower
    if update_fields is None or not follower.is_untouched_by(update_fields):
        consequence = f"The organization of {instance._meta.label} {instance.pk} is out of date"
        with guarding.logging_failure(consequence):
            store = partial(organizations.store, [follower.read(instance)])
            guarding.with_the_row(using, consequence, store)


def _on_delete(instance: models.Model, using: str, **kwargs: Any) -> None:
    from webhooks.host import organizations

    consequence = f"The organization of {instance._meta.label} {instance.pk} was not deleted"
    guarding.with_the_row(using, consequence, partial(organizations.remove, str(instance.pk)))
