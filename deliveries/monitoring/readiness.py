"""Whether each part of the pipeline is working."""

from typing import NamedTuple

from django.db import Error
from redis import exceptions

from deliveries.models import Heartbeat, Outage
from deliveries.monitoring import writability
from deliveries.waking.broker import Broker, redis_of

PARTS = ("database", "redis", "worker", "sweep", "sending")
NO_SWEEP = "The periodic check for due work has not run lately. Is beat running?"
REDIS_REFUSALS = {
    exceptions.AuthenticationError: "Redis refuses the password.",
    exceptions.BusyLoadingError: "Redis is loading its data.",
    exceptions.OutOfMemoryError: "Redis is out of memory.",
    exceptions.ReadOnlyError: "Redis is a read-only replica.",
}

_broker = Broker()


class Check(NamedTuple):
    ok: bool
    detail: str


def checks(host: str = "") -> dict[str, Check]:
    """Each of `PARTS`. With `host`, only its workers count."""
    try:
        refusal, alive, outages = _database.result()
    except (Error, TimeoutError):
        unknown = Check(False, "Unknown while the database is unavailable.")
        database = Check(False, "The database is unavailable, or has not been migrated.")
        return dict.fromkeys(PARTS, unknown) | {"database": database, "redis": _redis()}
    prefix = f"{Heartbeat.WORKER}{host}:" if host else Heartbeat.WORKER
    workers = [beat for beat in alive if beat.name.startswith(prefix)]
    problem = next((worker.problem for worker in workers if worker.problem), "")
    swept = any(beat.name == Heartbeat.SWEEP for beat in alive)
    running = f"{len(workers)} running." if workers else "No worker is running."
    return {
        "database": Check(not refusal, refusal or "Responding."),
        "redis": _redis(),
        "worker": Check(bool(workers) and not problem, problem or running),
        "sweep": Check(swept, "Running." if swept else NO_SWEEP),
        "sending": Check(not outages, " ".join(outages) or "Working."),
    }


def _redis() -> Check:
    try:
        with _broker.connected() as connection:
            if redis := redis_of(connection):
                redis.set("tenterhook:ready", 1, px=1000)  # A replica would respond to a ping.
    except Exception as error:
        kinds = (type(error), type(error.__cause__))
        known = (text for kind, text in REDIS_REFUSALS.items() if kind in kinds)
        return Check(False, next(known, "Redis is not responding."))
    return Check(True, "Responding.")


def _read_database() -> tuple[str, list[Heartbeat], list[str]]:
    alive = list(Heartbeat.objects.alive())
    outages = list(Outage.objects.ongoing().values_list("cause", flat=True))
    return writability.refusal(), alive, outages


_database = writability.TimedRead(_read_database)
