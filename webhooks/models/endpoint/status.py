"""Whether an endpoint receives events: enabling, disabling, and the verification of its URL.

An unverified endpoint is disabled with a reason of its own. So routing, workers and replays
need to know nothing of verification, nor does an earlier release.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple, Self

from django.db import models, transaction
from django.utils import timezone

from webhooks import sharing, signals
from webhooks.conf import conf
from webhooks.endpoints import ownership
from webhooks.errors import Conflict
from webhooks.models.endpoint.address import whole_url
from webhooks.models.health import Health
from webhooks.models.organization import Organization
from webhooks.models.pausing import Pausable
from webhooks.models.tenancy import OwnedQuerySet

if TYPE_CHECKING:
    from webhooks.models import Endpoint

STATE = (
    *("verification", "verification_error", "verified_at", "request_origin", "allowed_rate"),
    *("enabled", "disabled_reason", "disabled_at"),
)


class Verification(models.TextChoices):
    PENDING = "pending", "Not verified yet"
    CHALLENGE = "challenge", "It passed the Standard Webhooks challenge"
    HANDSHAKE = "handshake", "It agreed in the CloudEvents handshake"
    VOUCHED = "vouched", "An operator vouched for it"


class Disabled(NamedTuple):
    id: str
    organization_id: str
    reason: str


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

    def paused(self, paused: bool = True) -> Self:
        """Those that are paused by themselves or with their organization, or else the others."""
        running = models.Q(paused_at=None, organization__paused_at=None)
        return self.exclude(running) if paused else self.filter(running)

    def under(self, subject: Pausable) -> Self:
        """An organization's endpoints, or the one endpoint."""
        column = "organization" if isinstance(subject, Organization) else "id"
        return self.filter(**{column: subject.pk})

    def allowed_to_receive(self) -> Self:
        """Without those whose URL must be verified first."""
        return self.exclude(verification=Verification.PENDING) if conf().verify_endpoints else self

    def disable_unless_locked(self, reasons: Mapping[str, str]) -> list[str]:
        """For a worker that has their lanes, which every organization's deliveries wait for.

        So it makes a few queries for any number, and waits for no editor. Returns the ids of
        those that are now disabled. A paused one is not, since its whole queue would be skipped.
        """
        rows = self.paused(False).filter(id__in=reasons).order_by("id")
        rows = rows.select_for_update(of=["self"], no_key=True, skip_locked=True)
        found = list(rows.values_list("id", "organization_id", "enabled"))
        new = [Disabled(id, owner, str(reasons[id])) for id, owner, enabled in found if enabled]
        now = timezone.now()
        for reason in {each.reason for each in new}:
            alike = self.filter(id__in=[each.id for each in new if each.reason == reason])
            alike.update(enabled=False, disabled_reason=reason, disabled_at=now, updated_at=now)
        if new:
            signals.endpoint_disabling.send(self.model, endpoints=new)
        return [id for id, _, _ in found]

    def delete(self) -> tuple[int, dict[str, int]]:
        count = 0
        for endpoint in list(self):
            with sharing.sparing_writers():
                count += endpoint.delete()[0]
        return count, {self.model._meta.label: count}


class EndpointManager(models.Manager["Endpoint"]):
    def get_queryset(self) -> EndpointQuerySet:
        return EndpointQuerySet(self.model, using=self._db).filter(deleted_at=None)


def require_verified(endpoint: "Endpoint") -> None:
    if endpoint.must_be_verified:
        raise Conflict(f"The URL of {endpoint.pk} has not been verified. Verify it first.")


@transaction.atomic
def enable(endpoint: "Endpoint") -> None:
    """Take deliveries again, and forget the failures."""
    endpoint._lock()
    require_verified(endpoint)
    if endpoint.verification == Verification.PENDING:  # The setting has been turned off since.
        _change_to(endpoint, "")
    endpoint.enabled, endpoint.disabled_reason, endpoint.disabled_at = True, "", None
    endpoint._write(*STATE)
    _forget_failures(endpoint)


@transaction.atomic
def disable(endpoint: "Endpoint", reason: str = "manual") -> None:
    """Take no new deliveries, and skip those that wait."""
    endpoint._lock()
    is_manual = reason == endpoint.DisabledReason.MANUAL
    if endpoint.enabled or (endpoint.is_only_unverified and is_manual):
        endpoint.enabled, endpoint.disabled_at = False, timezone.now()
        endpoint.disabled_reason = reason
        endpoint._write("enabled", "disabled_reason", "disabled_at")
        disabled = Disabled(endpoint.id, endpoint.organization_id, str(reason))
        signals.endpoint_disabling.send(endpoint._meta.concrete_model, endpoints=[disabled])


@transaction.atomic
def vouch(endpoint: "Endpoint") -> None:
    """Take an operator's word for the URL as this instance has it, if it needs a proof.

    In the transaction that creates the endpoint, this also keeps the challenge from being sent.
    """
    seen = endpoint.url, endpoint.encrypted_url
    endpoint._lock()
    if not endpoint.has_url(*seen):
        raise Conflict("The URL has changed meanwhile. Check the new one first.")
    if endpoint.verification == Verification.PENDING:
        accept_proof(endpoint, Verification.VOUCHED)


def accept_proof(
    endpoint: "Endpoint", method: str, origin: str = "", rate: float | None = None
) -> None:
    """Call with the row locked."""
    _change_to(endpoint, method)
    endpoint.verified_at = timezone.now()
    endpoint.request_origin, endpoint.allowed_rate = origin, rate
    endpoint._write(*STATE)


def follow_url(endpoint: "Endpoint") -> None:
    """Call when the URL is new. What an earlier one proved no longer counts."""
    _forget_failures(endpoint)  # Those of the old URL say nothing of the new one.
    is_asked = conf().verify_endpoints and endpoint.destination.takes_url
    if is_asked and ownership.needs_proof(whole_url(endpoint)):
        _change_to(endpoint, Verification.PENDING)
    elif is_asked or endpoint.verification != Verification.PENDING:
        _change_to(endpoint, "")


def _change_to(endpoint: "Endpoint", state: str) -> None:
    endpoint.verification, endpoint.verification_error, endpoint.request_origin = state, "", ""
    endpoint.verified_at = endpoint.allowed_rate = None
    if state != Verification.PENDING:
        if endpoint.is_only_unverified:
            endpoint.enabled, endpoint.disabled_reason, endpoint.disabled_at = True, "", None
    elif endpoint.enabled:
        endpoint.enabled, endpoint.disabled_at = False, timezone.now()
        endpoint.disabled_reason = endpoint.DisabledReason.UNVERIFIED


def _forget_failures(endpoint: "Endpoint") -> None:
    Health.objects.filter(endpoint=endpoint.pk).update(consecutive_failures=0, failing_since=None)
