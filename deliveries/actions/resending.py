"""Putting deliveries back in their queues: for a retry, a replay or a job."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import Length

from deliveries import fanout
from deliveries.counters.tallies import Counts
from deliveries.models import Attempt, Delivery, Lease, Trigger
from deliveries.models.delivery import DeliveryQuerySet, has_no
from deliveries.queue.expunged import CANNOT_BE_SENT, HAS_DATA
from deliveries.waking.notices import Notices
from webhooks import ids, sql
from webhooks.errors import Conflict
from webhooks.models import Endpoint, Event
from webhooks.models.event import EXPUNGED

MICROSECOND = timedelta(microseconds=1)
#: The id of a delivery to send again, or of an event that has no delivery yet.
Item = UUID | str
#: The columns of a finished delivery that is sent again.
REOPENED: sql.Row = {"status": "pending", "reason": "", "retries_used": 0, "finished_at": None}
REOPENED |= {"script_error": None, "encrypted_changes": None}


def retry(delivery: Delivery) -> None:
    """Send it again with a fresh schedule. One that is waiting for a retry goes now."""
    if delivery.is_test:
        raise Conflict("A test message is never retried. Send a new one.")
    if delivery.event.is_expunged:
        raise Conflict(CANNOT_BE_SENT)
    require_enabled(delivery.endpoint_id)
    retry_all([delivery.id])
    delivery.refresh_from_db()


@transaction.atomic
def retry_all(delivery_ids: Sequence[UUID]) -> int:
    """Retry those that can be: neither tests, nor for a disabled or deleted endpoint."""
    requeue = Requeue(Trigger.MANUAL)
    chosen = Delivery.objects.filter(id__in=delivery_ids, endpoint__enabled=True)
    chosen = chosen.filter(HAS_DATA).exclude(trigger=Trigger.TEST)
    waiting = dict(chosen.pending().values_list("id", "endpoint_id"))
    # A delivery that is already due may be in flight, and then only its worker may change it.
    later = Delivery.objects.pending().filter(next_attempt_at__gt=requeue.start)
    later = later.filter(id__in=[*waiting, *_firsts_of_batches(list(waiting))])
    later.update(next_attempt_at=requeue.start, trigger=Trigger.MANUAL)
    _mark_overdue_retries(list(waiting))
    for endpoint_id in waiting.values():
        requeue.notices.joined(endpoint_id, requeue.start, resume=True)
    finished = chosen.exclude(status="pending").exclude(id__in=waiting)
    for id, endpoint_id, status in _locked(finished):
        requeue.reopen(id, endpoint_id, status)
    return len(waiting) + requeue.send()


def retriable_at(asked_at: datetime, now: datetime) -> DeliveryQuerySet:
    """The deliveries that a replay or a job may send: they have ended, or wait for a retry."""
    is_idle = Q(finished_at__lte=asked_at) | _waits(asked_at, now)
    idle = Delivery.objects.filter(is_idle, HAS_DATA, created_at__lte=asked_at)
    return idle.exclude(trigger=Trigger.TEST)


def waiting_at(asked_at: datetime, now: datetime) -> DeliveryQuerySet:
    """Of those, the ones that wait for a retry. With an endpoint, an index has their order."""
    return Delivery.objects.retrying().filter(_waits(asked_at, now), HAS_DATA)


def _waits(asked_at: datetime, now: datetime) -> Q:
    """Not if it was tried since `asked_at`, was queued by hand, or is due and may be in flight."""
    tried = Attempt.objects.filter(delivery=OuterRef("id"), started_at__gt=asked_at)
    return Q(next_attempt_at__gt=now, trigger=Trigger.AUTOMATIC) & has_no(tried)


def late_row(event: Event, size: int, endpoint_id: str, trigger: Trigger) -> sql.Row:
    """A new delivery of a past event. Sending again goes by id, so a batch's ids must ascend."""
    row = fanout.new_row(event, size, endpoint_id, trigger, None)
    if event.published_at == event.created_at:  # A scheduled event has a moment of its own.
        row["id"] = ids.uuid_following(event.id, event.created_at, endpoint_id)
    return row


