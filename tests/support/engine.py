"""Playing a worker by hand: the engine's transactions run for real, and nothing is sent."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from django.db import connection

from deliveries import recovery
from deliveries.engine import cycle
from deliveries.engine.claims import Outcome, Sent
from deliveries.engine.room import Room
from deliveries.models import Lease
from deliveries.outbound import Reply
from webhooks import ids


def run_cycle(outcomes=(), beside=()):
    return cycle.run(list(outcomes), Room.beside(beside)).claims


def answered(claim, status=200, retry_in=None):
    reply = Reply(status, "" if status == 200 else "status")
    ended = time.monotonic() - 1
    return Outcome(claim, Sent(reply, "{}", "{}", datetime.now(UTC), 0, ended, delay=retry_in))


def lose_leases():
    Lease.objects.update(expires_at=ids.EPOCH, doubted=True)
    recovery.free_expired_leases()


def elsewhere(work):
    """Run on another thread, and so on another connection. Fails if it has to wait for this one."""

    def run():
        try:
            return work()
        finally:
            connection.close()

    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(run).result(20)
    finally:
        pool.shutdown(wait=False)
