"""Queueing the deliveries of a job or a catch-up a few at a time.

An endpoint's queue is first come, first served. So it is only ever given what it will take in the
next moment, and a new event never finds much ahead of it.
"""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple, TypeVar

from django.db.models import QuerySet

from deliveries.actions.resending import Requeue
from deliveries.models import Job, Lane, Trigger
from deliveries.models.job import CatchUp, Feed
from deliveries.models.queue import Speed
from deliveries.queue.endpoints import IS_HELD
from webhooks import sql
from webhooks.models import Endpoint

#: The time between two checks of a queue. It grows while the queue does not move.
INTERVAL, LONGEST_INTERVAL = timedelta(seconds=0.25), timedelta(seconds=10)
#: A queue is filled with this many seconds of work, at the pace that it was last seen to keep.
SECONDS_AHEAD = 1
#: How many deliveries an empty queue gets at least, and how many any queue gets at most.
FEWEST, MOST = 16, 2000
ENDPOINTS_IN_A_STEP, DELIVERIES_IN_A_STEP = 50, 1000
#: Once sendable work waits this long for a worker, more would only delay new events.
WORKERS_BEHIND = timedelta(seconds=0.25)
# Each endpoint's rate limit, and how many replayed or early deliveries are due. It reads only
# MOST + 1 due deliveries. If there are that many, more may follow, so it counts all of them.
# A chat endpoint's limit defaults to 1, since no chat service takes more in a second.
QUEUES = f"""
    SELECT e.id, coalesce(
        CASE WHEN e.allowed_rate < e.rate_limit THEN e.allowed_rate END,
        e.rate_limit, e.allowed_rate, CASE WHEN e.encrypted_url <> '' THEN 1 END
    ), (
        SELECT CASE WHEN count(*) > {MOST} THEN count(*)
            ELSE count(*) FILTER (WHERE "trigger" = 'replay' OR early_attempts > 0) END
        FROM (
            SELECT "trigger", early_attempts FROM deliveries_delivery d
            WHERE d.endpoint_id = e.id AND status = 'pending' AND next_attempt_at <= %s
            ORDER BY next_attempt_at LIMIT {MOST + 1}
        ) due
    ), {IS_HELD}
    FROM webhooks_endpoint e WHERE e.id IN %s AND e.enabled
"""

#: Queues at most so many of an endpoint's deliveries, oldest first, and moves the feed's `after`
#: past them. Returns whether more may be left.
Take = Callable[[Job, Feed, int, Requeue], bool]
Fed = TypeVar("Fed", Feed, CatchUp)


class Queue(NamedTuple):
    endpoint_id: str
    rate_limit: float | None
    waiting: int
    #: A polling endpoint counts as paused, since its consumer may be away for days.
    paused: bool = False


def feed(take: Take, job: Job, now: datetime) -> bool:
    """Top up the endpoints' queues that are due. Returns whether the job has queued everything."""
    in_turn = job.feeds.order_by("due_at")
    feeds = list(in_turn.filter(due_at__lte=now)[:ENDPOINTS_IN_A_STEP])
    if feeds and _is_behind(job, now):
        job.due_at = now + INTERVAL / 2
        return False
    if feeds:
        requeue = Requeue(Trigger.REPLAY, resume=False)
        Feed.objects.filter(id__in=top_up(partial(take, job), feeds, requeue, now)).delete()
        job.queued += requeue.send()
        job.total = max(job.total, job.queued)  # Some may have failed since they were counted.
    soonest = in_turn.values_list("due_at", flat=True).first()
    job.due_at = max(now, soonest or now)
    return soonest is None


def wanted(queue: Queue, level: int, seconds: float) -> int:
    """How many to add to a queue that was filled to `level` so many seconds ago."""
    if queue.paused:  # It takes everything, since retention keeps only what is queued.
        return DELIVERIES_IN_A_STEP
    pace = max(0, level - queue.waiting) / seconds
    target = max(pace * SECONDS_AHEAD, 0 if queue.waiting else FEWEST)
    if queue.rate_limit:
        target = min(target, max(1, queue.rate_limit * SECONDS_AHEAD))
    return max(0, int(min(target, MOST)) - queue.waiting)


def unserved(now: datetime) -> QuerySet[Lane]:
    """The lanes that the workers are behind with. A slow endpoint's does not count."""
    return Lane.objects.filter(due_at__lte=now - WORKERS_BEHIND, speed__lt=Speed.SLOW)


def _is_behind(job: Job, now: datetime) -> bool:
    """Another organization's backlog does not count."""
    waiting = unserved(now)
    if job.organization_id:
        own = Endpoint.objects.filter(organization=job.organization_id)
        waiting = waiting.filter(endpoint_id__in=own.values("id"))
    return waiting.exists()


def top_up(
    take: Callable[[Fed, int, Requeue], bool], feeds: Sequence[Fed], requeue: Requeue, now: datetime
) -> list[int]:
    """Add to `requeue` what each queue has room for. Returns the ids of the feeds that ended."""
    found = sql.fetch(Queue, QUEUES, [now, [feed.endpoint_id for feed in feeds]])
    queues = {queue.endpoint_id: queue for queue in found}
    fed, ended = [], []
    for feed in feeds:
        if (queue := queues.get(feed.endpoint_id)) is None:  # It has been disabled or deleted.
            ended.append(feed.id)
            continue
        count, before = wanted(queue, feed.level, (now - feed.fed_at).total_seconds()), requeue.size
        if count and not take(feed, count, requeue):
            ended.append(feed.id)
        else:
            fed.append(_after_adding(feed, queue, count, requeue.size - before, now))
        if requeue.size >= DELIVERIES_IN_A_STEP:
            break
    writes = sql.Writes()
    writes.update(type(feeds[0]), fed)
    writes.send()
    return ended


def _after_adding(feed: Fed, queue: Queue, room: int, added: int, now: datetime) -> sql.Row:
    has_moved = room > 0 or queue.waiting < feed.level
    fed_at = now if has_moved else feed.fed_at
    return {
        "id": feed.id,
        "after": feed.after,
        "fed_at": fed_at,
        "level": queue.waiting + added,
        "due_at": now + min(max(INTERVAL, (now - fed_at) / 4), LONGEST_INTERVAL),
    }
