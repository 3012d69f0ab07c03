"""Celery tasks. A message means "there is work"; the database says what it is."""

import logging
from functools import partial

from celery import shared_task
from django.db import Error

from deliveries import emails
from deliveries.cleanup import retention
from deliveries.jobs import running, starting
from deliveries.models import Heartbeat
from deliveries.waking import wakeups
from deliveries.worker import dispatcher, sweeping
from deliveries.worker.exclusive import on_one_thread
from deliveries.worker.lifecycle import is_time_to_sweep, owns_its_process
from webhooks import sql

logger = logging.getLogger(__name__)

# Whatever a host project's defaults: no result to store, and nothing gained by a redelivery.
# In a host's worker they never reach the pool: the strategy passes them to the sender process.
task = partial(
    shared_task,
    ignore_result=True,
    acks_late=False,
    Strategy="deliveries.worker.sender.forwarding:strategy",
)


@task(name=wakeups.DELIVER)
def deliver() -> None:
    """Claim, sign, send and record until nothing is due."""
    run = dispatcher.of_this_process().take_wakeup()
    # A pool with one thread must stay free for the next wake-up, so there the run goes on behind.
    if run and not owns_its_process():
        run.result()


@task(name=wakeups.SWEEP)
@on_one_thread
def sweep() -> None:
    if not is_time_to_sweep():
        return
    try:
        Heartbeat.beat(Heartbeat.SWEEP)
        sweeping.sweep()
    except Error as error:
        if not sql.is_unavailable(error):
            raise
        logger.warning("The periodic check waits for the database: %s", sql.explain(error))
        sql.recover(error)
    finally:
        dispatcher.of_this_process().take_wakeup()


@task(name=wakeups.RELEASE)
@on_one_thread
def release_scheduled() -> None:
    sweeping.release_scheduled()


@task(name=wakeups.SEND_EMAILS)
@on_one_thread
def send_emails() -> None:
    wakeups.taken(wakeups.SEND_EMAILS)
    sending = dispatcher.of_this_process()
    emails.send_due(until=lambda: sending.is_stopping)


@task(name=starting.TASK)
@on_one_thread
def run_jobs() -> None:
    wakeups.taken(starting.TASK)
    running.run_due()


@task(name=wakeups.PRUNE)
@on_one_thread
def prune(after: str = "") -> None:
    wakeups.taken(wakeups.PRUNE)
    if place := retention.prune(after):
        Heartbeat.beat(Heartbeat.PRUNE)
        prune.delay(place)
