"""Batches with real workers."""

import signal

from standardwebhooks import Webhook

from tests.support.receivers import Gate


def numbers(arrival):
    return [each["body"]["data"]["n"] for each in arrival.json["events"]]


def test_two_workers_keep_an_ordered_endpoints_batches_in_order(live, receiver):
    hook = receiver.hook(500, 413, 200, 503, 200)
    batch = {"max_events": 20, "max_wait_seconds": 0.05}
    endpoint = live.endpoint(hook, batch=batch, ordered=True, retry_schedule=[0] * 3)
    live.publish_many(90)
    assert {each["status"] for each in live.settled()} == {"succeeded"}
    taken = [hook.arrivals[2], *hook.arrivals[4:]]
    assert [n for each in taken for n in numbers(each)] == list(range(90))
    assert hook.most_in_flight == 1
    assert all(Webhook(endpoint["secret"]).verify(a.body, a.headers) for a in hook.arrivals)


def test_a_killed_workers_batch_is_sent_again_with_the_same_id_and_bytes(lent_stack, receiver):
    stack, hook = lent_stack.up(), receiver.hook(gate := Gate(), 200)
    batch = {"max_events": 10, "max_wait_seconds": 0}
    stack.api.endpoint(hook, batch=batch, ordered=True, timeout_seconds=60)
    stack.api.publish_many(3)
    hook.wait()
    stack.workers[0].signal_all(signal.SIGKILL)
    gate.open()
    stack.api.publish_many(2)  # A new batch would have room for these.
    stack.add_worker()
    assert {each["status"] for each in stack.api.settled()} == {"succeeded"}
    first, again, later = hook.arrivals
    assert (again.id, again.body, numbers(later)) == (first.id, first.body, [0, 1])
