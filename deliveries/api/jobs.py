from typing import Any

from django import forms
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from deliveries.api.log import ChoiceOrNull
from deliveries.jobs import recovering, retrying
from deliveries.models import Delivery, Job
from deliveries.search.log import LOG, YesOrNo
from deliveries.search.retrying import RetryFinder
from webhooks.api.serializers import OBJECT, Choice, Strict, TimeField, json_field
from webhooks.api.views import READ, ReadViewSet, ViewSet
from webhooks.errors import invalid
from webhooks.forms.fields import UtcField
from webhooks.search.fields import choices_of
from webhooks.search.filters import ANY_ID, Filter


class RecoverySerializer(Strict):
    since = TimeField()
    until = TimeField(required=False, allow_null=True, help_text="The default is now.")
    organization = serializers.CharField(
        required=False, allow_null=True, help_text="The default is every organization."
    )
    enable = serializers.BooleanField(
        default=True, help_text="Whether to enable endpoints that were disabled for failing."
    )


class Statuses(serializers.ListField):
    child = Choice(Delivery.Status.choices)

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value([data] if isinstance(data, str) else data)


class BulkRetrySerializer(Strict):
    """The filters of the log. None may be empty or null: that would retry more than was meant."""

    def get_fields(self) -> dict[str, serializers.Field]:
        return {each.name: _body_field(each) for each in LOG.filters if each.in_api}


def _body_field(declared: Filter) -> serializers.Field:
    options: dict[str, Any] = {"required": False, "help_text": declared.help_text}
    if declared.name == "status":
        return Statuses(min_length=1, max_length=20, **options)
    if isinstance(declared.field, YesOrNo):
        return serializers.BooleanField(**options)
    if isinstance(declared.field, forms.ChoiceField):
        return Choice(choices_of(declared.field), **options)
    if isinstance(declared.field, UtcField):
        return TimeField(**options)
    # The fields of a search and a channel have limits of their own, which `RetryFinder` checks.
    return serializers.CharField(max_length=255 if declared.field is ANY_ID else None, **options)


class JobSerializer(serializers.ModelSerializer):
    organization = serializers.CharField(source="organization_id", allow_null=True, read_only=True)
    filters = json_field(
        OBJECT,
        read_only=True,
        allow_null=True,
        help_text="The other filters of a bulk retry or a replay, or what a broadcast sends.",
    )
    stage = ChoiceOrNull(Job.Stage.choices)
    queued = serializers.IntegerField(
        read_only=True, help_text="Deliveries queued so far, or organizations a broadcast reached."
    )
    total = serializers.IntegerField(
        read_only=True, help_text="Deliveries found so far, or organizations a broadcast covers."
    )

    class Meta:
        model = Job
        fields = read_only_fields = [
            *("id", "kind", "status", "stage", "enabled", "queued", "total", "error"),
            *("since", "until", "organization", "filters", "enable", "created_at", "finished_at"),
        ]


class RecoveryViewSet(ViewSet):
    @extend_schema(request=RecoverySerializer, responses={202: JobSerializer})
    def create(self, request: Request) -> Response:
        """Start a job that recovers from an outage.

        It enables the endpoints that were disabled for failing in the time range, and sends
        what enabled endpoints have not received from it.
        """
        job = recovering.start(**self.validated(RecoverySerializer))
        return Response(JobSerializer(job).data, status=202)


class BulkRetryViewSet(ViewSet):
    @extend_schema(
        operation_id="deliveries_bulk_retry",
        request=BulkRetrySerializer,
        responses={202: JobSerializer},
    )
    def create(self, request: Request) -> Response:
        """Start a job that retries every delivery that matches the log's filters.

        Without `status`, that includes those that have succeeded.
        """
        if request.query_params:  # Ignoring one would retry more than was meant.
            raise invalid("Put the filters in the JSON body, and none in the query string.")
        job = retrying.start(RetryFinder.given(self.validated(BulkRetrySerializer)))
        return Response(JobSerializer(job).data, status=202)


class JobViewSet(ReadViewSet):
    """Recoveries, retries, replays and broadcasts. An organization sees its own replays."""

    queryset = Job.objects.defer("event")
    serializer_class = JobSerializer
    filterset_fields = ["kind", "status"]
    organization_may = (*READ, "cancel")
    organization_field = "organization_id"

    def get_queryset(self) -> QuerySet:
        jobs = super().get_queryset()
        return jobs.filter(kind=Job.Kind.REPLAY) if self.own_organization else jobs

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, **kwargs: Any) -> Response:
        """Stop a job. What it has enabled stays so, and what it has queued is sent."""
        self.get_object().cancel()
        return self.retrieve(request)
