"""The job that sends one endpoint's past again: its deliveries, or the events that it never got."""

from datetime import datetime
from functools import partial
from typing import Any, TypedDict, Unpack
from uuid import UUID

from django.db.models import Q

from deliveries.actions import sendable, unsent
from deliveries.actions.resending import Requeue
from deliveries.forms import conditions
from deliveries.jobs import feeding, retrying, starting
from deliveries.models import Delivery, Job
from deliveries.models.delivery import NOT_RECEIVED
from deliveries.models.job import Feed, Match
from webhooks import ids, sql
from webhooks.forms.channels import on_channel
from webhooks.models import Endpoint, Event

READ_IN_A_STEP = 2000
EVENT_PREFIX = "msg_"


class Filters(TypedDict, total=False):
    #: In place of deliveries, the events that it subscribes to and has no delivery of.
    unsent: bool
    #: Only what failed or was skipped.
    not_received: bool
    status: list[str]
    attempted: bool
    event_types: list[str]
    channel: str
    #: Of the latest response, such as 500. 0 stands for no response.
    status_class: int


def start(
    endpoint: Endpoint, since: datetime, until: datetime | None = None, **filters: Unpack[Filters]
) -> Job:
    sendable.require_enabled(endpoint.id)
    now = sql.now()
    until = min(until or now, now)
    sendable.check_range(since, until)
    fields = {"since": since, "until": until, "filters": {"endpoint": endpoint.id, **filters}}
    return starting.create(
        Job.Kind.REPLAY, STEPS, organization_id=endpoint.organization_id, **fields
    )


def _filters(job: Job) -> dict[str, Any]:
    return job.filters or {}


def _find(job: Job, now: datetime) -> bool:
    endpoint = Endpoint.objects.filter(id=_filters(job)["endpoint"], enabled=True).first()
    if endpoint is None:
        return True
    if _filters(job).get("unsent"):
        return _find_events(job, endpoint)
    return _find_deliveries(job, endpoint, now)


def _find_deliveries(job: Job, endpoint: Endpoint, now: datetime) -> bool:
    assert job.since
    assert job.until
    rows = Delivery.objects.filter(endpoint=endpoint).since(job.since).until(job.until)
    if _filters(job).get("not_received"):
        rows = rows.filter(NOT_RECEIVED)
    if job.cursor:
        rows = rows.filter(id__gt=job.cursor)
    read = list(rows.order_by("id").values_list("id", flat=True)[:READ_IN_A_STEP])
    matching = Delivery.objects.filter(*_conditions(_filters(job)), id__in=read)
    retrying.note(job, list(matching.values_list("id", flat=True)), now)
    job.cursor = str(read[-1]) if read else None
    return len(read) < READ_IN_A_STEP


def _conditions(filters: dict[str, Any]) -> list[Q]:
    readers: dict[str, Any] = {
        "status": lambda statuses: Q(status__in=statuses),
        "attempted": conditions.attempted,
        "event_types": lambda names: Q(event_type__in=names),
        "channel": partial(on_channel, column="event__channels"),
        "status_class": lambda hundred: conditions.attempted(True) & conditions.status_in(hundred),
    }
    return [read(filters[name]) for name, read in readers.items() if name in filters]


def _find_events(job: Job, endpoint: Endpoint) -> bool:
    """A match holds the UUID in its event's id, since there is no delivery yet."""
    assert job.since
    assert job.until
    since = datetime.fromisoformat(job.cursor) if job.cursor else job.since
    later = Event.objects.filter(
        organization=endpoint.organization_id, id__gte=ids.first_event_id_at(since)
    )
    end = later.order_by("id").values_list("created_at", flat=True)[READ_IN_A_STEP:].first()
    until = min(max(end, since + ids.MILLISECOND), job.until) if end else job.until
    found = [UUID(id.removeprefix(EVENT_PREFIX)) for _, id in unsent.events(endpoint, since, until)]
    own = {"job_id": job.id, "endpoint_id": endpoint.id}
    sql.insert(Match, [own | {"delivery_id": id} for id in found])
    job.feed([endpoint.id] if found else [])
    job.total += len(found)
    job.cursor = until.isoformat()
    return until == job.until


def _take(job: Job, feed: Feed, count: int, requeue: Requeue) -> bool:
    if not _filters(job).get("unsent"):
        return retrying.take(job, feed, count, requeue)
    rest = job.matches.filter(endpoint_id=feed.endpoint_id, delivery_id__gt=feed.after)
    found = list(rest.order_by("delivery_id").values_list("delivery_id", flat=True)[: count + 1])
    chosen = found[:count]
    # One that has a delivery by now gets no second.
    for event, size in sendable.lock_events([EVENT_PREFIX + id.hex for id in chosen]):
        requeue.add(event, size, feed.endpoint_id)
    feed.after = chosen[-1] if chosen else feed.after
    return len(found) > count


STEPS: starting.Steps = {
    Job.Stage.FINDING: _find,
    Job.Stage.QUEUEING: partial(feeding.feed, _take),
}
