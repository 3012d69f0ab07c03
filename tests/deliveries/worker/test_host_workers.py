"""In another project's worker, Tenterhook never breaks, blocks or slows that project's tasks."""

import json
import re
import signal
import subprocess
import sys
from datetime import timedelta

import psutil
import pytest
import redis
from celery import Celery

from tests.support.processes import ROOT, listens, survivors
from tests.support.receivers import Gate
from tests.support.waiting import wait_for
from webhooks import sql

CELERY = (sys.executable, "-m", "celery", "-A", "tests.support.tiny_host")
QUIET = ("--without-gossip", "--without-mingle", "--without-heartbeat")
NO_SWEEP = {"WEBHOOKS_SWEEP_SECONDS": 600}  # Then only a wake-up can start a delivery.


def start_worker(stack, *options, **settings):
    command = [*CELERY, "worker", "--concurrency=1", *QUIET, *options]
    return stack.add_worker(command, PYTHONPATH=ROOT, HOST_SETTINGS=json.dumps(settings))


def queue_task(stack, name, *args, **options):
    with Celery(broker=stack.settings["REDIS_URL"], set_as_current=False) as app:
        app.send_task(name, args, **{"queue": "tenterhook"} | options)


def save(stack, worker, label, **options):
    """Runs a task of the host's, and returns the process that ran it."""
    queue_task(stack, "host.save", label, **options)
    return wait_for(lambda: re.search(rf"Saved {label} in (\d+)", worker.output), what=label)[1]


def family(worker):
    return psutil.Process(worker.pid).children(recursive=True)


def senders(worker):
    return [each for each in survivors(family(worker)) if "deliveries.worker.sender" in args(each)]


def args(process):
    try:
        return process.cmdline()
    except psutil.NoSuchProcess:
        return []


@pytest.fixture
def gate():
    gate = Gate()
    yield gate
    gate.open()


def test_recycled_children_wait_for_no_receiver_and_repeat_no_delivery(lent_stack, receiver, gate):
    stack, hook = lent_stack.up(0, beat=False), receiver.hook(gate)
    worker = start_worker(stack, "--max-tasks-per-child=1", "--max-memory-per-child=1")
    stack.api.endpoint(hook, timeout_seconds=60)
    stack.api.publish()
    hook.wait()
    assert len({save(stack, worker, f"order{n}") for n in range(5)}) == 5
    assert hook.in_flight == 1
    # A child that is forked while a thread holds a lock would wait for that lock for ever.
    main = psutil.Process(worker.pid)
    assert main.num_threads() == 1
    assert not [file for file in main.open_files() if "sqlite3" in file.path]
    gate.open()
    assert (stack.api.settled()[0]["attempt_count"], len(hook.arrivals)) == (1, 1)


def test_our_messages_pass_a_busy_pool_and_count_for_none_of_its_limits(new_stack, receiver, gate):
    stack, hook = new_stack(**NO_SWEEP).up(0, beat=False), receiver.hook(500, 200, gate)
    settings = {
        "CELERY_TASK_ACKS_LATE": True,
        "CELERY_RESULT_BACKEND": stack.settings["REDIS_URL"],
        "CELERY_TASK_ANNOTATIONS": {"deliveries.deliver": {"rate_limit": "1/h"}},
        "CELERY_TASK_PROTOCOL": 1,
    }
    worker = start_worker(stack, "--max-tasks-per-child=2", "--time-limit=300", **settings)
    stack.api.endpoint(hook, retry_schedule=[0.5], timeout_seconds=60)
    child = save(stack, worker, "first")
    stack.api.publish()
    assert stack.api.settled()[0]["attempt_count"] == 2
    assert save(stack, worker, "second") == child

    queue_task(stack, "host.hang")
    wait_for(lambda: "Hanging" in worker.output)
    stack.api.publish(deliver_at=(sql.now() + timedelta(seconds=1)).isoformat())
    hook.wait(3)
    for each in set(family(worker)) - set(senders(worker)):
        each.kill()  # As the hard time limit does.
    save(stack, worker, "third")
    gate.open()
    assert {each["status"] for each in stack.api.settled()} == {"succeeded"}
    assert len(hook.arrivals) == 3
    results = redis.Redis("127.0.0.1", stack.redis_port).keys("celery-task-meta-*")
    assert len(results) <= 4  # The host's own.


def test_a_solo_pool_that_is_busy_only_delays_deliveries(lent_stack, receiver):
    stack, hook = lent_stack.up(0), receiver.hook(500)
    worker = start_worker(stack, "--pool=solo", "--logfile=host.log")
    log = stack.folder / "host.log"
    queue_task(stack, "host.hang")
    wait_for(lambda: log.exists() and "Hanging" in log.read_text())
    stack.api.endpoint(hook, retry_schedule=[])
    stack.api.publish()
    [delivery] = stack.api.settled()
    wait_for(lambda: f"TenterhookSender] Support knows of {delivery['id']}" in log.read_text())
    assert worker.running


