"""Finding endpoints."""

from typing import TYPE_CHECKING, Self

from django.db import models

from webhooks.conf import conf
from webhooks.models.endpoint.status import Verification
from webhooks.models.health import Health
from webhooks.models.tenancy import OwnedQuerySet

if TYPE_CHECKING:
    from webhooks.models.endpoint import Endpoint  # noqa: F401 - the base classes name it


class EndpointQuerySet(OwnedQuerySet["Endpoint"]):
    def with_health(self, health: str) -> Self:
        if health == Health.State.DISABLED:
            return self.filter(enabled=False)
        healthy = health == Health.State.HEALTHY
        return self.filter(enabled=True, stored_health__failing_since__isnull=healthy)

    def needing_attention(self) -> Self:
        """Those that are failing, or were disabled for it."""
        reasons = self.model.DisabledReason
        failing = models.Q(enabled=True, stored_health__failing_since__isnull=False)
        is_meant = models.Q(disabled_reason__in=[reasons.MANUAL, reasons.UNVERIFIED])
        return self.filter(failing | (models.Q(enabled=False) & ~is_meant))

    def allowed_to_receive(self) -> Self:
        """Without those whose URL must be verified first."""
        return self.exclude(verification=Verification.PENDING) if conf().verify_endpoints else self

    def delete(self) -> tuple[int, dict[str, int]]:
        count = sum(endpoint.delete()[0] for endpoint in list(self))
        return count, {self.model._meta.label: count}


class EndpointManager(models.Manager["Endpoint"]):
    def get_queryset(self) -> EndpointQuerySet:
        return EndpointQuerySet(self.model, using=self._db).filter(deleted_at=None)
