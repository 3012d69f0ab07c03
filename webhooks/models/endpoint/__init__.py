"""An endpoint: its columns, and what can be done with it. Its parts' rules are beside it."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models, transaction
from django.utils import timezone

from webhooks import ids, signals, subscriptions
from webhooks.conf import conf
from webhooks.credentials import oauth2
from webhooks.endpoints import connectors, kinds, redaction, scripts, urls
from webhooks.errors import invalid
from webhooks.models.endpoint import address, authentication, batching, config, keys, saving, status
from webhooks.models.endpoint.authentication import Credential
from webhooks.models.endpoint.keys import DEFAULT_GRACE, ENCRYPTED_FIELDS, MAX_GRACE, Secret
from webhooks.models.endpoint.sealed import Sealed
from webhooks.models.endpoint.status import EndpointManager, EndpointQuerySet, Verification
from webhooks.models.fields import JSONTextField, NameField, no_nul, not_nan
from webhooks.models.filter_field import FilterField
from webhooks.models.health import Health
from webhooks.models.idempotent_request import IdempotentRequest
from webhooks.models.organization import Organization
from webhooks.models.pausing import Pausable
from webhooks.models.profile import Profile, is_chosen, timeout_validators, validate_retry_schedule
from webhooks.models.tenancy import OrganizationKey
from webhooks.subscriptions import filters

__all__ = ["DEFAULT_GRACE", "MAX_GRACE", "Endpoint", "EndpointQuerySet"]

MIN_RATE, MAX_RATE = 0.001, 100_000


def all_events() -> list[str]:
    return [subscriptions.EVERYTHING]


def validate_metadata(value: Any) -> None:
    if not isinstance(value, dict):
        raise invalid("Use a JSON object.")


def reasons() -> list[tuple[str, Any]]:
    """A function, so that a new reason needs no migration."""
    return Endpoint.DisabledReason.choices


def _text(**options: Any) -> Any:
    return models.TextField(blank=True, default="", db_default="", editable=False, **options)


class Endpoint(Pausable):
    """A destination and what it subscribes to. Saving validates, and writes only what changed.

    Assign `url`, `secret`, `headers` and `credentials` as they were typed. Validation encrypts
    what is secret in them, and a masked value that is assigned back keeps what is stored.
    """

    class DisabledReason(models.TextChoices):
        MANUAL = "manual", "It was disabled by hand"
        FAILURES = "consecutive_failures", "Too many deliveries in a row ran out of retries"
        FAILING = "failing_too_long", "Every attempt failed for 5 days"
        GONE = "gone", "It responded with 410 Gone"
        UNVERIFIED = "unverified", "Its URL has not been verified"
        DEAD_URL = "dead_url", "The chat service no longer accepts its URL"
        MISSING = "missing", "Its destination no longer exists"

    id = NameField(primary_key=True, max_length=40, default=ids.new_endpoint_id, editable=False)
    organization = OrganizationKey(
        Organization, models.CASCADE, default=Organization.DEFAULT, related_name="endpoints"
    )
    kind = models.CharField(max_length=32, default=kinds.HTTP, db_default=kinds.HTTP)
    config = JSONTextField(null=True, blank=True, max_bytes=8192)
    url = models.CharField("URL", max_length=urls.MAX_LENGTH + len(urls.MASK))
    #: A chat service's name, `none` if that was chosen, or else empty.
    connector = models.CharField(
        max_length=16, choices=connectors.CHOICES, blank=True, default="", db_default=""
    )
    description = models.CharField(max_length=1000, blank=True, validators=[no_nul])
    events = JSONTextField(default=all_events, blank=True, max_bytes=256 * 1024)
    profile = models.ForeignKey(
        Profile, models.SET_DEFAULT, default=Profile.UNCHOSEN, related_name="endpoints"
    )
    timeout_seconds = models.PositiveSmallIntegerField(
        null=True,
        blank=True,
        validators=timeout_validators,
        help_text="Leave it empty for the profile's timeout.",
    )
    retry_schedule = JSONTextField(
        null=True,
        blank=True,
        validators=[validate_retry_schedule],
        help_text="Seconds to wait before each retry. Leave it empty for the profile's schedule.",
    )
    #: In addition to 2xx.
    success_statuses = JSONTextField(null=True, blank=True)
    rate_limit = models.FloatField(
        null=True,
        blank=True,
        validators=[MinValueValidator(MIN_RATE), MaxValueValidator(MAX_RATE), not_nan],
        help_text="Requests per second at most.",
    )
    ordered = models.BooleanField(
        default=False, help_text="Send one at a time, in the order in which events were accepted."
    )
    filter = FilterField(
        null=True,
        blank=True,
        max_bytes=8192,
        validators=[filters.validate],
        help_text="Only events whose data matches are sent.",
    )
    channels = JSONTextField(
        null=True, blank=True, help_text="Only events on one of these channels are sent."
    )
    ca_certificate = models.TextField("CA certificate", blank=True, default="", db_default="")
    certificates_expire_at = models.DateTimeField(null=True, editable=False)
    metadata = JSONTextField(
        default=dict, blank=True, max_bytes=8192, validators=[validate_metadata]
    )
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)
    deleted_at = models.DateTimeField(null=True, editable=False)

    enabled = models.BooleanField(default=True, editable=False)
    disabled_reason = models.CharField(max_length=24, choices=reasons, blank=True, editable=False)
    disabled_at = models.DateTimeField(null=True, editable=False)
    verification = _text(choices=Verification, help_text="Empty if none was ever needed.")
    verification_error = _text(help_text="Why the latest attempt failed, as `error: detail`.")
    verified_at = models.DateTimeField(null=True, editable=False)
    request_origin = _text(help_text="The name that the handshake agreed to.")
    allowed_rate = models.FloatField(
        null=True, editable=False, help_text="Requests per second that the handshake agreed to."
    )

    encrypted_secrets = JSONTextField(default=list, editable=False)  # oldest first
    encrypted_headers = JSONTextField(default=dict, editable=False)  # name: ciphertext
    #: The URL's or the kind's.
    encrypted_credentials = batching.CredentialsField(blank=True, editable=False)
    encrypted_url = _text()  # a connector's, which is a credential as a whole
    encrypted_transformation = _text()
    encrypted_oauth2 = _text()
    encrypted_client_certificate = _text()

    paused_at = models.DateTimeField(null=True, editable=False)
    paused_by = models.TextField(blank=True, default="", db_default="", editable=False)
    paused_by_customer = models.BooleanField(default=False, db_default=False, editable=False)
    resumed_at = models.DateTimeField(null=True, editable=False)
    batch = JSONTextField(null=True, blank=True)

    transformation = Sealed(scripts.clean)
    oauth2 = Credential(oauth2.clean, oauth2.masked)
    client_certificate = Credential(
        authentication.clean_certificate, authentication.masked_certificate
    )

    #: Whether a move between HMAC and Ed25519 has just given it a new secret or key pair.
    was_rekeyed = False
    #: Known only to the instance that has added a polling endpoint.
    polling_key: str | None = None
    #: Set it before saving a customer's edit, which may not take stored headers to another origin.
    is_edited_by_customer = False
    #: Set it to have a chat service's URL encrypted even if its connector is `none`.
    hides_chat_url = False
    # These describe an edit that has not been stored yet.
    _typed: dict[str, Any] = {}
    _new_secret: object = None
    _new_headers: object = None
    _new_credentials: Any = None
    _masked_url, _is_connector_chosen = "", False

    objects = EndpointManager.from_queryset(EndpointQuerySet)()
    with_deleted = models.Manager()

    class Meta:
        constraints = [
            # Claims divide by it, for many endpoints in one transaction.
            models.CheckConstraint(
                condition=models.Q(rate_limit__range=(MIN_RATE, MAX_RATE)), name="usable_rate_limit"
            )
        ]
        permissions = [
            ("authenticate_endpoint", "Can change how an endpoint authenticates"),
            ("test_endpoint", "Can send a test to an endpoint"),
            ("enable_endpoint", "Can enable an endpoint"),
            ("disable_endpoint", "Can disable an endpoint"),
            ("rotate_endpoint", "Can rotate an endpoint's secret"),
            ("replay_endpoint", "Can replay an endpoint's events"),
            ("challenge_endpoint", "Can ask an endpoint's URL for its verification"),
            ("vouch_endpoint", "Can vouch for an endpoint's URL"),
            ("pause_endpoint", "Can pause an endpoint"),
            ("resume_endpoint", "Can resume an endpoint"),
        ]

    def __str__(self) -> str:
        # It reaches logs, messages and the admin's history, where no token of the URL belongs.
        if not self.has_address:
            return f"{kinds.get(self.kind).label} endpoint {self.id}"
        return redaction.name(self.id, self.url)

    @property
    def has_address(self) -> bool:
        """A kind that has none, such as polling, stores a placeholder as its URL."""
        return not self.url.endswith(kinds.NO_ADDRESS) or self.kind == kinds.HTTP

    @property
    def destination(self) -> kinds.Kind:
        """Its kind, or its chat service's."""
        return kinds.of(self.kind, self.connector, self.url)

    @property
    def chat_service(self) -> connectors.Service | None:
        return connectors.service_of(self.connector, self.url)

    @property
    def chosen_connector(self) -> str:
        """Empty where the URL decides. One that is assigned here outlasts a change of the URL."""
        return "" if self.connector == connectors.recognize(self.url) else str(self.connector)

    @chosen_connector.setter
    def chosen_connector(self, name: str) -> None:
        self.connector, self._is_connector_chosen = name, True

    @property
    def credentials(self) -> dict[str, Any]:
        return config.masked(self.encrypted_credentials)

    @credentials.setter
    def credentials(self, value: dict[str, Any]) -> None:
        self._new_credentials = value

    @property
    def headers(self) -> dict[str, str]:
        return dict.fromkeys(self.encrypted_headers, urls.MASK)

    @headers.setter
    def headers(self, value: dict[str, str]) -> None:
        self._new_headers = value

    @property
    def secret(self) -> Secret:
        """The current signing secret. None for a key pair, whose private key nobody is given."""
        return keys.current(self)

    @secret.setter
    def secret(self, value: str | None) -> None:
        self._new_secret = value

    @property
    def public_keys(self) -> list[str]:
        """Those of the live key pairs, newest first. Empty where the profile signs with HMAC."""
        return keys.public(self)

    @property
    def public_key(self) -> str | None:
        return next(iter(self.public_keys), None)

    @property
    def grace_ends_at(self) -> datetime | None:
        """When the last of the old secrets stops signing, if any still does."""
        return keys.grace_ends_at(self)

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

    @property
    def paused_row(self) -> Pausable | None:
        """Use `select_related("organization")` for lists."""
        return super().paused_row or self.organization.paused_row

    has_url = address.has_url
    rotate_secret, reencrypt = keys.rotate, keys.reencrypt
    enable, disable, vouch = status.enable, status.disable, status.vouch
    require_verified, accept_proof = status.require_verified, status.accept_proof

    def settle_profile(self) -> None:
        """A new endpoint that names no profile gets the default, and keeps it from then on."""
        if self._state.adding and not is_chosen(self.profile_id):
            self.profile = Profile.objects.default(self.organization_id)

    def clean_fields(self, exclude: Any = None) -> None:
        self.settle_profile()
        self.metadata = {} if self.metadata is None else self.metadata
        if "config" not in (exclude or ()):
            config.clean(self)
        super().clean_fields(exclude)
        saving.clean_parts(self, exclude or ())
        if "batch" not in (exclude or ()) and self.organization_id:
            batching.clean(self)

    def clean(self) -> None:
        if self._state.adding and self.organization_id:
            self.organization.require_place_for_endpoint()
        elif self._stored.get("organization_id", self.organization_id) != self.organization_id:
            raise ValidationError("An endpoint cannot move to another organization.")

    def save(self, **kwargs: Any) -> None:
        if (named := kwargs.get("update_fields")) is not None:
            named = kwargs["update_fields"] = list(named)
            if not named:
                return
        self.clean_fields()
        batching.require_current_workers(self)
        with transaction.atomic():
            if self._state.adding:
                # Creations are serialized, so that the plan's cap holds exactly.
                self.organization = Organization.objects.select_for_update(no_key=True).get(
                    pk=self.organization_id
                )
                self.clean()
                status.follow_url(self)
                super().save(**kwargs)
                self._remember()
                if self.batch:
                    batching.mark(self)
                has_new_url = True
                if self.paused:
                    signals.pause_changed.send(Pausable, subject=self)
            else:
                self.clean()
                has_new_url = saving.update(self, named)
            if has_new_url and self.must_be_verified:
                signals.endpoint_unverified.send(Endpoint, endpoint=self)
        self._typed = {}

    @transaction.atomic
    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        """Stop deliveries and destroy the secrets. The row stays as long as its log does."""
        self.enabled, self.deleted_at = False, timezone.now()
        keys.destroy(self)
        self._write("enabled", "deleted_at", *ENCRYPTED_FIELDS)
        IdempotentRequest.objects.filter(subject=self.id).delete()
        return 1, {self._meta.label: 1}

    def _remember(self, only: Any = None) -> None:
        super()._remember(only)
        if only is None or "url" in only:
            self._masked_url, self._is_connector_chosen = "", False

    def _write(self, *fields: str) -> None:
        self.updated_at = timezone.now()
        # The manager leaves deleted endpoints out, so that a late edit cannot restore secrets.
        super()._write(*fields, "updated_at")
        if "batch" in fields or "encrypted_credentials" in fields:
            batching.mark(self)
        signals.endpoint_changed.send(Endpoint, endpoint=self)
