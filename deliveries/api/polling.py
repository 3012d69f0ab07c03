"""Polling an endpoint, which takes its own key, and rotating that key, which takes an API key."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.authentication import BaseAuthentication
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from deliveries.destinations.polling import keys, polls
from webhooks.api import idempotency
from webhooks.api.authentication import key_digest
from webhooks.api.serializers import TEXT_MAP, Strict, json_field
from webhooks.api.views import ViewSet
from webhooks.models import Endpoint
from webhooks.models.fields import not_nan

UNKNOWN_KEY = (
    f"This is no polling key, or it has been rotated. A polling key begins with {keys.PREFIX}."
)


class PollingKeyAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, keys.Poller]:
        if not (presented := key_digest(request.META)):
            raise exceptions.NotAuthenticated("Send the polling key: Authorization: Bearer KEY")
        if not (poller := keys.authenticate(presented)):
            raise exceptions.AuthenticationFailed(UNKNOWN_KEY)
        return poller, poller

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class PollingKeyScheme(OpenApiAuthenticationExtension):
    target_class = PollingKeyAuthentication
    name = "pollingKey"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class PollSerializer(Strict):
    acknowledge = serializers.ListField(
        child=serializers.UUIDField(error_messages={"invalid": "Use the `id` of a result."}),
        default=list,
        max_length=polls.MAX_LIMIT,
        help_text="The ids of results that have been handled. Repeating one does no harm.",
    )
    limit = serializers.IntegerField(
        default=polls.DEFAULT_LIMIT,
        min_value=0,
        max_value=polls.MAX_LIMIT,
        help_text="The most results to return. With 0, the call only acknowledges.",
    )
    wait_seconds = serializers.FloatField(
        default=0,
        min_value=0,
        max_value=polls.MAX_WAIT_SECONDS,
        validators=[not_nan],
        help_text="How long to wait if there is nothing. If the server cannot wait, its empty "
        "response has a `Retry-After` header.",
    )
    lease_seconds = serializers.FloatField(
        default=polls.DEFAULT_LEASE_SECONDS,
        min_value=1,
        max_value=polls.MAX_LEASE_SECONDS,
        validators=[not_nan],
        help_text="A result that is not acknowledged in this time is returned again.",
    )


class PolledSerializer(serializers.Serializer):
    id = serializers.UUIDField(help_text="The delivery's id, to acknowledge it by.")
    headers = json_field(TEXT_MAP, required=True, help_text="With a signature made just now.")
    body = serializers.CharField(help_text="The signature covers its UTF-8 bytes.")


class PolledPageSerializer(serializers.Serializer):
    results = PolledSerializer(many=True)


class PollingKeySerializer(serializers.Serializer):
    polling_key = serializers.CharField(help_text="It is shown this once.")


class PollViewSet(ViewSet):
    queryset = Endpoint.objects.all()
    authentication_classes = [PollingKeyAuthentication]
    own_idempotency = ("poll",)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """The attempts in the log are a poll's record, so it is not audited."""
        poller: Any = request.auth
        if poller.endpoint_id != kwargs["pk"]:
            raise exceptions.NotFound("This polling key belongs to another endpoint.")
        if request.query_params and request.query_params.keys() & PollSerializer().fields.keys():
            raise exceptions.ValidationError("Send the parameters as JSON, in the body.")

    @extend_schema(request=PollSerializer, responses=PolledPageSerializer)
    @action(detail=True, methods=["post"])
    def poll(self, request: Request, **kwargs: Any) -> Response:
        """Acknowledge messages of a polling endpoint, and take its oldest ones."""
        poller: Any = request.auth
        has_threads = bool(request.META.get("wsgi.multithread"))
        page = polls.poll(poller, has_threads=has_threads, **self.validated(PollSerializer))
        results = [{"id": m.id, "headers": m.headers, "body": m.body} for m in page.results]
        return Response({"results": results}, headers={"Retry-After": "1"} if page.is_early else {})


class PollingKeyViewSet(ViewSet):
    queryset = Endpoint.objects.all()
    organization_may = atomic_actions = ("rotate_polling_key",)
    audit_verbs = {"rotate_polling_key": "rekey"}
    repeats = idempotency.Repeats(must_match=True, secrets={"polling_key": "endpoint"})

    @extend_schema(request=None, responses=PollingKeySerializer)
    @action(detail=True, methods=["post"], url_path="rotate-polling-key")
    def rotate_polling_key(self, request: Request, **kwargs: Any) -> Response:
        """Make a new polling key. The old one stops working at once, and the messages wait."""
        endpoint = self.get_object()
        self.validated(Strict)
        return Response({"polling_key": keys.rotate(endpoint)})
