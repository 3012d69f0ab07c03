"""Publishing is the hot route, so its serializers describe it and `Draft` does the reading."""

from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks import payloads, tenant_keys
from webhooks.api import bodies, idempotency
from webhooks.api.history import HistoryFilter, HistoryViewSet
from webhooks.api.serializers import channels_field, json_field
from webhooks.api.views import READ
from webhooks.conf import conf
from webhooks.errors import blame, refuse_unknown
from webhooks.events.drafts import Draft
from webhooks.events.publishing import MAX_BATCH, publish_all, publish_one
from webhooks.models import Event
from webhooks.search.filters import EVENTS

FIELDS = dict[str, msgspec.Raw]
# Parsing into fixed places stops at the first item too many, where a list would take them all.
BATCH = msgspec.defstruct(
    "Batch",
    [(f"item{n}", msgspec.Raw, msgspec.Raw()) for n in range(MAX_BATCH)],
    array_like=True,
    forbid_unknown_fields=True,
)


class PublishSerializer(serializers.Serializer):
    type = serializers.CharField()
    data = json_field(
        {}, required=True, help_text="Any JSON value except null. It arrives as written."
    )
    organization = serializers.CharField(
        required=False, help_text="The default is `default`, unless the installation requires one."
    )
    timestamp = serializers.DateTimeField(required=False, help_text="When the event happened.")
    endpoint_ids = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="Send it to exactly these endpoints.",
    )
    channels = channels_field("An endpoint that names channels must share one of these.")
    deliver_at = serializers.DateTimeField(required=False, help_text="Send the event at this time.")
    idempotency_key = serializers.CharField(required=False, max_length=255)


class EventSerializer(serializers.Serializer):
    id = serializers.CharField()
    type = serializers.CharField()
    organization = serializers.CharField()
    status = serializers.ChoiceField(Event.Status.values)
    timestamp = serializers.DateTimeField()
    created_at = serializers.DateTimeField()
    deliver_at = serializers.DateTimeField(allow_null=True)
    endpoint_ids = serializers.ListField(child=serializers.CharField(), allow_null=True)
    channels = serializers.ListField(child=serializers.CharField(), allow_null=True)
    endpoint_count = serializers.IntegerField(
        allow_null=True, help_text="How many endpoints it was published to. Null until it is due."
    )
    idempotency_key = serializers.CharField(allow_null=True)
    is_test = serializers.BooleanField()

    def to_representation(self, instance: Event) -> dict[str, Any]:
        return summary(instance)


class EventDetailSerializer(EventSerializer):
    data = json_field({}, required=True)

    def to_representation(self, instance: Event) -> dict[str, Any]:
        return summary(instance) | {"data": msgspec.Raw(instance.data)}


def summary(event: Event) -> dict[str, Any]:
    return {
        "id": event.id,
        "type": event.event_type_id,
        "organization": event.organization_id,
        "status": event.status,
        "timestamp": event.timestamp,
        "created_at": event.created_at,
        "deliver_at": event.deliver_at,
        "endpoint_ids": event.endpoint_ids,
        "channels": event.channels,
        "endpoint_count": event.endpoint_count,
        "idempotency_key": event.idempotency_key,
        "is_test": event.is_test,
    }


class EventFilter(HistoryFilter):
    history = EVENTS


class EventViewSet(mixins.DestroyModelMixin, HistoryViewSet):
    """What was published. Deleting an event erases it with its deliveries and responses."""

    queryset = Event.objects.defer("data")
    filterset_class = EventFilter
    organization_may = READ
    own_idempotency = publishing_actions = ("create", "batch")

    def get_serializer_class(self) -> type[EventSerializer]:
        return EventDetailSerializer if self.action == "retrieve" else EventSerializer

    @extend_schema(
        request=PublishSerializer,
        responses={202: EventSerializer},
        parameters=[OpenApiParameter("Idempotency-Key", str, OpenApiParameter.HEADER)],
    )
    def create(self, request: Request) -> Response:
        """Publish an event. By the time of the 202, it and its deliveries are stored."""
        content = read_body(request)
        return Response(summary(publish_one(read_draft(content, request.META))), status=202)

    @extend_schema(
        request=inline_serializer("Batch", {"events": PublishSerializer(many=True)}),
        responses={202: inline_serializer("BatchResult", {"results": EventSerializer(many=True)})},
        parameters=[OpenApiParameter("Idempotency-Key", str, OpenApiParameter.HEADER)],
    )
    @action(detail=False, methods=["post"])
    def batch(self, request: Request) -> Response:
        """Publish up to 1,000 events, all or none.

        With an Idempotency-Key header, an event with no key of its own gets `KEY:INDEX`.
        """
        content = bodies.read(request, conf().max_batch_bytes, "WEBHOOKS_MAX_BATCH_BYTES")
        header, drafts = idempotency.read_key(request.META), []
        for index, item in enumerate(_items(content)):
            with blame(f"events.{index}"):
                options = _options(item)
                if header and not options.get("idempotency_key"):
                    options["idempotency_key"] = f"{header}:{index}"
                drafts.append(_draft(options, request.META))
        return Response({"results": [summary(event) for event in publish_all(drafts)]}, status=202)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, **kwargs: Any) -> Response:
        """Cancel a scheduled event."""
        event = self.get_object()
        event.cancel()
        return Response(summary(event))


def max_body_bytes() -> int:
    # Indentation and UTF-16 make a body larger than the data that it holds.
    return conf().max_event_bytes * 4


def read_body(request: Request) -> bytes:
    return bodies.read(request, max_body_bytes(), "four times WEBHOOKS_MAX_EVENT_BYTES")


def read_draft(content: bytes, environ: dict[str, Any]) -> Draft:
    return _draft(read_options(content, environ), environ)


def read_options(content: bytes, environ: dict[str, Any]) -> dict[str, Any]:
    options = _options(content)
    if header := idempotency.read_key(environ):
        if (options.get("idempotency_key") or header) != header:
            message = "It differs from the Idempotency-Key header. Send one of them."
            raise ValidationError({"idempotency_key": message})
        options["idempotency_key"] = header
    return options


def _draft(options: dict[str, Any], environ: dict[str, Any]) -> Draft:
    draft = Draft.read(options, environ)
    if options.get("organization") is None:
        with blame("organization"):
            tenant_keys.require_unless_optional(None)
    return draft


def _options(content: bytes | msgspec.Raw) -> dict[str, Any]:
    fields = payloads.split(content, FIELDS)
    return {name: raw if name == "data" else payloads.load(raw) for name, raw in fields.items()}


def _items(content: bytes) -> list[msgspec.Raw]:
    fields = payloads.split(content, FIELDS)
    refuse_unknown(fields, ["events"])
    try:
        batch = msgspec.json.decode(fields.get("events", b"[]"), type=BATCH)
        items = [item for item in msgspec.structs.astuple(batch) if item]
    except msgspec.ValidationError:
        items = []
    if not items:
        raise ValidationError({"events": f"Send a list of 1 to {MAX_BATCH:,} events."})
    return items
