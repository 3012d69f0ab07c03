"""Turning a model's saves and deletes into events."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

from django.db import models
from django.db.models.signals import post_save, pre_delete

from webhooks import tenant_keys
from webhooks.host import columns, declaring, guarding
from webhooks.host.publishing import publish

Owner = str | Callable[[Any], Any] | None

#: Each by its own id, so that a second, identical call is harmless: Django may run `ready()` twice.
WATCHERS: dict[str, "Watcher"] = {}


def watch(
    model: type[models.Model],
    *,
    fields: Sequence[str],
    created: str | None = None,
    updated: str | None = None,
    deleted: str | None = None,
    organization: Owner = None,
    channels: str | Callable[[Any], Any] | None = None,
) -> None:
    """Publish an event of the named type whenever an instance is created, updated or deleted.

    Its data holds `fields` and nothing else. `organization` is the name of the attribute that
    holds the tenant or its key, or a function of the instance. With no type named, all three
    are watched as `<model>.created`, `<model>.updated` and `<model>.deleted`.

    `channels` is an attribute's name or a function too, and gives a channel, several or None.
    """
    types = {"created": created, "updated": updated, "deleted": deleted}
    if not any(types.values()):
        types = {action: f"{model._meta.model_name}.{action}" for action in types}
    named = {action: name for action, name in types.items() if name}
    watcher = Watcher(model, columns.find(model, fields), named, organization, channels)
    if WATCHERS.setdefault(f"{model._meta.label}:{named}", watcher) is not watcher:
        return
    post_save.connect(watcher.on_save, sender=model)
    if "deleted" in named:
        # In the deletion's transaction, while the row and its tenant can still be read.
        pre_delete.connect(watcher.on_delete, sender=model)
    for action, name in named.items():
        declaring.generate(name, partial(watcher.describe, action))


@dataclass(eq=False)
class Watcher:
    model: type[models.Model]
    columns: columns.Columns
    #: By action.
    types: dict[str, str]
    owner: Owner
    channels: str | Callable[[Any], Any] | None = None

    def on_save(
        self, instance: Any, created: bool, raw: bool, using: str, update_fields: Any, **kwargs: Any
    ) -> None:
        names = {name for field in self.columns.values() for name in (field.name, field.attname)}
        if not raw and (update_fields is None or names & update_fields):
            self._publish("created" if created else "updated", instance, using)

    def on_delete(self, instance: Any, using: str, **kwargs: Any) -> None:
        self._publish("deleted", instance, using)

    def describe(self, action: str) -> dict[str, Any]:
        """Nothing is required, so that old code can still publish while a deploy adds a field."""
        properties, example = columns.describe(self.columns)
        name = str(self.model._meta.verbose_name)
        return {
            "description": f"{'An' if name[:1].lower() in 'aeio' else 'A'} {name} was {action}.",
            "category": str(self.model._meta.verbose_name_plural).capitalize()[:100],
            "schema": {"type": "object", "properties": properties},
            "example": example,
        }

    def _publish(self, action: str, instance: models.Model, using: str) -> None:
        if not (type := self.types.get(action)):
            return
        consequence = f"{type} was not published for {self.model._meta.label} {instance.pk}"
        with guarding.logging_failure(consequence):
            owner = self._owner_of(instance)
            if self.owner and owner is None:
                return  # It has no tenant, and must not go to the default organization.
            data = columns.read(instance, self.columns, using)
            channels = self._channels_of(instance)
            work = partial(publish, type, data, organization=owner, channels=channels)
            guarding.with_the_row(using, consequence, work)

    def _channels_of(self, instance: models.Model) -> list[str] | None:
        if self.channels is None:
            return None
        read = attrgetter(self.channels) if isinstance(self.channels, str) else self.channels
        found = read(instance)
        several = found if isinstance(found, Iterable) and not isinstance(found, str) else [found]
        # A key, such as a project's, is often a number or a UUID.
        return [str(each) for each in several if each not in (None, "")]

    def _owner_of(self, instance: models.Model) -> Any:
        if not isinstance(self.owner, str):
            return self.owner and tenant_keys.organization_id(self.owner(instance))
        for field in self.model._meta.concrete_fields:
            # Use the foreign key's value, since loading the tenant might take a query.
            if field.name == self.owner and isinstance(field, models.ForeignKey):
                key = getattr(instance, field.attname)
                if key is not None and field.target_field.primary_key:
                    return tenant_keys.organization_id(field.related_model(pk=key))
        return tenant_keys.organization_id(attrgetter(self.owner)(instance))
