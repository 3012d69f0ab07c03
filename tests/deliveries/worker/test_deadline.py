"""WEBHOOKS_STOP_SECONDS: a stopping worker leaves no delivery waiting for its lease to expire."""

import math
import sys

import pytest

from deliveries.actions import endpoint_tests
from deliveries.models import Attempt, Lease
from deliveries.queue import cycle
from deliveries.queue.capacity import Capacity
from deliveries.sending.claims import Outcome, Unsent
from deliveries.worker import deadline
from tests.support.cycles import run_cycle
from tests.support.processes import ROOT, TENTERHOOK
from tests.support.receivers import Gate
from tests.support.waiting import wait_for
from webhooks.models import Endpoint

SERVICE = (*TENTERHOOK, "worker")
HOST = (sys.executable, "-m", "celery", "-A", "tests.support.tiny_host", "worker", "-c1")


@pytest.mark.parametrize(("whole", "for_requests"), [(None, math.inf), (30, 27), (10, 7), (4, 2)])
def test_time_is_kept_back_for_recording(settings, whole, for_requests):
    settings.WEBHOOKS_STOP_SECONDS = whole
    assert deadline.seconds_for_requests() == for_requests


def test_a_stopping_worker_leaves_a_test_message_to_another(db):
    endpoint = Endpoint.objects.create(url="https://receiver.test/")
    endpoint_tests.queue(endpoint, "webhook_test", "{}")
    [test] = run_cycle()
    for outcomes in ([Outcome(test, Unsent.HANDED_BACK)], []):
        assert cycle.run(outcomes, Capacity(batch=0, is_stopping=True)).claims == []
    assert [claim.delivery.id for claim in run_cycle()] == [test.delivery.id]


@pytest.mark.parametrize("command", [SERVICE, HOST], ids=["service", "host"])
def test_what_hangs_is_released_and_what_ends_in_time_is_recorded(lent_stack, receiver, command):
    # No lease expires, and no request times out, before this test has stopped waiting.
    api, gate = lent_stack.with_settings(WEBHOOKS_LEASE_SECONDS=600).api, Gate()
    lent_stack.await_ready(workers=0)
    hook, ordered = receiver.hook(gate), receiver.hook(gate)
    api.endpoint(hook, timeout_seconds=60, retry_schedule=[])
    api.endpoint(ordered, timeout_seconds=60, ordered=True)
    first, second = (event["id"] for event in api.publish_many(2))
    one_second = {"WEBHOOKS_STOP_SECONDS": 1, "HOST_SETTINGS": '{"WEBHOOKS_STOP_SECONDS": 1}'}
    hurried = lent_stack.add_worker([*command, "--without-mingle"], PYTHONPATH=ROOT, **one_second)
    hook.wait(2, 60), ordered.wait(1)

    assert hurried.terminate(seconds=30) == 0
    assert "released to be sent again: 3." in hurried.output
    assert (Lease.objects.count(), Attempt.objects.count()) == (0, 0)

    patient = lent_stack.add_worker(WEBHOOKS_STOP_SECONDS=600)
    hook.wait(4, 60), ordered.wait(2)
    patient.popen.terminate()
    wait_for(lambda: "Warm shutdown" in patient.output)
    gate.open()
    assert patient.popen.wait(30) == 0
    assert sorted(arrival.id for arrival in hook.arrivals) == [first, first, second, second]
    assert [arrival.id for arrival in ordered.arrivals] == [first, first]
    done = api.deliveries(status="succeeded")
    assert ([each["attempt_count"] for each in done], Lease.objects.count()) == ([1, 1, 1], 0)
    assert "Traceback" not in lent_stack.logs
