"""An endpoint as each kind of key reads and writes it."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from webhooks.api import pausing
from webhooks.api.endpoints import parts
from webhooks.api.scripts import ScriptField
from webhooks.api.serializers import (
    OBJECT,
    SECONDS,
    TEXT_MAP,
    TEXTS,
    ModelSerializer,
    NameOf,
    channels_field,
    json_field,
)
from webhooks.conf import conf
from webhooks.endpoints import kinds, redaction
from webhooks.models import Endpoint, Health, Organization, Profile
from webhooks.models.endpoint.config import WITHHELD


class OwnOrganization(NameOf):
    def get_queryset(self) -> QuerySet[Organization]:
        # Another's id gets the same response as one that does not exist.
        own = self.context["view"].own_organization
        return Organization.objects.filter(id=own) if own else Organization.objects.all()


class EndpointSerializer(pausing.PausableSerializer, ModelSerializer):
    """A move from an Ed25519 profile to an HMAC one makes a secret, which is shown this once."""

    serializer_related_field = NameOf

    organization = OwnOrganization(
        required=False,
        help_text="The default is the key's organization, or `default` for an operator "
        "unless the installation requires one.",
    )
    events = json_field(
        TEXTS,
        help_text="Event type names, or patterns such as `token.*`. `!token.used` excludes a type. "
        'The default is `["*"]`.',
    )
    profile = NameOf(
        queryset=Profile.objects.all(),
        required=False,
        help_text="The default is the organization's `default_profile`, or the installation's.",
    )
    secret = serializers.CharField(
        write_only=True,
        required=False,
        help_text="It can be given only when the endpoint is created. Rotate it to change it.",
    )
    public_key = parts.public_key_field()
    public_keys = serializers.ListField(
        child=serializers.CharField(),
        read_only=True,
        help_text="`public_key`, and then each older one that is in its grace period.",
    )
    headers = json_field(
        TEXT_MAP, help_text="Masked when read. Send the mask back to keep a value."
    )
    oauth2 = json_field(
        parts.OAUTH2,
        allow_null=True,
        help_text=f"OAuth2 client credentials. The secret {parts.KEPT}",
    )
    client_certificate = json_field(
        parts.CLIENT_CERTIFICATE,
        allow_null=True,
        help_text=f"A certificate for mutual TLS. The private key {parts.KEPT}",
    )
    ca_certificate = serializers.CharField(
        required=False,
        allow_blank=True,
        allow_null=True,
        trim_whitespace=False,
        help_text="The certificate authorities to trust for this receiver, as PEM. "
        "They replace the public ones.",
    )
    retry_schedule = json_field(
        SECONDS,
        allow_null=True,
        help_text="Seconds to wait before each retry. Null uses the profile's schedule.",
    )
    success_statuses = json_field(
        parts.STATUSES,
        allow_null=True,
        help_text="Statuses that count as delivered, in addition to 2xx. No redirect is followed.",
    )
    batch = json_field(
        parts.BATCH,
        allow_null=True,
        help_text="Send several events in one request. Null sends each in its own.",
    )
    filter = json_field(
        OBJECT, allow_null=True, help_text="Only events whose data matches this filter are sent."
    )
    channels = channels_field(
        "Only events on one of these channels are sent. Null means every event."
    )
    kind = serializers.CharField(
        required=False,
        help_text="`http`, or another installed kind. An organization's key may choose only "
        "those that are offered to it. It cannot be changed.",
    )
    config = json_field(OBJECT, allow_null=True, help_text="Other kinds have this for a `url`.")
    credentials = json_field(
        OBJECT, help_text="Those of another kind. Send a mask back to keep its value."
    )
    connector = parts.ConnectorField()
    metadata = json_field(OBJECT)
    transformation = ScriptField()
    health = serializers.ChoiceField(Health.State.values, read_only=True)
    disabled_reason = parts.reported()
    last_error = parts.reported()
    verification = parts.reported(
        "`pending`, `challenge`, `handshake` or `vouched`. Null if none was needed."
    )
    verification_error = parts.reported("Why the latest verification failed.")

    class Meta:
        model = Endpoint
        fields = [
            *("id", "url", "kind", "config", "credentials", "connector"),
            *("description", "organization", "events", "profile"),
            *("secret", "public_key", "public_keys", "headers"),
            *("oauth2", "client_certificate", "ca_certificate", "certificates_expire_at"),
            *("timeout_seconds", "retry_schedule", "success_statuses", "rate_limit", "ordered"),
            *("batch", "filter", "channels", "metadata", "transformation"),
            *("enabled", "health", "disabled_reason", *pausing.FIELDS),
            *("verification", "verification_error", "verified_at", "allowed_rate"),
            *("consecutive_failures", "last_success_at", "last_error"),
            *("grace_ends_at", "created_at"),
        ]
        extra_kwargs = {"url": {"required": False, "help_text": "Required for the kind `http`."}}

    def to_representation(self, endpoint: Endpoint) -> dict[str, Any]:
        shown = super().to_representation(endpoint)
        for name in ("connector", "disabled_reason", "verification", "verification_error"):
            shown[name] = shown[name] or None
        shown["success_statuses"] = shown["success_statuses"] or []
        for name in ("last_error", "verification_error"):
            if shown[name] and self.context["view"].own_organization:
                shown[name] = redaction.last_error_for_customer(shown[name])
        return shown | {"secret": endpoint.secret} if endpoint.was_rekeyed else shown

    def to_internal_value(self, data: Any) -> Any:
        # Not left to `validate`, which does not run once another field is wrong.
        kind = data.get("kind", self.instance.kind if self.instance else kinds.HTTP)
        self.fields["url"].required = str(kind).strip() == kinds.HTTP
        return super().to_internal_value(data)

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        enabled = self.instance.enabled if self.instance else True
        if self.initial_data.get("enabled", enabled) != enabled:
            raise serializers.ValidationError({"enabled": "Use the enable and disable actions."})
        if values.get("ca_certificate", "") is None:
            values["ca_certificate"] = ""
        if organization_id := self.context["view"].own_organization:
            self._drop_withheld(values, organization_id)
            if self.instance:
                self.instance.is_edited_by_customer = True
        if "connector" in values:
            values["chosen_connector"] = values.pop("connector")
        return values

    def create(self, validated_data: dict[str, Any]) -> Endpoint:
        endpoint = Endpoint(**validated_data)
        endpoint.is_edited_by_customer = bool(self.context["view"].own_organization)
        endpoint.full_clean()
        endpoint.save(force_insert=True)
        return endpoint

    def _drop_withheld(self, values: dict[str, Any], organization_id: str) -> None:
        """The present value passes, so that a customer can send back what they have read."""
        endpoint = self.instance or Endpoint(organization_id=organization_id)
        for name in [name for name in values if name in conf().withheld_fields]:
            if name == "profile":
                endpoint.settle_profile()
            if values.pop(name) != getattr(endpoint, name):
                raise serializers.ValidationError({name: WITHHELD}, code="withheld")


class NewEndpointSerializer(EndpointSerializer):
    secret = parts.new_secret_field()
    polling_key = serializers.CharField(
        read_only=True, allow_null=True, help_text="For the kind `polling`. It is shown this once."
    )

    class Meta(EndpointSerializer.Meta):
        fields = [*EndpointSerializer.Meta.fields, "polling_key"]
