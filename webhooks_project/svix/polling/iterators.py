"""Svix's first protocol. Sending an iterator confirms all that came before it."""

import re
from datetime import timedelta

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from webhooks import ids
from webhooks_project.svix import paging
from webhooks_project.svix.errors import InvalidQuery, Refusal
from webhooks_project.svix.inputs import Input, Time, optional
from webhooks_project.svix.polling import streams
from webhooks_project.svix.polling.base import PolledViewSet
from webhooks_project.svix.polling.streams import Cursor, Page, Reading

#: The end of its endpoint's id, its consumer's seeks, its position, and any time in microseconds.
ITERATOR = re.compile(r"(\w{8})-([0-9]{1,18})-([0-9]{1,18})-([0-9]{0,18})", re.ASCII)
MICROSECOND = timedelta(microseconds=1)
#: In the year 9892, which is past any time that a request can give.
LATEST = 25 * 10**16


class PollQuery(paging.PageQuery):
    event_type = optional(serializers.CharField)
    channel = optional(serializers.CharField)
    after = optional(Time)


class SeekIn(Input):
    after = Time()


class IteratorViewSet(PolledViewSet):
    queries = {"poll": PollQuery, "consumer_poll": paging.PageQuery}

    def poll(self, request: Request, **path: str) -> Response:
        query = self.query
        with streams.opened(self.poller) as stream:
            cursor = self._given(stream)[1] if query.get("iterator") else None
            cursor = cursor or stream.start(query.get("after"))
            cursor = cursor._replace(after=query.get("after") or cursor.after)
            stream.confirm(cursor.position)
            page = stream.read(cursor, query["limit"])
        name, channel = query.get("event_type"), query.get("channel")
        wanted = {
            offset: message
            for offset, message in page.messages.items()
            if name in (None, message["eventType"])
            if channel in (None, *(message["channels"] or ()))
        }
        return self._respond(page._replace(messages=wanted), seeks=0)

    def consumer_poll(self, request: Request, **path: str) -> Response:
        name = self.consumer_id
        with streams.opened(self.poller) as stream:
            consumer = stream.find(name) or stream.add(name, stream.start())
            cursor = Cursor(consumer.position, consumer.after)
            if self.query.get("iterator"):
                seeks, cursor = self._given(stream)
                if consumer.pk and (seeks != consumer.seeks or cursor.position < consumer.position):
                    message = (
                        "This consumer has been moved by a seek, or by another client with the "
                        "same id. Poll with no iterator to go on from where it is."
                    )
                    raise Refusal(400, "invalid_iterator", message)
            stream.move(consumer, cursor)
            return self._respond(stream.read(cursor, self.query["limit"]), consumer.seeks)

    def seek(self, request: Request, **path: str) -> Response:
        poller, name, after = self.poller, self.consumer_id, self.body(SeekIn)["after"]
        with streams.opened(poller) as stream:
            cursor = stream.start(after)
            consumer = stream.find(name) or stream.add(name, cursor)
            consumer.seeks, consumer.leased_until = consumer.seeks + 1, None
            stream.move(consumer, cursor)
        return Response({"iterator": self._iterator(cursor, consumer.seeks)})

    def _given(self, stream: Reading) -> tuple[int, Cursor]:
        found = ITERATOR.fullmatch(self.query["iterator"])
        if not found or found[1] != self.endpoint.id[-8:] or int(found[3]) > stream.head:
            raise InvalidQuery({"iterator": "This endpoint did not give out this iterator."})
        after = ids.EPOCH + min(int(found[4]), LATEST) * MICROSECOND if found[4] else None
        return int(found[2]), Cursor(int(found[3]), after)

    def _iterator(self, cursor: Cursor, seeks: int) -> str:
        time = max(0, (cursor.after - ids.EPOCH) // MICROSECOND) if cursor.after else ""
        return f"{self.endpoint.id[-8:]}-{seeks}-{cursor.position}-{time}"

    def _respond(self, page: Page, seeks: int) -> Response:
        data, iterator = list(page.messages.values()), self._iterator(page.end, seeks)
        return Response({"data": data, "iterator": iterator, "done": page.done})
