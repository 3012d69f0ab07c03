"""Whether the pipeline is alive, and how far behind it is."""

from datetime import datetime
from typing import NamedTuple

from django.db import Error

from deliveries import tallying
from deliveries.broker import Broker, redis_of
from deliveries.engine import lanes
from deliveries.models import Heartbeat, Notice
from webhooks import sql

# Lanes and notices say which endpoints have a line, so this need not walk the backlog.
OLDEST = """
    SELECT min((
        SELECT next_attempt_at FROM deliveries_delivery d
        WHERE d.endpoint_id = busy.endpoint_id AND status = 'pending' AND next_attempt_at <= %s
        ORDER BY next_attempt_at LIMIT 1
    )) FROM (
        SELECT endpoint_id FROM deliveries_lane WHERE head_at <= %s OR in_flight > 0
        UNION
        SELECT * FROM (SELECT endpoint_id FROM deliveries_notice ORDER BY id LIMIT 1000) noticed
    ) busy
"""
PENDING = "SELECT value FROM deliveries_tally WHERE span = 0 AND start = 0 AND name = 'pending'"

_broker = Broker()


class Check(NamedTuple):
    ok: bool
    detail: str


class Backlog(NamedTuple):
    #: Every pending delivery, those that wait for a retry too.
    pending: int
    #: How long the oldest due delivery has waited, for any reason, its endpoint's pace included.
    oldest_due_seconds: float
    #: How long work that could be sent has waited for a worker. It stays near 0 when all is well.
    unserved_seconds: float


def checks(host: str = "") -> dict[str, Check]:
    """`database`, `redis`, `worker` and `sweep`. With `host`, only its workers count."""
    try:
        alive = list(Heartbeat.objects.alive())
    except Error:
        unknown = Check(False, "Unknown while the database is away.")
        database = Check(False, "The database is not answering, or has not been migrated.")
        return {"database": database, "redis": _redis(), "worker": unknown, "sweep": unknown}
    prefix = f"{Heartbeat.WORKER}{host}:" if host else Heartbeat.WORKER
    workers = [beat for beat in alive if beat.name.startswith(prefix)]
    problem = next((worker.problem for worker in workers if worker.problem), "")
    swept = any(beat.name == Heartbeat.SWEEP for beat in alive)
    running = f"{len(workers)} running." if workers else "No worker is running."
    return {
        "database": Check(True, "Answering."),
        "redis": _redis(),
        "worker": Check(bool(workers) and not problem, problem or running),
        "sweep": Check(swept, "Running." if swept else "No recent sweep. Is beat running?"),
    }


def backlog() -> Backlog:
    tallying.fold(most_chunks=1)
    pending = sum(sql.fetch_column(int, PENDING))
    now = sql.now()
    oldest = min(sql.fetch_column(datetime, OLDEST, [now, now]), default=None)
    first_notice = Notice.objects.order_by("id").values_list("due_at", flat=True)[:100]
    unserved = min(filter(None, [lanes.next_due(), *first_notice]), default=None)

    def age(moment: datetime | None) -> float:
        return max(0, (now - moment).total_seconds()) if moment else 0

    return Backlog(max(0, pending), age(oldest), min(age(unserved), age(oldest)))


def _redis() -> Check:
    try:
        with _broker.connected() as connection:
            if redis := redis_of(connection):
                redis.ping()
    except Exception:
        return Check(False, "Redis is not answering.")
    return Check(True, "Answering.")
