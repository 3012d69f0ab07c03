from typing import Any

from django_filters import BooleanFilter, Filter
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from deliveries.actions import cancelling, past_events, resending
from deliveries.models import Attempt, Delivery, Error
from deliveries.search.log import LOG, RETRYING_FILTER, YesOrNo
from webhooks.api.history import HistoryFilter, HistoryViewSet
from webhooks.api.scripts import ScriptErrorField
from webhooks.api.serializers import TEXT_MAP, Strict, json_field
from webhooks.api.views import READ, ViewSet
from webhooks.endpoints import redaction
from webhooks.events.drafts import MAX_ENDPOINT_IDS
from webhooks.models import Event


class ChoiceOrNull(serializers.ChoiceField):
    def __init__(self, choices: Any) -> None:
        super().__init__(choices, allow_null=True, read_only=True)

    def to_representation(self, value: Any) -> Any:
        return value or None


class AttemptSerializer(serializers.ModelSerializer):
    error = ChoiceOrNull(Error.choices)
    error_detail = serializers.SerializerMethodField()
    transformed_body = serializers.CharField(
        read_only=True,
        allow_null=True,
        help_text="The body, if a script ran for this attempt. Automatic retries repeat it.",
    )
    batch_id = serializers.CharField(
        read_only=True, allow_null=True, help_text="The batch that carried it, if one did."
    )
    request_headers = json_field(TEXT_MAP, read_only=True)
    response_headers = json_field(TEXT_MAP, read_only=True, allow_null=True)

    class Meta:
        model = Attempt
        fields = read_only_fields = [
            *("delivery", "number", "succeeded", "status_code", "error", "error_detail"),
            *("duration_ms", "response_headers", "response_body"),
            *("trigger", "started_at", "method", "url", "request_headers", "transformed_body"),
            "batch_id",
        ]

    def get_error_detail(self, attempt: Attempt) -> str:
        if self.context["view"].own_organization:
            return redaction.for_customer(attempt.error, attempt.error_detail)
        return attempt.error_detail


class DeliverySerializer(serializers.ModelSerializer):
    reason = ChoiceOrNull(Delivery.Reason.choices)
    script_error = ScriptErrorField()
    error = ChoiceOrNull(Error.choices)

    class Meta:
        model = Delivery
        fields = read_only_fields = [
            *("id", "event", "event_type", "endpoint", "organization"),
            *("status", "retrying", "reason", "script_error", "is_test", "attempt_count"),
            *("status_code", "error", "created_at", "next_attempt_at", "finished_at"),
        ]


class DeliveryDetailSerializer(DeliverySerializer):
    attempts = AttemptSerializer(many=True, read_only=True)

    class Meta(DeliverySerializer.Meta):
        fields = [*DeliverySerializer.Meta.fields, "attempts"]


class YesOrNoFilter(BooleanFilter):
    field_class = YesOrNo


class DeliveryFilter(HistoryFilter):
    history = LOG

    @classmethod
    def get_filters(cls) -> dict[str, Filter]:
        found, name = super().get_filters(), RETRYING_FILTER.name
        return found | {name: YesOrNoFilter(name, help_text=found[name].extra["help_text"])}


class DeliveryViewSet(HistoryViewSet):
    """The log, newest first."""

    queryset = Delivery.objects.all()
    filterset_class = DeliveryFilter
    organization_may = (*READ, "retry")

    def get_serializer_class(self) -> type[DeliverySerializer]:
        return DeliveryDetailSerializer if self.action == "retrieve" else DeliverySerializer

    @extend_schema(request=None, responses={202: DeliverySerializer})
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, **kwargs: Any) -> Response:
        """Send it again now, whatever its status."""
        delivery = self.get_object()
        resending.retry(delivery)
        return Response(DeliverySerializer(delivery).data, status=202)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def skip(self, request: Request, **kwargs: Any) -> Response:
        """Give up on a pending delivery. One in flight is skipped if that attempt fails."""
        cancelling.skip_one(self.get_object())
        return self.retrieve(request)


class SendSerializer(Strict):
    endpoint_ids = serializers.ListField(
        child=serializers.CharField(max_length=255),
        min_length=1,
        max_length=MAX_ENDPOINT_IDS,
        help_text="Enabled endpoints of the event's organization.",
    )


class SendResultSerializer(serializers.Serializer):
    results = DeliverySerializer(many=True, help_text="Each endpoint's delivery.")


class EventActionsViewSet(ViewSet):
    queryset = Event.objects.defer("data")
    organization_may = ("send",)

    @extend_schema(request=SendSerializer, responses={202: SendResultSerializer})
    @action(detail=True, methods=["post"])
    def send(self, request: Request, **kwargs: Any) -> Response:
        """Send a past event to chosen endpoints, whatever their subscriptions and filters.

        An endpoint that already has a delivery of it gets that delivery retried.
        """
        event, chosen = self.get_object(), self.validated(SendSerializer)["endpoint_ids"]
        deliveries = past_events.send(event, chosen, by_customer=bool(self.own_organization))
        return Response(SendResultSerializer({"results": deliveries}).data, status=202)
