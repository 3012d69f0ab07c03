"""A host's decision about one request: whose portal it is, and whether it may be changed."""

from contextlib import suppress
from dataclasses import KW_ONLY, dataclass

from django.core.exceptions import ValidationError

from webhooks.errors import quote
from webhooks.models import Organization
from webhooks.models.fields import validate_name
from webhooks.tenant_keys import Tenant, organization_id


class NoOrganization(Exception):
    """The host granted access to an organization that has no portal."""


@dataclass(frozen=True)
class Access:
    #: An `Organization`, an instance of the host's own model, or the key of either.
    organization: Tenant
    _: KW_ONLY
    #: The visitor can see every page, change or send nothing, and sees only the host of a URL.
    read_only: bool = False
    #: The profile of the endpoints that the visitor adds. None is the organization's default.
    profile: str | None = None

    def find_organization(self) -> Organization:
        try:
            id = organization_id(self.organization)
        except ValidationError as error:
            raise NoOrganization(error.messages[0]) from None
        if id == Organization.SYSTEM:
            raise NoOrganization("The system organization has no portal.")
        with suppress(Organization.DoesNotExist):
            if _is_name(id):
                return Organization.objects.of(id)
        raise NoOrganization(f"There is no organization with the id {quote(id)}.")


def _is_name(id: object) -> bool:
    """A key may come straight from a URL, with characters that the database would refuse."""
    try:
        validate_name(id if isinstance(id, str) else "")
    except ValidationError:
        return False
    return True