class Requeue:
    """Deliveries that join the back of their endpoints' queues, in the order given."""

    def __init__(self, trigger: Trigger, *, resume: bool = True) -> None:
        """With `resume`, a pause that the receiver asked for ends."""
        self._resume = resume
        self.trigger, self.notices = trigger, Notices()
        self._counts = Counts()
        self._in_order: list[tuple[sql.Row, str]] = []
        self._reopened: list[sql.Row] = []
        self._hastened: list[sql.Row] = []
        self._new: list[sql.Row] = []

    @cached_property
    def start(self) -> datetime:
        return sql.now()

    @property
    def size(self) -> int:
        return len(self._in_order)

    def extend(
        self, endpoint_id: str, items: Sequence[Item], allowed: DeliveryQuerySet, most: int
    ) -> list[Item]:
        """Take the first `most` that are events with data or `allowed` deliveries. Returns those.

        They are read again under locks, so that two replays at once send nothing twice.
        """
        event_ids = [item for item in items if isinstance(item, str)]
        events = {pair[0].id: pair for pair in lock_events(event_ids)}
        chosen = allowed.filter(id__in=[item for item in items if isinstance(item, UUID)])
        statuses = {id: status for id, _, status in _locked(chosen)}
        taken = [item for item in items if item in events or item in statuses][:most]
        for item in taken:
            if isinstance(item, UUID):
                self.again(item, endpoint_id, statuses[item])
            else:
                self.add(*events[item], endpoint_id)
        return taken

    def again(self, id: UUID, endpoint_id: str, status: str) -> None:
        """Reopen a finished delivery, or end the wait of a pending one that is not yet due."""
        if status == "pending":
            self.hasten(id, endpoint_id)
        else:
            self.reopen(id, endpoint_id, status)

    def hasten(self, id: UUID, endpoint_id: str, **columns: Any) -> None:
        """All calls on one `Requeue` must name the same columns."""
        row = {"id": id, "trigger": str(self.trigger), **columns}
        self._hastened.append(self._placed(row, endpoint_id))

    def reopen(self, id: UUID, endpoint_id: str, status: str) -> None:
        self._counts.moved(id, endpoint_id, status, "pending")
        row = {"id": id, "trigger": str(self.trigger), **REOPENED}
        self._reopened.append(self._placed(row, endpoint_id))

    def add(self, event: Event, size: int, endpoint_id: str) -> None:
        row = late_row(event, size, endpoint_id, self.trigger)
        self._new.append(self._placed(row, endpoint_id))

    def send(self) -> int:
        # Read now that the rows are locked, so they go behind those of a job that was waited for.
        now = sql.now()
        for place, (row, endpoint_id) in enumerate(self._in_order):
            row["next_attempt_at"] = due_at = now + MICROSECOND * place
            self.notices.joined(endpoint_id, due_at, resume=self._resume)
        created = fanout.insert_missing(self._new, "pending", self._counts)
        writes = sql.Writes()
        writes.update(Delivery, self._reopened)
        writes.update(Delivery, self._hastened)
        self.notices.write(writes)
        self._counts.write(writes)
        writes.send()
        return created + len(self._reopened) + len(self._hastened)

    def _placed(self, row: sql.Row, endpoint_id: str) -> sql.Row:
        self._in_order.append((row, endpoint_id))
        return row


def _firsts_of_batches(delivery_ids: list[UUID]) -> list[UUID]:
    """At an ordered endpoint, only these have the time of their batch's retry."""
    members = Delivery.objects.filter(id__in=delivery_ids, batch_place__gt=0)
    keys = set(members.values_list("batch_key", flat=True))
    firsts = Delivery.objects.filter(batch_key__in=keys, batch_key__isnull=False, batch_place=0)
    return list(firsts.values_list("id", flat=True))


def _mark_overdue_retries(delivery_ids: list[UUID]) -> None:
    """Mark due retries that are still queued as manual, since an automatic one runs no script."""
    in_flight = Exists(Lease.objects.filter(delivery_id=OuterRef("id")))
    retries = Delivery.objects.pending().filter(
        ~in_flight, id__in=delivery_ids, trigger=Trigger.AUTOMATIC, attempt_count__gt=0
    )
    free = retries.select_for_update(no_key=True, skip_locked=True).values_list("id", flat=True)
    Delivery.objects.filter(id__in=list(free)).update(trigger=Trigger.MANUAL)


def _locked(deliveries: DeliveryQuerySet) -> list[tuple[UUID, str, str]]:
    rows = deliveries.order_by("id").select_for_update(of=["self"], no_key=True)
    return list(rows.values_list("id", "endpoint_id", "status"))


def require_enabled(endpoint_id: str, name: str = "The endpoint") -> None:
    """Read the endpoint again. If it cannot receive, raise a Conflict that says what to do."""
    endpoint = Endpoint.objects.filter(id=endpoint_id).only("enabled", "verification").first()
    if endpoint is None:
        raise Conflict(f"{name} has been deleted.")
    if not endpoint.enabled:
        endpoint.require_verified()
        raise Conflict(f"{name} is disabled. Enable it first.")


def check_range(since: datetime, until: datetime) -> None:
    if since > until:
        raise ValidationError({"since": "It is later than `until`, which is now unless given."})


def lock_events(event_ids: Iterable[str]) -> list[tuple[Event, int]]:
    """Lock the events that still have data. Returns them oldest first, with the data's length.

    The lock keeps an erasure or an expunging from coming before their new deliveries are stored.
    """
    events = Event.objects.filter(id__in=event_ids).exclude(data=EXPUNGED).order_by("id")
    sized: Any = events.select_for_update(no_key=True).defer("data").annotate(size=Length("data"))
    return [(event, event.size) for event in sized]
