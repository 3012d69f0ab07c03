"""A released worker knows nothing of polling, and must still leave its deliveries alone."""

import pytest

from deliveries.models import Delivery, Heartbeat
from tests.support.polling import Consumer
from tests.support.waiting import wait_for

pytestmark = pytest.mark.release


def test_a_released_worker_claims_nothing_that_waits_for_a_poll(released, lent_stack, receiver):
    lent_stack.await_ready(workers=0)
    api, hook = lent_stack.api, receiver.hook()
    lent_stack.add_worker(PYTHONPATH=released)
    wait_for(Heartbeat.objects.workers().exists, 90, "the released worker")
    consumers, pushed = [Consumer(api, ordered=each) for each in (False, True)], api.endpoint(hook)
    api.publish()
    for consumer in consumers:  # Each of these ends a pause that a receiver asked for.
        api.patch(f"endpoints/{consumer.id}", {"description": "New"})
        api.post(f"deliveries/{api.deliveries(endpoint=consumer.id)[0]['id']}/retry")
    for count in (2, 3):
        api.publish()
        hook.wait(count)
    api.settled(endpoint=pushed["id"])

    # A claim would have charged the quota, even if it was handed back.
    waiting = Delivery.objects.exclude(endpoint=pushed["id"])
    assert set(waiting.values_list("status", "counted")) == {("pending", False)}
    assert lent_stack.readiness()["worker"]["ok"]
    for consumer in consumers:
        assert consumer.poll(consumer.poll()) == []
    assert {(d["status"], d["attempt_count"]) for d in api.deliveries()} == {("succeeded", 1)}
    assert "Traceback" not in lent_stack.logs
