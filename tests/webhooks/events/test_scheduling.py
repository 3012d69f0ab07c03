from datetime import UTC, datetime, timedelta

import pytest
from django.db.models import F

from deliveries.models import Delivery
from tests.support.waiting import wait_for
from webhooks.events import scheduling
from webhooks.models import Event


def test_a_scheduled_event_fans_out_when_due_and_can_be_cancelled(live, receiver):
    due_at = datetime.now(UTC) + timedelta(seconds=2)
    kept, cancelled = (live.publish(deliver_at=due_at.isoformat()) for _ in range(2))
    hook = receiver.hook()
    live.endpoint(hook)
    assert (kept["status"], live.deliveries()) == ("scheduled", [])
    assert live.post(f"events/{cancelled['id']}/cancel")["status"] == "cancelled"

    [arrival] = hook.wait()
    assert (arrival.id, 0 <= arrival.at - due_at.timestamp() < 1) == (kept["id"], True)
    assert [delivery["event"] for delivery in live.settled()] == [kept["id"]]
    live.refusal("POST", f"events/{kept['id']}/cancel", status=409)


def test_a_scheduled_event_survives_the_loss_of_every_process(new_stack, receiver):
    stack, hook = new_stack().up(), receiver.hook()
    stack.api.endpoint(hook)
    event = stack.api.publish(deliver_at=(datetime.now(UTC) + timedelta(seconds=2)).isoformat())
    for process in stack.processes:
        process.kill()
    assert not Delivery.objects.exists()
    for process in stack.processes:
        process.start()
    wait_for(Delivery.objects.filter(status="succeeded").exists)
    assert [arrival.id for arrival in hook.arrivals] == [event["id"]]


@pytest.mark.parametrize(("chunk", "deliveries"), [(2, 1000), (50, 2)])
def test_organizations_take_turns_and_each_keeps_its_order(api, monkeypatch, chunk, deliveries):
    monkeypatch.setattr(scheduling, "CHUNK", chunk)
    monkeypatch.setattr(scheduling, "DELIVERIES_IN_A_CHUNK", deliveries)
    many, one = sorted((api.new_organization() for _ in range(2)), key=lambda o: o.organization)
    many.endpoint("https://receiver.test/")
    events = many.publish_many(8, deliver_at="2100-01-01T00:00:00Z")
    last = one.publish(deliver_at="2100-01-02T00:00:00Z")
    Event.objects.update(deliver_at=F("deliver_at") - timedelta(days=36500))
    for _ in range(2):
        scheduling.release_due(seconds=0)
    assert one.get(f"events/{last['id']}")["status"] == "published"
    assert len(many.deliveries()) <= 4
    scheduling.release_due()
    assert [each["event"] for each in many.deliveries()] == [event["id"] for event in events]
