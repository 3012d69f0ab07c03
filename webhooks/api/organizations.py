from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks.api import pausing
from webhooks.api.serializers import TEXTS, ModelSerializer, NameOf, TimeField, json_field
from webhooks.api.views import READ, ModelViewSet, ReadViewSet
from webhooks.errors import Conflict
from webhooks.models import ApiKey, Organization, Plan


class PlanSerializer(ModelSerializer):
    offers = json_field(
        TEXTS,
        allow_null=True,
        help_text="The kinds of endpoint besides `http` that its organizations may set up, and "
        "`batch` for batches. Null follows the installation's setting.",
    )

    class Meta:
        model = Plan
        fields = ["name", "max_endpoints", "daily_deliveries", "offers"]


class PlanViewSet(ModelViewSet):
    """Limits that organizations share. Null is unlimited."""

    queryset = Plan.objects.all()
    serializer_class = PlanSerializer
    ordering = "pk"


class OrganizationSerializer(pausing.PausableSerializer, ModelSerializer):
    serializer_related_field = NameOf

    class Meta:
        model = Organization
        fields = ["id", "name", "email", "plan", "default_profile", *pausing.FIELDS, "created_at"]


class OrganizationAtSerializer(OrganizationSerializer):
    id = serializers.CharField(
        required=False, help_text="If it is given, it must be the id in the path."
    )


class UsageSerializer(serializers.Serializer):
    plan = serializers.CharField(allow_null=True)
    endpoints = serializers.IntegerField()
    max_endpoints = serializers.IntegerField(allow_null=True)
    deliveries_today = serializers.IntegerField()
    daily_deliveries = serializers.IntegerField(allow_null=True)
    remaining = serializers.IntegerField(allow_null=True)
    resets_at = serializers.DateTimeField()


class OrganizationFilter(filters.FilterSet):
    paused = filters.BooleanFilter("paused_at", "isnull", exclude=True)

    class Meta:
        model = Organization
        fields = ["plan"]


class OrganizationViewSet(pausing.PausableViewSet):
    """The product's customers. Deleting one erases its endpoints, events and log."""

    queryset = Organization.objects.all()
    serializer_class = OrganizationSerializer
    organization_may = (*READ, "usage", *pausing.ACTIONS)
    backend_actions = ("create", "update")
    organization_field = "id"
    filterset_class = OrganizationFilter
    ordering = "pk"

    @extend_schema(
        methods=["PUT"],
        request=OrganizationAtSerializer,
        responses=dict.fromkeys([200, 201], OrganizationSerializer),
    )
    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        if kwargs.get("partial"):
            return super().update(request, *args, **kwargs)
        try:
            with transaction.atomic():
                return self._put(kwargs["pk"])
        except (IntegrityError, ValidationError):
            # Another request may have just created it, and then this one is an update.
            with transaction.atomic():
                return self._put(kwargs["pk"])

    def _put(self, id: str) -> Response:
        stored = self.get_object() if self.get_queryset().filter(id=id).exists() else None
        if stored and stored.deleted_at:
            raise Conflict("This organization is being erased. Try again when it is gone.")
        if stored and stored.is_reserved and self._access == ApiKey.Access.BACKEND:
            raise PermissionDenied("A backend key cannot change a built-in organization.")
        serializer = OrganizationAtSerializer(
            stored, data=self.request.data, context={"view": self}
        )
        serializer.is_valid(raise_exception=True)
        if serializer.validated_data.setdefault("id", id) != id:
            message = "This must be the id in the path, and cannot be changed."
            raise serializers.ValidationError({"id": message}, code="read_only")
        (self.perform_update if stored else self.perform_create)(serializer)
        return Response(serializer.data, status=200 if stored else 201)

    @extend_schema(responses=UsageSerializer)
    @action(detail=True)
    def usage(self, request: Request, **kwargs: Any) -> Response:
        """Where the organization stands against its plan today."""
        return Response(UsageSerializer(self.get_object().usage()).data)


class ApiKeySerializer(ModelSerializer):
    serializer_related_field = NameOf

    expires_at = TimeField(
        required=False, allow_null=True, help_text="Without this, the key never expires."
    )

    class Meta:
        model = ApiKey
        fields = [
            *("id", "name", "organization", "access", "hint"),
            *("created_at", "expires_at", "last_used_at"),
        ]


class NewApiKeySerializer(ApiKeySerializer):
    key = serializers.CharField(read_only=True, help_text="The key is shown only in this response.")

    class Meta(ApiKeySerializer.Meta):
        fields = [*ApiKeySerializer.Meta.fields, "key"]


@extend_schema_view(destroy=extend_schema(description="Revoke the key."))
class ApiKeyViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, ReadViewSet):
    """A key without an organization is an operator's."""

    queryset = ApiKey.objects.active()
    filterset_fields = ["organization"]

    def get_serializer_class(self) -> type[ApiKeySerializer]:
        return NewApiKeySerializer if self.action == "create" else ApiKeySerializer

    def perform_destroy(self, instance: ApiKey) -> None:
        instance.revoke()
