import json

import pytest

from tests.support.api import Api
from webhooks import schemas, signals
from webhooks.models import Endpoint, Event, EventType


@pytest.fixture
def system(stack):
    api = Api(stack.api.send, stack.api.key, "system")
    yield api
    Endpoint.objects.filter(organization="system").delete()
    Event.objects.filter(organization="system").delete()


def test_operational_events_reach_the_system_organization(live, system, receiver):
    news, hook = receiver.hook(), receiver.hook(500, 200, 410)
    system.endpoint(news, events=["system.*"], ordered=True)
    live.post("plans", {"name": live.organization, "daily_deliveries": 4})
    live.patch(f"organizations/{live.organization}", {"plan": live.organization})
    endpoint = live.endpoint(hook, retry_schedule=[])
    for _ in range(3):
        live.publish()
        live.settled()
    live.endpoint(receiver.hook())
    for _ in range(3):
        live.publish()
        live.settled()

    system.settled()
    kinds = ["delivery.exhausted", "endpoint.recovered", "endpoint.disabled", "quota.reached"]
    assert [arrival.json["type"] for arrival in news.arrivals] == [
        f"system.{kind}" for kind in kinds
    ]
    for arrival in news.arrivals:
        schema = json.dumps(EventType.objects.get(name=arrival.json["type"]).schema)
        assert schemas.mismatches(schema, arrival.data) == []
        assert arrival.data["organization_id"] == live.organization
    assert news.arrivals[0].data["delivery_id"] == live.deliveries()[0]["id"]
    assert (news.arrivals[2].data["endpoint_id"], news.arrivals[2].data["reason"]) == (
        endpoint["id"],
        "gone",
    )


def test_operational_events_cannot_loop(live, system, receiver):
    for status in (500, 410):
        system.endpoint(receiver.hook(status), retry_schedule=[])
    live.endpoint(receiver.hook(500), retry_schedule=[])
    live.publish()
    live.settled()
    assert [delivery["status"] for delivery in system.settled()] == ["failed", "failed"]
    assert Event.objects.filter(organization="system").count() == 1


def test_a_signal_comes_after_the_commit_and_unused_events_cost_no_row(
    db, django_capture_on_commit_callbacks
):
    endpoint, seen = Endpoint.objects.create(url="https://receiver.test/"), []

    def note(endpoint_id, reason, **kwargs):
        seen.append((endpoint_id, reason))

    signals.endpoint_disabled.connect(note)
    with django_capture_on_commit_callbacks(execute=True):
        endpoint.disable()
        endpoint.disable()
        assert seen == []
    assert (seen, Event.objects.exists()) == ([(endpoint.id, "manual")], False)