def test_a_prefork_worker_sends_without_redis_and_replaces_a_dead_sender(new_stack, receiver):
    stack, hook = new_stack().up(0, beat=False), receiver.hook()
    stack.redis.kill()
    stack.api.endpoint(hook)
    stack.api.publish()
    worker = start_worker(stack)
    stack.api.settled()

    stack.redis.start()
    save(stack, worker, "order")
    stack.redis.kill()
    stack.api.publish()
    stack.api.settled()

    stack.redis.start()
    senders(worker)[0].kill()
    stack.api.publish()
    assert [each["status"] for each in stack.api.settled()] == ["succeeded"] * 3
    assert "The sender process was ended by signal 9" in worker.output


@pytest.mark.parametrize("end", ["SIGTERM", "SIGINT to the group", "SIGKILL"])
def test_a_worker_that_ends_repeats_nothing_and_leaves_nothing(lent_stack, receiver, gate, end):
    stack, hook = lent_stack.up(0, beat=False), receiver.hook(gate)
    worker = start_worker(stack, "--loglevel=info")
    stack.api.endpoint(hook, timeout_seconds=60)
    stack.api.publish()
    hook.wait()
    save(stack, worker, "order")
    processes = family(worker)
    name, _, group = end.partition(" ")
    (worker.signal_all if group else worker.popen.send_signal)(signal.Signals[name])
    wait_for(lambda: "The sender process is stopping" in worker.output)
    assert end == "SIGKILL" or worker.running
    gate.open()
    wait_for(lambda: not (worker.running or survivors(processes)))
    assert [(d["status"], d["attempt_count"]) for d in stack.api.deliveries()] == [("succeeded", 1)]
    assert (len(hook.arrivals), stack.live_workers()) == (1, 0)


def test_a_cold_shutdown_waits_for_no_receiver(lent_stack, receiver, gate):
    stack, hook = lent_stack.up(0, beat=False), receiver.hook(gate)
    worker = start_worker(stack)
    stack.api.endpoint(hook, timeout_seconds=60)
    stack.api.publish()
    hook.wait()
    save(stack, worker, "order")
    [sender] = senders(worker)
    worker.terminate(signal.SIGQUIT, seconds=30)
    assert (survivors([sender]), hook.in_flight) == ([], 1)


def test_only_workers_of_our_queue_send_and_one_may_be_beat_too(lent_stack, receiver):
    stack, hook = lent_stack.up(0, beat=False), receiver.hook()
    routes = {
        "CELERY_TASK_DEFAULT_QUEUE": "shop",
        "CELERY_TASK_ROUTES": {"deliveries.*": {"queue": "tenterhook"}},
    }
    other = start_worker(stack, **routes)
    stack.api.endpoint(hook)
    stack.api.publish()
    save(stack, other, "order", queue="shop")
    assert (senders(other), stack.live_workers(), hook.arrivals) == ([], 0, [])

    ours = start_worker(stack, "--queues=tenterhook", "--beat", "--autoscale=2,0", **routes)
    assert stack.api.settled()[0]["status"] == "succeeded"
    wait_for(lambda: stack.readiness()["ok"])
    assert (stack.live_workers(), ours.terminate(), stack.live_workers()) == (1, 0, 0)


def run_script(stack, script, **settings):
    environment = stack.environment(PYTHONPATH=ROOT, HOST_SETTINGS=json.dumps(settings))
    setup = "from tests.support.tiny_host import app; import django; django.setup()\n"
    command = [sys.executable, "-c", setup + script]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=90)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_a_hosts_eager_tests_start_no_thread_and_need_no_broker(new_stack, receiver):
    script = f"""
import threading, webhooks
from webhooks.models import Endpoint
Endpoint.objects.create(url={receiver.hook().url!r}, events=["*"])
print(len(webhooks.publish("webhook_test", {{}}).recipients), threading.active_count())
"""
    assert run_script(new_stack(), script, CELERY_TASK_ALWAYS_EAGER=True) == "1 1\n"


def test_a_host_is_warned_that_a_read_only_redis_would_end_its_workers(new_stack):
    stack = new_stack()
    script = "from django.core import checks; print(checks.run_checks(None, ['webhooks'], True))"
    assert "deliveries.W003" in run_script(stack, script)
    assert "W003" not in run_script(stack, script, CELERY_BROKER_CHANNEL_ERROR_RETRY=True)


def test_a_worker_inside_a_hosts_tests_sends_from_their_process(new_stack, receiver):
    """Another process would read the settings afresh, and send from the real database."""
    stack, hook = new_stack(), receiver.hook()
    stack.start_redis()
    script = f"""
import psutil, webhooks
from celery.contrib.testing.worker import start_worker
from deliveries.models import Delivery, Heartbeat
from tests.support.waiting import wait_for
from webhooks.models import Endpoint
Endpoint.objects.create(url={hook.url!r}, events=["*"])
for count in (1, 2):
    with start_worker(app, perform_ping_check=False, shutdown_timeout=60):
        webhooks.publish("webhook_test", {{}})
        wait_for(lambda: Delivery.objects.filter(status="succeeded").count() == count)
        assert not psutil.Process().children()
        wait_for(Heartbeat.objects.workers().exists)
    assert not Heartbeat.objects.workers().exists()
"""
    wait_for(lambda: listens(stack.redis_port))
    run_script(stack, script)
    assert len(hook.arrivals) == 2
