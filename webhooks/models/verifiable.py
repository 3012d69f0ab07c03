"""Whether an endpoint receives events: its health, its disabling, and its URL's verification.

Until the URL has proved that it wants events, the endpoint is disabled with a reason of its own. So
routing, workers and replays need to know nothing of verification, nor does an earlier release.
"""

from datetime import datetime
from typing import Any

from django.db import models, transaction
from django.utils import timezone

from webhooks import signals
from webhooks.conf import conf
from webhooks.endpoints import ownership
from webhooks.errors import Conflict
from webhooks.models.addressed import Addressed
from webhooks.models.health import Health

STATE = (
    *("verification", "verification_error", "verified_at", "request_origin", "allowed_rate"),
    *("enabled", "disabled_reason", "disabled_at"),
)


class Verification(models.TextChoices):
    PENDING = "pending", "Not verified yet"
    CHALLENGE = "challenge", "It passed the Standard Webhooks challenge"
    HANDSHAKE = "handshake", "It agreed in the CloudEvents handshake"
    VOUCHED = "vouched", "An operator vouched for it"


def _text(**options: Any) -> Any:
    return models.TextField(blank=True, default="", db_default="", editable=False, **options)


class Verifiable(Addressed):
    class DisabledReason(models.TextChoices):
        MANUAL = "manual", "It was disabled by hand"
        FAILURES = "consecutive_failures", "Too many deliveries in a row ran out of retries"
        FAILING = "failing_too_long", "Every attempt failed for 5 days"
        GONE = "gone", "It responded with 410 Gone"
        UNVERIFIED = "unverified", "Its URL has not been verified"
        DEAD_URL = "dead_url", "The chat service no longer accepts its URL"

    enabled = models.BooleanField(default=True, editable=False)
    disabled_reason = models.CharField(
        max_length=24, choices=DisabledReason, blank=True, editable=False
    )
    disabled_at = models.DateTimeField(null=True, editable=False)
    verification = _text(choices=Verification, help_text="Empty if none was ever needed.")
    verification_error = _text(help_text="Why the latest attempt failed, as `error: detail`.")
    verified_at = models.DateTimeField(null=True, editable=False)
    request_origin = _text(help_text="The name that the handshake agreed to.")
    allowed_rate = models.FloatField(
        null=True, editable=False, help_text="Requests per second that the handshake agreed to."
    )

    class Meta:
        abstract = True

    @property
    def health_record(self) -> Health:
        """Blank until the first attempt. Use `select_related("stored_health")` for lists."""
        return getattr(self, "stored_health", None) or Health()

    @property
    def health(self) -> str:
        if not self.enabled:
            return Health.State.DISABLED
        return Health.State.UNHEALTHY if self.health_record.failing_since else Health.State.HEALTHY

    @property
    def consecutive_failures(self) -> int:
        return self.health_record.consecutive_failures

    @property
    def is_failing_within_retries(self) -> bool:
        """Unhealthy, though no delivery has failed for good. Pages explain that."""
        return self.health == Health.State.UNHEALTHY and not self.consecutive_failures

    @property
    def last_success_at(self) -> datetime | None:
        return self.health_record.last_success_at

    @property
    def last_error(self) -> str | None:
        return self.health_record.last_error or None

    @property
    def must_be_verified(self) -> bool:
        return self.verification == Verification.PENDING and bool(conf().verify_endpoints)

    @property
    def is_only_unverified(self) -> bool:
        """Disabled, and for no other reason."""
        return self.disabled_reason == self.DisabledReason.UNVERIFIED

    def require_verified(self) -> None:
        if self.must_be_verified:
            raise Conflict(f"The URL of {self.pk} has not been verified. Verify it first.")

    @transaction.atomic
    def enable(self) -> None:
        """Take deliveries again, with a clean bill of health."""
        self._lock()
        self.require_verified()
        if self.verification == Verification.PENDING:  # The setting has been turned off since.
            self._set_verification("")
        self.enabled, self.disabled_reason, self.disabled_at = True, "", None
        self._write(*STATE)
        self._forget_failures()

    @transaction.atomic
    def disable(self, reason: str = DisabledReason.MANUAL) -> None:
        """Take no new deliveries, and skip those that wait."""
        self._lock()
        if self.enabled or (self.is_only_unverified and reason == self.DisabledReason.MANUAL):
            self.enabled, self.disabled_reason, self.disabled_at = False, reason, timezone.now()
            self._write("enabled", "disabled_reason", "disabled_at")
            signals.endpoint_disabling.send(self._meta.concrete_model, endpoint=self)

    @transaction.atomic
    def vouch(self) -> None:
        """Take an operator's word for the URL as this instance has it, if it needs a proof.

        In the transaction that creates the endpoint, this also keeps the challenge from being sent.
        """
        seen = self.url, self.encrypted_url
        self._lock()
        if not self.has_url(*seen):
            raise Conflict("The URL has changed meanwhile. Check the new one first.")
        if self.verification == Verification.PENDING:
            self.accept_proof(Verification.VOUCHED)

    def accept_proof(self, method: str, origin: str = "", rate: float | None = None) -> None:
        """Call with the row locked."""
        self._set_verification(method)
        self.verified_at, self.request_origin, self.allowed_rate = timezone.now(), origin, rate
        self._write(*STATE)

    def _follow_url(self) -> None:
        """Call when the URL is new. What an earlier one proved no longer counts."""
        is_asked = conf().verify_endpoints
        if is_asked and ownership.needs_proof(self._whole_url):
            self._set_verification(Verification.PENDING)
        elif is_asked or self.verification != Verification.PENDING:
            self._set_verification("")

    def _set_verification(self, state: str) -> None:
        self.verification, self.verification_error, self.request_origin = state, "", ""
        self.verified_at = self.allowed_rate = None
        if state != Verification.PENDING:
            if self.is_only_unverified:
                self.enabled, self.disabled_reason, self.disabled_at = True, "", None
        elif self.enabled:
            self.enabled, self.disabled_at = False, timezone.now()
            self.disabled_reason = self.DisabledReason.UNVERIFIED
            self._forget_failures()  # Those of the old URL say nothing of the new one.

    def _forget_failures(self) -> None:
        Health.objects.filter(endpoint=self.pk).update(consecutive_failures=0, failing_since=None)
