import pytest

from tests.support.waiting import wait_for

pytestmark = pytest.mark.release


def test_a_released_worker_neither_sends_nor_fails_a_batched_endpoints_deliveries(
    released, lent_stack, receiver
):
    stack, hook = lent_stack.up(workers=0), receiver.hook()
    api = stack.api
    api.endpoint(hook, batch={"max_wait_seconds": 0}, retry_schedule=[])
    api.publish_many(3)
    old = stack.add_worker(PYTHONPATH=released)
    wait_for(lambda: "cannot be decrypted" in old.output, 90)
    assert old.terminate() == 0
    assert {(d["status"], d["attempt_count"]) for d in api.deliveries()} == {("pending", 0)}
    assert not hook.arrivals
    api.post(f"deliveries/{api.deliveries()[0]['id']}/retry")  # It ends the old worker's pause.
    stack.add_worker()
    assert {each["status"] for each in api.settled()} == {"succeeded"}
    assert [len(each.json["events"]) for each in hook.arrivals] == [3]
