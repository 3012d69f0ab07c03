"""An endpoint's queue as a stream, which each reader goes through at its own pace.

A delivery gets its offset when it is first polled, under the stream's lock, and not when it is
published. So one that commits late comes after every position, and cannot be missed. It is
acknowledged when the first reader confirms its offset. Its entry lasts as long as its event.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import accumulate
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from deliveries.destinations.polling import leases, polls, taking
from deliveries.destinations.polling.keys import Poller
from deliveries.models import Delivery
from webhooks import ids, sql
from webhooks.conf import conf
from webhooks.errors import Conflict
from webhooks_project.svix.errors import Refusal
from webhooks_project.svix.messages import showing
from webhooks_project.svix.polling.models import Consumer, Stream, StreamEntry

MOST_CONSUMERS = 100


class Cursor(NamedTuple):
    #: The last offset before what is to be read.
    position: int
    after: datetime | None = None


class Page(NamedTuple):
    #: By offset. Those that were erased, or are from before the cursor's time, are left out.
    messages: dict[int, dict[str, Any]]
    end: Cursor
    done: bool


@contextmanager
def opened(poller: Poller) -> Iterator["Reading"]:
    """One transaction, within the organization's limits on polls."""
    polls.poll(poller, limit=0)
    with polls.share_of(poller), sql.brief_transaction():
        rows = Stream.objects.select_for_update()
        yield Reading(poller, rows.get_or_create(endpoint_id=poller.endpoint_id)[0])


class Reading:
    def __init__(self, poller: Poller, stream: Stream) -> None:
        self._poller, self._stream, self.now = poller, stream, sql.now()
        self._id = poller.endpoint_id
        self._entries = StreamEntry.objects.filter(endpoint_id=self._id).order_by("offset")
        self._open = self._entries.filter(delivery_id__isnull=False).order_by()

    @property
    def head(self) -> int:
        return self._stream.head

    def start(self, after: datetime | None = None) -> Cursor:
        """Before the oldest entry that is kept, or the first that is not older than `after`."""
        rows = self._entries.filter(event_id__gte=ids.first_event_id_at(after or ids.EPOCH))
        first = rows.values_list("offset", flat=True).first()
        return Cursor(first - 1 if first else self.head, after)

    def find(self, name: str) -> Consumer | None:
        return Consumer.objects.filter(endpoint_id=self._id, name=name).first()

    def add(self, name: str, start: Cursor) -> Consumer:
        """Unsaved, until it is given to `move`."""
        rows = Consumer.objects.filter(endpoint_id=self._id)
        if rows.count() >= MOST_CONSUMERS:
            silent_since = self.now - timedelta(days=min(conf().retention_days, 36500))
            if not rows.filter(seen_at__lt=silent_since).delete()[0]:
                message = f"The endpoint has {MOST_CONSUMERS} consumers. Use one of their ids."
                raise Refusal(400, "limit_reached", message)
        return Consumer(endpoint_id=self._id, name=name, position=start.position, after=start.after)

    def move(self, consumer: Consumer, cursor: Cursor) -> None:
        (consumer.position, consumer.after), consumer.seen_at = cursor, self.now
        consumer.save()
        self.confirm(cursor.position)

    def confirm(self, position: int) -> None:
        if position > self._stream.passed:
            self._stream.passed = position
            self._stream.save(update_fields=["passed"])
            self._acknowledge()

    def read(self, cursor: Cursor, limit: int) -> Page:
        if not self._poller.enabled:
            raise Conflict(polls.DISABLED)
        if (room := cursor.position + limit - self.head) > 0 and self._poller.has_pending:
            self._extend(room)
        found = list(self._entries.filter(offset__gt=cursor.position)[:limit])
        if (found[0].offset - 1 if found else self.head) != cursor.position:
            self._require_kept(cursor.position)
        before = accumulate((entry.size for entry in found), initial=0)
        found = [e for e, size in zip(found, before, strict=False) if size < taking.MOST_BYTES]
        by_id = showing.messages([entry.event_id for entry in found], with_content=True)
        since = cursor.after or ids.EPOCH
        messages = {
            entry.offset: message
            for entry in found
            if (message := by_id.get(entry.event_id)) and message["timestamp"] >= since
        }
        end = found[-1].offset if found else self.head
        done = not found or (end == self.head and not self._has_more())
        # From then on, whatever comes is new to the reader: a replay, or a late commit.
        is_caught_up = done and since <= self.now
        return Page(messages, Cursor(end, None if is_caught_up else cursor.after), done)

    def _extend(self, count: int) -> None:
        known = set(_deliveries(self._open))
        # Those whose lease has ended come again, and must not fill the page or get a second entry.
        while polled := taking.take(self._id, count, polls.MAX_LEASE_SECONDS):
            if known.intersection(each.id for each in polled):
                self._acknowledge()
            if new := [each for each in polled if each.id not in known]:
                StreamEntry.objects.bulk_create(
                    StreamEntry(
                        endpoint_id=self._id,
                        offset=offset,
                        event_id=each.event.id,
                        size=len(each.event.data),
                        delivery_id=each.id,
                    )
                    for offset, each in enumerate(new, self.head + 1)
                )
                self._stream.head += len(new)
                self._stream.save(update_fields=["head"])
                return
            count = polls.MAX_LIMIT  # Or passing over them would take a round for each.

    def _acknowledge(self) -> None:
        """One that has lost its lease stays open, and is acknowledged once it is taken again."""
        passed = self._open.filter(offset__lte=self._stream.passed)
        if delivery_ids := _deliveries(passed):
            leases.acknowledge(self._id, delivery_ids)
            left = list(self._pending().filter(id__in=delivery_ids).values_list("id", flat=True))
            passed.exclude(delivery_id__in=left).update(delivery_id=None)

    def _pending(self) -> QuerySet[Delivery]:
        return Delivery.objects.filter(endpoint_id=self._id, status="pending")

    def _has_more(self) -> bool:
        return self._pending().exclude(id__in=_deliveries(self._open)).exists()

    def _require_kept(self, position: int) -> None:
        if position < (oldest := self.start().position):
            raise Conflict(
                "Messages after this position are no longer kept. To go on with the oldest that "
                f"is, poll with no iterator, seek, or commit the offset {oldest}."
            )


def _deliveries(entries: QuerySet[StreamEntry]) -> list[UUID]:
    return [id for id in entries.values_list("delivery_id", flat=True) if id]
