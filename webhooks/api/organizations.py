from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks.api.serializers import ModelSerializer, NameOf
from webhooks.api.views import READ, ModelViewSet, ReadViewSet
from webhooks.models import ApiKey, Organization, Plan


class PlanSerializer(ModelSerializer):
    class Meta:
        model = Plan
        fields = ["name", "max_endpoints", "daily_deliveries"]


class PlanViewSet(ModelViewSet):
    """Limits that organizations share. Null is unlimited."""

    queryset = Plan.objects.all()
    serializer_class = PlanSerializer
    ordering = "pk"


class OrganizationSerializer(ModelSerializer):
    serializer_related_field = NameOf

    class Meta:
        model = Organization
        fields = ["id", "name", "email", "plan", "created_at"]


class UsageSerializer(serializers.Serializer):
    plan = serializers.CharField(allow_null=True)
    endpoints = serializers.IntegerField()
    max_endpoints = serializers.IntegerField(allow_null=True)
    deliveries_today = serializers.IntegerField()
    daily_deliveries = serializers.IntegerField(allow_null=True)
    remaining = serializers.IntegerField(allow_null=True)
    resets_at = serializers.DateTimeField()


class OrganizationViewSet(ModelViewSet):
    """The product's customers. Deleting one erases its endpoints, events and log."""

    queryset = Organization.objects.all()
    serializer_class = OrganizationSerializer
    organization_may = (*READ, "usage")
    organization_field = "id"
    filterset_fields = ["plan"]
    ordering = "pk"

    @extend_schema(responses=UsageSerializer)
    @action(detail=True)
    def usage(self, request: Request, **kwargs: Any) -> Response:
        """Where the organization stands against its plan today."""
        return Response(UsageSerializer(self.get_object().usage()).data)


class ApiKeySerializer(ModelSerializer):
    serializer_related_field = NameOf

    class Meta:
        model = ApiKey
        fields = ["id", "name", "organization", "hint", "created_at"]


class NewApiKeySerializer(ApiKeySerializer):
    key = serializers.CharField(read_only=True, help_text="Shown only here.")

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
