"""Naming an organization by whatever a host project has at hand."""

from typing import Any
from uuid import UUID

from django.core.exceptions import ImproperlyConfigured
from django.db.models import Model

from webhooks.conf import conf
from webhooks.errors import invalid

#: An organization or a host's own tenant: the instance, or its primary key.
Tenant = str | int | UUID | Model
DEFAULT, SYSTEM = "default", "system"

_model: type[Model] | None = None


def declare_model(model: type[Model]) -> None:
    global _model
    if _model and _model._meta.label != model._meta.label:
        raise ImproperlyConfigured(
            f"Organizations already follow {_model._meta.label}. "
            f"The keys of {model._meta.label} would name the same organizations."
        )
    _model = model


def organization_id(tenant: Any) -> Any:
    """Anything that is not a `Tenant` comes back as it is, for the caller to refuse."""
    if not hasattr(tenant, "pk"):
        is_key = isinstance(tenant, int | UUID) and not isinstance(tenant, bool)
        return str(tenant) if is_key else tenant
    name = tenant.__class__.__name__  # Not `type`: Django wraps `request.user` in a lazy object.
    if tenant.pk is None:
        raise invalid(f"This {name} has not been saved, so it has no key.")
    key = str(tenant.pk)
    if isinstance(tenant, Model) and not is_organization(tenant):
        # An order's key would name some other customer.
        if _model and not isinstance(tenant, _model._meta.concrete_model or _model):
            raise invalid(f"An organization is named by a {_model.__name__}, and not by a {name}.")
        if key == SYSTEM:  # Its endpoints hear about every other organization.
            raise invalid(f"The key of this {name} is {key!r}, which Tenterhook keeps for itself.")
    return key


def fallback() -> str | None:
    """The organization of an event or endpoint that names none, if it may have one."""
    return None if conf().require_organization else DEFAULT


def require_unless_optional(tenant: Any) -> None:
    if tenant is None and not fallback():
        cause = "Name the organization, since WEBHOOKS_REQUIRE_ORGANIZATION is on."
        raise invalid(cause, "required")


def require_named(tenant: Any) -> None:
    """In a project with tenants, refuse an event that names none. `default` must not get it."""
    require_unless_optional(tenant)
    if tenant is None and _model:
        raise invalid(f'Name a {_model.__name__}, or "{DEFAULT}" for an event that is nobody\'s.')


def is_organization(value: Any) -> bool:
    concrete = getattr(getattr(value, "_meta", None), "concrete_model", None)
    return concrete is not None and concrete._meta.label == "webhooks.Organization"
