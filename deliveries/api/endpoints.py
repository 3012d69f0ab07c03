"""The actions on an endpoint that involve its deliveries."""

from contextlib import nullcontext
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from deliveries.actions import endpoint_tests, trials, verifying
from deliveries.api.log import AttemptSerializer
from deliveries.counters import summaries
from deliveries.counters.periods import ENDPOINT_PERIODS
from deliveries.counters.tallies import STATUSES
from deliveries.jobs import replaying
from deliveries.models import Delivery
from deliveries.models.polling import POLLING, Inbox
from deliveries.monitoring import pauses
from deliveries.monitoring.delays import Delays
from webhooks import limits
from webhooks.api.serializers import TEXT_MAP, Strict, TimeField, json_field
from webhooks.api.views import ViewSet
from webhooks.endpoints import scripts
from webhooks.models import Endpoint


class TestSerializer(Strict):
    event_type = serializers.CharField(
        required=False, allow_null=True, help_text="The default is `webhook_test`."
    )


class ReplaySerializer(Strict):
    since = TimeField(write_only=True)
    until = TimeField(
        write_only=True, required=False, allow_null=True, help_text="The default is now."
    )
    include_unsent = serializers.BooleanField(
        write_only=True,
        default=False,
        help_text="Also send the past events that the endpoint's current subscriptions, channels "
        "and filter match, including those from before it was created.",
    )


class ReplayedSerializer(serializers.Serializer):
    queued = serializers.IntegerField()
    job = serializers.CharField(
        required=False,
        help_text="Only if the replay is too long for a request: the job that queues the rest.",
    )


class PeriodSerializer(serializers.Serializer):
    period = serializers.ChoiceField(list(ENDPOINT_PERIODS), default="day")


class StatsSerializer(serializers.Serializer):
    since = serializers.DateTimeField()
    pending = serializers.IntegerField()
    retrying = serializers.IntegerField(help_text="Of any age, and counted up to 100,000.")
    succeeded = serializers.IntegerField()
    failed = serializers.IntegerField()
    skipped = serializers.IntegerField()
    success_rate = serializers.FloatField(allow_null=True, help_text="From 0 to 1.")
    attempts = serializers.IntegerField()
    failed_attempts = serializers.IntegerField()
    average_duration_ms = serializers.FloatField(allow_null=True)
    circuit_open = serializers.BooleanField(
        help_text="True while the endpoint is not responding, and so gets one request at a time."
    )
    paused_until = serializers.DateTimeField(
        allow_null=True,
        help_text="The end of a pause that the receiver asked for with Retry-After.",
    )
    held_by_pause = serializers.IntegerField(
        help_text="The deliveries that wait for it to be resumed. The count stops at 100,000."
    )
    blocked_by = serializers.UUIDField(
        allow_null=True, help_text="The failing delivery that holds up an ordered endpoint's queue."
    )
    last_polled_at = serializers.DateTimeField(
        allow_null=True, help_text="For a polling endpoint, to within a minute."
    )
    awaiting_poll = serializers.IntegerField(
        help_text="What a polling endpoint's consumers have not acknowledged, up to 100,000."
    )


