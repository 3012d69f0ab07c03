"""The job that sends one endpoint's past again: its deliveries, or the events that it never got."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any, Unpack

from deliveries.actions.replays import Filters, ReplayScope
from deliveries.jobs import feeding, matches, starting
from deliveries.models import Delivery, Job
from webhooks import ids, sql
from webhooks.models import Endpoint, Event
from webhooks.search.scans import Scan

READ_IN_A_STEP = 2000


def start(
    endpoint: Endpoint, since: datetime, until: datetime | None = None, **filters: Unpack[Filters]
) -> Job:
    now = sql.now()
    until = ReplayScope(endpoint, since, min(until or now, now), filters).checked().until
    fields = {"since": since, "until": until, "filters": {"endpoint": endpoint.id, **filters}}
    owner = endpoint.organization_id
    return starting.create(Job.Kind.REPLAY, STEPS, organization_id=owner, **fields)


def _find(job: Job, now: datetime) -> bool:
    filters: Any = job.filters
    if not (endpoint := Endpoint.objects.filter(id=filters["endpoint"], enabled=True).first()):
        return True
    assert job.since
    assert job.until
    scope = ReplayScope(endpoint, job.since, job.until, filters)
    if filters.get("unsent"):
        return _find_events(job, scope)
    read = Scan(scope.candidates).ids_after(job.cursor, READ_IN_A_STEP, oldest_first=True)
    matching = Delivery.objects.filter(*scope.conditions, id__in=read)
    matches.note_deliveries(job, list(matching.values_list("id", flat=True)), now)
    job.cursor = str(read[-1]) if read else None
    return len(read) < READ_IN_A_STEP


def _find_events(job: Job, scope: ReplayScope) -> bool:
    """A step covers the time in which the organization published READ_IN_A_STEP events."""
    since = datetime.fromisoformat(job.cursor) if job.cursor else scope.since
    own = Event.objects.filter(organization=scope.endpoint.organization_id)
    later = own.filter(id__gte=ids.first_event_id_at(since))
    end = later.order_by("id").values_list("created_at", flat=True)[READ_IN_A_STEP:].first()
    until = min(max(end, since + ids.MILLISECOND), scope.until) if end else scope.until
    found = replace(scope, since=since, until=until).unsent_events()
    matches.note(job, [(id, scope.endpoint.id) for _, id in found])
    job.cursor = until.isoformat()
    return until == scope.until


STEPS: starting.Steps = {
    Job.Stage.FINDING: _find,
    Job.Stage.QUEUEING: partial(feeding.feed, matches.take),
}
