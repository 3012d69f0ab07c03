from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models, transaction
from django.utils import timezone

from webhooks import ids, signals, subscriptions
from webhooks.endpoints import redaction, scripts
from webhooks.errors import blame, invalid
from webhooks.models import authentication
from webhooks.models.addressed import URL_FIELDS
from webhooks.models.confidential import ENCRYPTED_FIELDS, Secret
from webhooks.models.endpoint_queries import EndpointManager as EndpointManager
from webhooks.models.endpoint_queries import EndpointQuerySet as EndpointQuerySet
from webhooks.models.event_type import EventType
from webhooks.models.fields import JSONTextField, NameField, no_nul, not_nan
from webhooks.models.idempotent_request import IdempotentRequest
from webhooks.models.organization import Organization
from webhooks.models.profile import Profile, is_chosen, timeout_validators, validate_retry_schedule
from webhooks.models.sealed import Sealed
from webhooks.models.tenancy import OrganizationKey
from webhooks.models.verifiable import STATE, Verifiable
from webhooks.subscriptions import channels, filters

DEFAULT_GRACE = 24 * 3600
MAX_GRACE = 30 * 24 * 3600
MIN_RATE, MAX_RATE = 0.001, 100_000


def all_events() -> list[str]:
    return [subscriptions.EVERYTHING]


def validate_metadata(value: Any) -> None:
    if not isinstance(value, dict):
        raise invalid("Use a JSON object.")


class Endpoint(Verifiable):
    """A URL and what it subscribes to. Saving validates, and writes only what changed.

    Each base builds on the last: `Confidential` has the secrets, `Addressed` the URL, and
    `Verifiable` its health and whether it receives events.
    """

    id = NameField(primary_key=True, max_length=40, default=ids.new_endpoint_id, editable=False)
    organization = OrganizationKey(
        Organization, models.CASCADE, default=Organization.DEFAULT, related_name="endpoints"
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
    rate_limit = models.FloatField(
        null=True,
        blank=True,
        validators=[MinValueValidator(MIN_RATE), MaxValueValidator(MAX_RATE), not_nan],
        help_text="Requests per second at most.",
    )
    ordered = models.BooleanField(
        default=False, help_text="Send one at a time, in the order in which events were accepted."
    )
    filter = JSONTextField(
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

    transformation = Sealed(scripts.clean)
    oauth2 = authentication.oauth2_attribute()
    client_certificate = authentication.certificate_attribute()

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
        ]

    def __str__(self) -> str:
        # It reaches logs, messages and the admin's history, where no token of the URL belongs.
        return redaction.name(self.id, self.url)

    def settle_profile(self) -> None:
        """A new endpoint that names no profile gets the default, and keeps it from then on."""
        if self._state.adding and not is_chosen(self.profile_id):
            self.profile = Profile.objects.default(self.organization_id)

    def clean_fields(self, exclude: Any = None) -> None:
        self.settle_profile()
        self.metadata = {} if self.metadata is None else self.metadata
        super().clean_fields(exclude)
        checks: dict[str, Callable[[], None]] = {
            "url": self._clean_url,
            "events": self._clean_events,
            "channels": self._clean_channels,
            "secret": lambda: self._clean_secret(self.profile),
            "headers": lambda: self._clean_headers(self.profile),
            **{
                name: partial(attribute.store, self)
                for name, attribute in vars(Endpoint).items()
                if isinstance(attribute, Sealed)
            },
        }
        errors = {}
        for field, check in checks.items():
            # A form excludes a field that it found invalid itself; save() checks them all.
            if field not in (exclude or ()) and self.profile_id and self.organization_id:
                try:
                    check()
                except ValidationError as error:
                    errors[field] = error
        if errors:
            raise ValidationError(errors)
        if "url" not in (exclude or ()) and self.profile_id:
            authentication.settle(self)

    def clean(self) -> None:
        if self._state.adding and self.organization_id:
            self.organization.require_place_for_endpoint()
        elif self._stored.get("organization_id", self.organization_id) != self.organization_id:
            raise ValidationError("An endpoint cannot move to another organization.")

    def save(self, **kwargs: Any) -> None:
        self.clean_fields()
        with transaction.atomic():
            if self._state.adding:
                # Creations are serialized, so that the plan's cap holds exactly.
                self.organization = Organization.objects.select_for_update(no_key=True).get(
                    pk=self.organization_id
                )
                self.clean()
                self._follow_url()
                super().save(**kwargs)
                self._remember()
                has_new_url = True
            else:
                self.clean()
                has_new_url = self._update(self._fields_to_write(kwargs.get("update_fields")))
            if has_new_url and self.must_be_verified:
                signals.endpoint_unverified.send(Endpoint, endpoint=self)

    def rotate_secret(
        self, grace_seconds: int = DEFAULT_GRACE, secret: str | None = None
    ) -> Secret:
        """Make a new secret current. A grace of 0 ends every older one at once."""
        if not 0 <= grace_seconds <= MAX_GRACE:
            raise ValidationError({"grace_seconds": f"Use 0 to {MAX_GRACE} seconds."})
        with transaction.atomic(), blame("secret"):
            self._lock()
            self._add_secret(secret, self.profile, grace_seconds)
            self._write("encrypted_secrets")
        return self.secret

    @transaction.atomic
    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        """Stop deliveries and destroy the secrets. The row stays as long as its log does."""
        self.enabled, self.deleted_at = False, timezone.now()
        self._destroy_secrets()
        self._write("enabled", "deleted_at", *ENCRYPTED_FIELDS)
        IdempotentRequest.objects.filter(subject=self.id).delete()
        return 1, {self._meta.label: 1}

    def _clean_events(self) -> None:
        kept = self._stored.get("events")
        if kept is None or self.events != kept:
            catalog = EventType.objects.for_organization(self.organization_id).active()
            names = list(catalog.values_list("name", flat=True))
            self.events = subscriptions.clean(self.events, names, kept or ())

    def _clean_channels(self) -> None:
        self.channels = channels.clean(self.channels)

    def _fields_to_write(self, named: Iterable[str] | None) -> set[str]:
        changed = self._changed()
        found: list[Any] = [self._meta.get_field(name) for name in named or changed]
        fields = {field.attname for field in found}
        if "profile_id" in fields and "encrypted_secrets" in changed:
            fields.add("encrypted_secrets")
        return fields | URL_FIELDS if fields & URL_FIELDS else fields

    def _update(self, fields: set[str]) -> bool:
        """Returns whether the URL is new.

        The rules that span fields are judged again on the locked row, since another edit or a
        worker may have changed it, and since `update_fields` may leave out what they relied on.
        """
        row = Endpoint.objects.select_for_update(no_key=True).filter(pk=self.pk).first()
        if row is None:
            return False
        old_url = row.url, row.encrypted_url
        row._copy_from(self, fields)
        row._clean_secret(row.profile)
        authentication.settle(row)
        if has_new_url := not row.has_url(*old_url):
            row._follow_url()
        fields = fields.union(row._changed(), STATE if has_new_url else ())
        self._copy_from(row, fields)
        self.was_rekeyed |= row.was_rekeyed
        self._write(*fields)
        return has_new_url

    def _write(self, *fields: str) -> None:
        self.updated_at = timezone.now()
        # The manager leaves deleted endpoints out, so that a late edit cannot restore secrets.
        super()._write(*fields, "updated_at")
        signals.endpoint_changed.send(Endpoint, endpoint=self)