class EndpointActionsViewSet(ViewSet):
    queryset = Endpoint.objects.all()
    organization_may = ("test", "challenge", "replay", "stats")
    query_parameters = {"stats": ["period"]}

    @extend_schema(request=TestSerializer, responses=AttemptSerializer)
    @action(detail=True, methods=["post"])
    def test(self, request: Request, **kwargs: Any) -> Response:
        """Send a test message through a worker, and return how it went."""
        endpoint, own = self.get_object(), self.own_organization
        options = self.validated(TestSerializer)
        with endpoint_tests.by_customer(own) if own else nullcontext():
            attempt = endpoint_tests.send(endpoint, **options)
        return Response(AttemptSerializer(attempt, context={"view": self}).data)

    @extend_schema(request=None, responses=AttemptSerializer)
    @action(detail=True, methods=["post"])
    def challenge(self, request: Request, **kwargs: Any) -> Response:
        """Ask the URL to prove that it wants events, and return how it went."""
        endpoint, own = self.get_object(), self.own_organization
        with endpoint_tests.one_at_a_time(own, requests=2) if own else nullcontext():
            attempt = verifying.challenge(endpoint)
        return Response(AttemptSerializer(attempt, context={"view": self}).data)

    @extend_schema(request=ReplaySerializer, responses={202: ReplayedSerializer})
    @action(detail=True, methods=["post"])
    def replay(self, request: Request, **kwargs: Any) -> Response:
        """Queue what failed, waits for a retry, was skipped, or was missed while disabled."""
        endpoint, values = self.get_object(), self.validated(ReplaySerializer)
        if self.own_organization:
            replaying.require_place(self.own_organization)
        queued, job = replaying.replay(endpoint, **values)
        return Response({"queued": queued, **({"job": job.id} if job else {})}, status=202)

    @extend_schema(parameters=[PeriodSerializer], responses=StatsSerializer)
    @action(detail=True)
    def stats(self, request: Request, **kwargs: Any) -> Response:
        """Deliveries by status and attempts, for the last day, week or month."""
        endpoint, query = self.get_object(), PeriodSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        period = ENDPOINT_PERIODS[query.validated_data["period"]]
        summary, delays = summaries.of_endpoint(endpoint.id, period), Delays(endpoint.id)
        totals, blocker = summary.totals, delays.blocker
        inbox = Inbox.objects.filter(pk=endpoint.id).first() if endpoint.kind == POLLING else None
        stats = {name: totals[name] for name in (*STATUSES, "attempts", "failed_attempts")} | {
            "since": summary.since,
            "retrying": Delivery.objects.filter(endpoint=endpoint).count_retrying(),
            "success_rate": summary.success_rate,
            "average_duration_ms": summary.average_duration_ms,
            "circuit_open": delays.circuit_open,
            "paused_until": delays.paused_until,
            "held_by_pause": pauses.count_waiting(endpoint) if endpoint.paused else 0,
            "blocked_by": blocker and blocker.id,
            "last_polled_at": inbox and inbox.polled_at,
            "awaiting_poll": pauses.count_waiting(endpoint) if inbox else 0,
        }
        return Response(StatsSerializer(stats).data)


class TrialInputSerializer(Strict):
    transformation = serializers.CharField(
        required=False, trim_whitespace=False, help_text="The default is the endpoint's own."
    )
    event_type = serializers.CharField(
        required=False, help_text="Its example is used. The default is `webhook_test`."
    )
    event = serializers.CharField(required=False, help_text="The id of an event to use instead.")


class TransformedSerializer(serializers.Serializer):
    method = serializers.CharField()
    url = serializers.CharField()
    headers = json_field(TEXT_MAP, required=True, help_text="Signatures and secrets are masked.")
    body = serializers.CharField()


class ScriptErrorSerializer(serializers.Serializer):
    message = serializers.CharField()
    line = serializers.IntegerField(allow_null=True)


class TrialSerializer(serializers.Serializer):
    request = TransformedSerializer(allow_null=True, help_text="What would be sent.")
    cancelled = serializers.BooleanField()
    error = ScriptErrorSerializer(allow_null=True)
    console = serializers.ListField(
        child=serializers.CharField(), help_text="The lines of `console.log`."
    )
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="What may not work as the script expects."
    )


class TransformationViewSet(ViewSet):
    queryset = Endpoint.objects.all()
    organization_may = ("try_transformation",)
    # A trial changes nothing, and a stored response would keep an event's data past its erasure.
    own_idempotency = ("try_transformation",)

    @extend_schema(request=TrialInputSerializer, responses=TrialSerializer)
    @action(detail=True, methods=["post"], url_path="try-transformation")
    def try_transformation(self, request: Request, **kwargs: Any) -> Response:
        """Run a script on an example or an event, and send nothing."""
        endpoint = self.get_object()
        if self.own_organization:
            if not scripts.may_write(is_operator=False):
                raise PermissionDenied(scripts.FOR_OPERATORS)
            limits.spend_script(self.own_organization)
        trial = trials.run(endpoint, **self.validated(TrialInputSerializer))
        return Response(TrialSerializer(trial).data)
