from datetime import UTC, datetime, timedelta

import pytest
from django.db import transaction
from django.db.models import F

from deliveries.models import Delivery
from tests.support.cycles import elsewhere
from tests.support.waiting import wait_for
from webhooks import publish
from webhooks.events import scheduling
from webhooks.models import Event, Organization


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


@pytest.mark.postgresql
def test_an_event_that_another_transaction_has_locked_holds_up_no_other(new_stack, monkeypatch):
    new_stack()
    monkeypatch.setattr(scheduling, "CHUNK", 2)
    later = datetime(2100, 1, 1, tzinfo=UTC)
    for owner in ["default"] * 5 + [Organization.objects.create(id="other")]:
        locked = publish("webhook_test", {}, organization=owner, deliver_at=later)
    Event.objects.update(deliver_at=F("deliver_at") - timedelta(days=36500))
    with transaction.atomic():
        locked.cancel()
        elsewhere(scheduling.release_due)
    assert Event.objects.filter(status="published").count() == 5
