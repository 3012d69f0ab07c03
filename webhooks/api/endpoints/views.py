from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks.api import pausing
from webhooks.api.endpoints import parts
from webhooks.api.endpoints.serializers import EndpointSerializer, NewEndpointSerializer
from webhooks.api.metadata import MetadataFilter
from webhooks.api.serializers import ChannelFilter, Strict
from webhooks.api.views import READ
from webhooks.errors import Conflict
from webhooks.models import Endpoint, Health
from webhooks.models.endpoint import DEFAULT_GRACE, MAX_GRACE, EndpointQuerySet
from webhooks.models.endpoint.status import Verification
from webhooks.search.filters import on_channel


class RotationSerializer(Strict):
    grace_seconds = serializers.IntegerField(
        default=DEFAULT_GRACE, min_value=0, max_value=MAX_GRACE, write_only=True
    )
    secret = parts.new_secret_field()
    public_key = parts.public_key_field()
    grace_ends_at = serializers.DateTimeField(read_only=True, allow_null=True)
    note = serializers.CharField(
        read_only=True, help_text="How requests are signed during the grace period."
    )


class VouchSerializer(Strict):
    url = serializers.CharField(
        required=False,
        help_text="If this is given and is not the endpoint's URL, the response is a 409.",
    )


class EndpointFilter(filters.FilterSet):
    metadata = MetadataFilter()
    organization = filters.CharFilter()
    profile = filters.CharFilter()
    enabled = filters.BooleanFilter()
    paused = filters.BooleanFilter(method="with_pause")
    verification = filters.ChoiceFilter(choices=Verification.choices)
    health = filters.ChoiceFilter(choices=Health.State.choices, method="with_health")
    channel = ChannelFilter(
        method="with_channel", help_text="Only endpoints that name this channel."
    )

    def with_channel(self, rows: EndpointQuerySet, name: str, channel: str) -> EndpointQuerySet:
        return rows.filter(on_channel(channel))

    def with_pause(self, rows: EndpointQuerySet, name: str, paused: bool) -> EndpointQuerySet:
        return rows.paused(paused)

    def with_health(self, rows: EndpointQuerySet, name: str, health: str) -> EndpointQuerySet:
        return rows.with_health(health)


class EndpointViewSet(pausing.PausableViewSet):
    """Where webhooks go. Deleting one stops its deliveries and destroys its secrets."""

    queryset = Endpoint.objects.select_related("stored_health", "organization")
    filterset_class = EndpointFilter
    organization_may = (
        *READ,
        *("create", "update", "partial_update", "destroy"),
        *("rotate_secret", "enable", "disable", *pausing.ACTIONS),
    )
    atomic_actions = ("create", "rotate_secret")

    def get_serializer_class(self) -> type[EndpointSerializer]:
        return NewEndpointSerializer if self.action == "create" else EndpointSerializer

    def before_writing(self) -> None:
        if self.action in ("create", "update", "partial_update"):
            given: Any = self.request.data
            self.load_script(
                given.get("transformation"),
                lambda: self.get_object().transformation if self.detail else None,
            )

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        if self.own_organization and "organization" not in serializer.validated_data:
            serializer.save(organization_id=self.own_organization)
        else:
            serializer.save()

    @extend_schema(request=RotationSerializer, responses=RotationSerializer)
    @action(detail=True, methods=["post"], url_path="rotate-secret")
    def rotate_secret(self, request: Request, **kwargs: Any) -> Response:
        """Make a new secret. The old one stays live for `grace_seconds`."""
        endpoint = self.get_object()
        secret = endpoint.rotate_secret(**self.validated(RotationSerializer))
        ends_at = endpoint.grace_ends_at
        note = endpoint.profile.rotation_note if ends_at else "Only the new secret is live."
        shown = {"secret": secret, "public_key": endpoint.public_key}
        return Response(shown | {"grace_ends_at": ends_at, "note": note})

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def enable(self, request: Request, **kwargs: Any) -> Response:
        """Take deliveries again, and reset health."""
        self.get_object().enable()
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def disable(self, request: Request, **kwargs: Any) -> Response:
        """Take no new deliveries, and skip those that wait."""
        self.get_object().disable()
        return self.retrieve(request)

    @extend_schema(request=VouchSerializer, responses=EndpointSerializer)
    @action(detail=True, methods=["post"])
    def vouch(self, request: Request, **kwargs: Any) -> Response:
        """Count the URL as verified, without a proof."""
        endpoint = self.get_object()
        if self.validated(VouchSerializer).get("url", endpoint.url) != endpoint.url:
            raise Conflict("This is not the endpoint's URL. Check its present one first.")
        endpoint.vouch()
        return self.retrieve(request)
