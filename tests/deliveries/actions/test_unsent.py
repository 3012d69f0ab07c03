"""Replay's option to send the events that an endpoint did not subscribe to."""

from datetime import UTC, datetime

import pytest

from deliveries.actions import replays, unsent
from deliveries.jobs import replaying
from tests.support import portal
from tests.support.admin import operator, to  # noqa: F401
from tests.support.jobs import deliver_all
from tests.support.pages import settle, text
from webhooks.events import scheduling
from webhooks.models import Event

URL, LONG_AGO = "https://receiver.test/", "2020-01-01T00:00:00Z"


def replay(api, endpoint, **options):
    """The ids of the events that were sent."""
    body = {"since": LONG_AGO, "include_unsent": True} | options
    queued = api.post(f"endpoints/{endpoint['id']}/replay", body)["queued"]
    sent = [event for _, event in deliver_all()]
    assert queued == len(sent)
    return sent


def now():
    return datetime.now(UTC).isoformat()


def test_it_sends_what_the_subscriptions_and_filter_cover_now_and_only_once(api):
    api.post("event-types", {"name": "invoice.paid"})
    endpoint = api.endpoint(URL, events=["token.*"])
    wanted = api.publish({"n": 5}, "invoice.paid")
    api.publish({"n": 1}, "invoice.paid")
    api.publish({"n": 5})
    api.publish({"n": 5}, "invoice.paid", endpoint_ids=[])
    api.publish({"n": 5}, "invoice.paid", deliver_at="2100-01-01T00:00:00Z")
    api.new_organization().publish({"n": 5}, "invoice.paid")
    api.patch(f"endpoints/{endpoint['id']}", {"events": ["invoice.*"], "filter": {"n": 5}})
    assert replay(api, endpoint, include_unsent=False) == []
    assert replay(api, endpoint) == [wanted["id"]]
    assert replay(api, endpoint) == []


@pytest.mark.parametrize("filter", [None, {"n": {"$gte": 0}}])
def test_they_go_in_order_among_what_failed_or_was_missed(api, monkeypatch, filter):
    for module, name in ((unsent, "PAGE"), (unsent, "FILTERED_AT_ONCE"), (replays, "CHUNK")):
        monkeypatch.setattr(module, name, 2)
    monkeypatch.setattr(replaying, "REQUEST_SECONDS", 3600)
    events = api.publish_many(5)
    endpoint = api.endpoint(URL, ordered=True, filter=filter)
    settle(api.publish(), "succeeded")
    settle(failed := api.publish())
    api.post(f"endpoints/{endpoint['id']}/disable")
    events += [failed, *api.publish_many(2)]
    api.post(f"endpoints/{endpoint['id']}/enable")
    assert replay(api, endpoint) == [event["id"] for event in events]


def test_the_range_holds_and_a_scheduled_event_counts_from_when_it_went_out(api, monkeypatch):
    monkeypatch.setattr(unsent, "SCHEDULED_PAGE", 2)
    api.publish()
    scheduled = api.publish_many(3, deliver_at="2100-01-01T00:00:00Z")
    since, first = now(), api.publish()
    Event.objects.filter(status="scheduled").update(deliver_at=LONG_AGO)
    scheduling.release_due()
    until = now()
    api.publish()
    sent = replay(api, api.endpoint(URL, ordered=True), since=since, until=until)
    assert sent == [event["id"] for event in (first, *scheduled)]


def test_the_admin_and_the_portal_offer_it(api, operator, to):  # noqa: F811
    owner = api.new_organization()
    owner.publish()
    for client, address in ((operator, to), (portal.logged_in(owner), portal.to)):
        path = address("endpoint", owner.endpoint(URL)["id"], "replay")
        assert 'name="include_unsent"' in client.get(path).text
        form = {"since": "2020-01-01T00:00"}
        assert "0 deliveries queued" in text(client.post(path, form, follow=True))
        form["include_unsent"] = "on"
        assert "1 delivery queued" in text(client.post(path, form, follow=True))
