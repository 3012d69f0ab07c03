"""Celery's hooks: a worker's start, and a shutdown that repeats no delivery."""

import math
import threading
import time
from contextlib import suppress
from typing import Any

from celery import signals

from deliveries.waking import wakeups
from deliveries.worker import dispatcher
from webhooks.conf import conf

RECONNECT_SECONDS = 1

_swept_at = -math.inf


def owns_its_process() -> bool:
    """Whether the running task is all that its process can run, as under prefork and solo."""
    return threading.current_thread() is threading.main_thread()


def is_time_to_sweep() -> bool:
    """False for all but the first of the messages that piled up while no worker ran."""
    global _swept_at
    if time.monotonic() < _swept_at + conf().sweep_seconds / 2:
        return False
    _swept_at = time.monotonic()
    return True


@signals.beat_init.connect
def _schedule_the_sweep(sender: Any, **kwargs: Any) -> None:
    # With no expiry, which would be set by this host's clock and judged by another's.
    entry = {"task": wakeups.SWEEP, "schedule": conf().sweep_seconds}
    sender.scheduler.update_from_dict({"tenterhook-sweep": entry})


@signals.worker_init.connect
def _join_the_worker(sender: Any, **kwargs: Any) -> None:
    from deliveries.worker import placement  # It loads Celery's worker, which a server never needs.

    sender.app.steps["worker"].add(placement.Sending)


@signals.worker_ready.connect
def _outlive_the_broker(sender: Any, **kwargs: Any) -> None:
    """Celery 5.7 ends a worker that holds a countdown when Redis becomes unavailable.

    It tries to put the message back through a connection that it has already taken apart. The
    sweep replaces the message, so the worker need only go on to reconnect.
    """
    clean_up = sender.on_connection_error_after_connected

    def clean_up_and_go_on(error: Exception) -> None:
        with suppress(AttributeError):
            clean_up(error)
        if isinstance(error, sender.channel_errors):
            time.sleep(RECONNECT_SECONDS)  # Redis is up and refuses, so Celery would not pause.

    sender.on_connection_error_after_connected = clean_up_and_go_on


@signals.worker_process_shutdown.connect
def _finish(**kwargs: Any) -> None:
    """A pool's child has a dispatcher only if it has run one of our tasks itself."""
    dispatcher.finish()
