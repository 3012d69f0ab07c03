"""Svix's second protocol. A consumer has one page at a time, until it commits that."""

from datetime import timedelta
from typing import Any

from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from deliveries.destinations.polling import polls
from webhooks.api.serializers import Choice
from webhooks_project.svix import endpoints, errors
from webhooks_project.svix.errors import Refusal
from webhooks_project.svix.inputs import Input, optional
from webhooks_project.svix.polling import streams
from webhooks_project.svix.polling.base import PolledViewSet
from webhooks_project.svix.polling.streams import Cursor


class ReceiveQuery(Input):
    limit = serializers.IntegerField(default=50, min_value=1, max_value=polls.MAX_LIMIT)
    lease_duration_ms = serializers.IntegerField(default=300_000, min_value=1, max_value=86_400_000)
    starting_position = Choice(["earliest", "latest"], default="earliest")


class CommitIn(Input):
    offset = serializers.IntegerField(min_value=0)


class SinkIn(Input):
    type = Choice(["poller"])
    config = optional(serializers.DictField)


class SubscribeIn(Input):
    sink = SinkIn()


class OffsetViewSet(PolledViewSet):
    queries = {"receive": ReceiveQuery}

    def receive(self, request: Request, **path: str) -> Response:
        name, query = self.consumer_id, self.query
        with streams.opened(self.poller) as stream:
            if not (consumer := stream.find(name)):
                is_latest = query["starting_position"] == "latest"
                start = Cursor(stream.head, stream.now) if is_latest else stream.start()
                consumer = stream.add(name, start)
            if consumer.leased_until and consumer.leased_until > stream.now:
                message = f"Commit the offset {consumer.leased_through}, or wait for its lease."
                raise Refusal(423, "no_available_lease", message)
            cursor = Cursor(consumer.position, consumer.after)
            page = stream.read(cursor, query["limit"])
            if page.messages:
                lease = timedelta(milliseconds=query["lease_duration_ms"])
                consumer.leased_through = max(page.messages)
                consumer.leased_until = stream.now + lease
            # With nothing to commit, the client could not move past what was left out.
            stream.move(consumer, cursor if page.messages else page.end)
        data = [message | {"offset": offset} for offset, message in page.messages.items()]
        return Response({"data": data, "done": page.done})

    def commit(self, request: Request, **path: str) -> Response:
        """An offset that is already committed changes nothing, so a call may be repeated."""
        poller, name, offset = self.poller, self.consumer_id, self.body(CommitIn)["offset"]
        with streams.opened(poller) as stream:
            consumer = errors.or_404(stream.find(name), "consumer")
            if offset > stream.head:
                raise serializers.ValidationError({"offset": "No message has this offset yet."})
            if offset >= consumer.leased_through:
                consumer.leased_until = None
            stream.move(consumer, Cursor(max(offset, consumer.position), consumer.after))
        return Response(status=204)

    def subscribe(self, request: Request, **path: str) -> Response:
        """Consumers call this as they start. A polling key changes nothing, so it only compares."""
        polls.poll(self.poller, limit=0)  # It counts against the same limit.
        shown = endpoints.show(self.endpoint)
        asked = self.body(SubscribeIn)["sink"].get("config") or {}
        for name, value in asked.items():
            if value and _unordered(value) != _unordered(shown.get(name)):
                message = f"A consumer cannot change {name!r:.80}. Change the destination instead."
                raise exceptions.PermissionDenied(message)
        return Response(shown | {"metadata": {}})


def _unordered(value: Any) -> Any:
    return sorted(map(str, value)) if isinstance(value, list) else value
