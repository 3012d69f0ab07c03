"""The query strings of the lists, and the conditions that they share."""

from collections.abc import Mapping
from typing import Any

from django.db.models import Exists, OuterRef, Q
from rest_framework import serializers

from webhooks.api.serializers import Choice
from webhooks.search.filters import on_channel
from webhooks.subscriptions import channels
from webhooks_project.svix.inputs import CommaList, Input, Time
from webhooks_project.svix.messages.models import MAX_TAG, MessageTag
from webhooks_project.svix.messages.statuses import Status
from webhooks_project.svix.paging import PageQuery

STATUSES = [status.value for status in Status]
STATUS_CLASSES = [0, 100, 200, 300, 400, 500]
MOST_TYPES = 100


class Channel(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        name = super().to_internal_value(data)
        channels.clean([name])
        return name


class ContentQuery(Input):
    with_content = serializers.BooleanField(default=True)


class StatusesQuery(Input):
    expanded_statuses = serializers.BooleanField(default=False)


class MessagesQuery(PageQuery, ContentQuery):
    channel = Channel(required=False)
    tag = serializers.CharField(required=False, max_length=MAX_TAG)
    event_types = CommaList(required=False, max_length=MOST_TYPES)
    before = Time(required=False)
    after = Time(required=False)


class AttemptedMessagesQuery(MessagesQuery, StatusesQuery):
    status = Choice(STATUSES, required=False)


class AttemptsQuery(AttemptedMessagesQuery):
    status_code_class = Choice(STATUS_CLASSES, required=False)


class EndpointAttemptsQuery(AttemptsQuery):
    with_msg = serializers.BooleanField(default=False)


class MessageAttemptsQuery(AttemptsQuery):
    endpoint_id = serializers.CharField(required=False)


class DestinationsQuery(PageQuery, StatusesQuery):
    pass


def about_message(query: Mapping[str, Any], *, on_deliveries: bool) -> list[Q]:
    """The filters by type, channel and tag, for events or else for deliveries."""
    found = []
    if query.get("event_types"):
        found.append(Q(event_type__in=query["event_types"]))
    if "channel" in query:
        column = "event__channels" if on_deliveries else "channels"
        found.append(on_channel(query["channel"], column))
    if "tag" in query:
        event = OuterRef("event_id" if on_deliveries else "id")
        found.append(Q(Exists(MessageTag.objects.filter(event_id=event, name=query["tag"]))))
    return found
