"""A released worker knows no kinds, and must neither send, fail nor disable such an endpoint."""

import pytest

from deliveries.models import Heartbeat, Lane
from tests.support import aws, pubsub
from tests.support.processes import free_port
from tests.support.waiting import wait_for

pytestmark = pytest.mark.release


def test_a_released_worker_leaves_them_to_a_new_one(released, lent_stack, receiver):
    lent_stack.await_ready(workers=0)
    api, usual = lent_stack.api, receiver.hook()
    hooks = {kind: receiver.hook() for kind in aws.CONFIGS}
    hooks["sqs"].answer(aws.stores_all)
    hooks["s3"].answer((200, {"ETag": '"a"'}, b""))
    fields = {kind: aws.fields(kind, hook) for kind, hook in hooks.items()}
    fields["pubsub"] = pubsub.fields(f"http://127.0.0.1:{free_port()}")
    for kind, scheme, target in (("rabbitmq", "amqp", "exchange"), ("kafka", "kafka", "topic")):
        config = {"server_url": f"{scheme}://127.0.0.1:{free_port()}", "username": "me"}
        fields[kind] = {"kind": kind, "config": config | {target: "orders"}}
        fields[kind]["credentials"] = {"password": "pass-Zk3Qm8xT1vB7"}
    # With no retries, one attempt by the released worker would fail a delivery.
    ids = {
        kind: api.post("endpoints", own | {"retry_schedule": []})["id"]
        for kind, own in fields.items()
    }
    api.endpoint(usual)
    api.publish_many(2)

    worker = lent_stack.add_worker(PYTHONPATH=released)
    wait_for(Heartbeat.objects.workers().exists, 90, "the released worker")
    usual.wait(2)
    put_off = Lane.objects.filter(endpoint_id__in=ids.values(), paused_until__isnull=False)
    wait_for(lambda: put_off.count() == len(ids), what="the released worker's claims")
    assert worker.terminate() == 0
    assert not any(hook.arrivals for hook in hooks.values())
    for id in ids.values():
        waiting = [(each["status"], each["attempt_count"]) for each in api.deliveries(endpoint=id)]
        assert waiting == [("pending", 0)] * 2
        assert api.patch(f"endpoints/{id}", {"description": "This ends the pause"})["enabled"]

    lent_stack.add_worker()
    for kind in ("sqs", "s3"):
        assert [each["status"] for each in api.settled(endpoint=ids[kind])] == ["succeeded"] * 2
