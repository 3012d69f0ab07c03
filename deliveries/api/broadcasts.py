from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from deliveries.api.jobs import JobSerializer
from deliveries.jobs import broadcasting
from webhooks.api import events, idempotency
from webhooks.api.views import ViewSet
from webhooks.events import broadcasts


class BroadcastSerializer(events.PublishSerializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return {name: f for name, f in super().get_fields().items() if name in broadcasts.OPTIONS}


class BroadcastViewSet(ViewSet):
    own_idempotency = ("create",)

    def before_writing(self) -> None:
        """The body is read as a publish's is, so that `data` stays as it was written."""
        content, environ = events.read_body(self.request), self.request.META
        self._draft = broadcasts.read(events.read_options(content, environ), environ)

    @extend_schema(
        operation_id="events_broadcast",
        request=BroadcastSerializer,
        responses={202: JobSerializer},
        parameters=[OpenApiParameter(idempotency.HEADER, str, OpenApiParameter.HEADER)],
    )
    def create(self, request: Request) -> Response:
        """Start a job that publishes an event to every organization."""
        job, is_new = broadcasting.start(self._draft)
        if self._call and not is_new:
            self._call.did_nothing()
        return Response(JobSerializer(job).data, status=202)
