"""Playing a worker by hand: its transactions run for real, and nothing is sent."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from django.db import connection

from deliveries.destinations.http import judge
from deliveries.models import Lease
from deliveries.outbound import Reply
from deliveries.queue import cycle, repair
from deliveries.queue.capacity import Capacity
from deliveries.sending.claims import Outcome, Sent
from webhooks import ids


def run_cycle(outcomes=(), beside=()):
    return cycle.run(list(outcomes), Capacity.beside(beside)).claims


def answered(claim, status=200, retry_in=None):
    """A status of None is a timeout."""
    error = {200: "", None: "timeout"}.get(status, "status")
    result, ended = judge(Reply(status, error)), time.monotonic() - 1
    sent = Sent(result.reply, "{}", "{}", datetime.now(UTC), 0, ended, result.verdict)
    sent.reason, sent.delay = result.reason, retry_in
    return Outcome(claim, sent)


def lose_leases():
    Lease.objects.update(expires_at=ids.EPOCH, doubted=True)
    repair.free_expired_leases()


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
