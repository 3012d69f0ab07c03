import pytest

from tests.support.receivers import Gate
from tests.support.waiting import wait_for
from webhooks import signals
from webhooks.models import Endpoint
from webhooks.models import event as event_model


@pytest.mark.parametrize("route", ["events", "organizations"])
def test_deleting_erases_payloads_and_replies_even_mid_flight(stack, live, receiver, route):
    marker, gate = (
        f"private-{live.organization}",
        Gate((200, {}, f"private-{live.organization}".encode())),
    )
    hook = receiver.hook(gate.status, gate)
    live.endpoint(hook)
    live.endpoint(hook)
    event = live.publish({"text": marker})
    hook.wait(2)
    wait_for(lambda: live.deliveries(status="succeeded"))
    assert marker in stack.dump()
    live.delete(f"{route}/{event['id'] if route == 'events' else live.organization}")
    gate.open()
    wait_for(lambda: stack.logs.count(event["id"]) == 2)
    assert marker not in stack.dump()
    assert live.deliveries() == []


def test_widely_sent_events_are_erased_a_few_to_a_transaction(api, monkeypatch):
    owner, groups = api.new_organization(), []
    for _ in range(3):
        owner.endpoint("https://receiver.test/")
    owner.publish_many(5)
    monkeypatch.setattr(event_model, "DELIVERIES_PER_TRANSACTION", 6)

    def note(event_ids, **kwargs):
        groups.append(len(event_ids))

    signals.events_erasing.connect(note)
    api.delete(f"organizations/{owner.organization}")
    assert (groups, Endpoint.with_deleted.count()) == ([2, 2, 1], 0)
