"""Whether a Celery worker sends, and from which process."""

import logging
from typing import Any

from celery import bootsteps, signals
from celery.apps.worker import Worker
from celery.concurrency import get_implementation
from django.apps import apps

from deliveries.outbound import selftest
from deliveries.waking import wakeups
from deliveries.worker import dispatcher
from deliveries.worker.heartbeat import HeartbeatThread
from deliveries.worker.sender import forwarding
from deliveries.worker.sender.supervisor import Supervisor

logger = logging.getLogger(__name__)


class InSenderProcess:
    """For another project's worker, whatever its pool."""

    def __init__(self, worker: Any) -> None:
        self._supervisor = forwarding.supervisors[worker] = Supervisor(worker)

    def start(self, worker: Any) -> None:
        if consumes_our_tasks(worker.app):
            self._supervisor.start()

    def on_ready(self) -> None:
        """Nothing to do: the sender process starts without waiting for the broker."""

    def stop_claiming(self, *, is_cold: bool) -> None:
        self._supervisor.stop(is_cold=is_cold)

    def finish(self) -> None:
        self._supervisor.join()

    def terminate(self, worker: Any) -> None:
        self._supervisor.join(is_cold=True)


class InThisProcess:
    """For the service's own worker, and for one that a project's tests start in a thread."""

    def __init__(self, worker: Any) -> None:
        if problem := selftest.problem():
            raise SystemExit(f"The worker cannot start. {problem}")
        self._heartbeat: HeartbeatThread | None = None

    def start(self, worker: Any) -> None:
        dispatcher.forget_if_stopped()
        wakeups.ignore_eager_mode()
        if consumes_our_tasks(worker.app) and _pool_of(worker) != "prefork":
            self._heartbeat = HeartbeatThread()

    def on_ready(self) -> None:
        if self._heartbeat:
            self._heartbeat.start_now()
        wakeups.taken(wakeups.DELIVER)
        wakeups.deliver()

    def stop_claiming(self, *, is_cold: bool) -> None:
        if running := dispatcher.if_started():
            running.stop()

    def finish(self) -> None:
        if self._heartbeat:
            self._heartbeat.end()  # First, since it may start the dispatcher.
        dispatcher.finish()
        if self._heartbeat:
            self._heartbeat.sign_off()

    def terminate(self, worker: Any) -> None:
        if not isinstance(worker, Worker):  # The process lives on, and runs other tests.
            self.finish()
            wakeups.ignore_eager_mode(False)


class Sending(bootsteps.StartStopStep):
    """A step of Celery's start-up. It starts before the broker is connected."""

    #: Where the latest worker that started in this process sends from.
    place: InSenderProcess | InThisProcess

    def __init__(self, worker: Any, **options: Any) -> None:
        # Tests change settings in memory. A fresh process would send from the real database.
        is_embedded = not isinstance(worker, Worker)
        is_the_service = apps.is_installed("webhooks_project") and _pool_of(worker) == "thread"
        kind = InThisProcess if is_embedded or is_the_service else InSenderProcess
        self._place = Sending.place = kind(worker)

    def start(self, worker: Any) -> None:
        self._place.start(worker)

    def terminate(self, worker: Any) -> None:
        """The end of a cold shutdown, for which Celery sends no signal."""
        self._place.terminate(worker)


@signals.worker_ready.connect
def _look_for_work(**kwargs: Any) -> None:
    Sending.place.on_ready()


@signals.worker_shutting_down.connect
def _stop_claiming(how: str, **kwargs: Any) -> None:
    Sending.place.stop_claiming(is_cold=how == "Cold")


@signals.worker_shutdown.connect
def _finish(**kwargs: Any) -> None:
    Sending.place.finish()


def consumes_our_tasks(app: Any) -> bool:
    queues = app.amqp.queues
    # On a copy, since routing adds the queues that it misses.
    router = app.amqp.Router(app.amqp.Queues(list(queues.values())))
    try:
        routes = [router.route({}, task) for task in (wakeups.DELIVER, wakeups.SWEEP)]
    except Exception as error:
        logger.warning("Cannot tell which queue Tenterhook's tasks go to: %r", error)
        return False
    # Where a route names no queue, the first message tells.
    return any(getattr(route.get("queue"), "name", None) in queues.consume_from for route in routes)


def _pool_of(worker: Any) -> str:
    return str(get_implementation(worker.pool_cls).__module__.rpartition(".")[2])
