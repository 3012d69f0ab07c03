import hashlib
from datetime import timedelta

import pytest
from django.contrib.auth.models import Group
from django.db.models.signals import post_save

import webhooks
from deliveries.models import Job
from deliveries.search.retrying import RetryFinder
from tests.support import portal
from tests.support.admin import operator, to  # noqa: F401
from tests.support.forms import as_shown
from webhooks.events import routing, scheduling
from webhooks.host import declaring, watching
from webhooks.models import Endpoint, Event
from webhooks.search import scans
from webhooks.testing import captured_events

URL, LONG_AGO = "https://receiver.test/", "2020-01-01T00:00:00Z"


def reached(api, event):
    return {each["endpoint"] for each in api.deliveries(event=event["id"])}


def ids(rows):
    return [row["id"] for row in rows]


def test_an_endpoint_with_channels_receives_only_events_that_share_one(api):
    every, live, both = (
        api.endpoint(URL, channels=names)["id"] for names in ([], ["live"], ["test", "live"])
    )
    cases = [
        (None, {every}),
        (["live"], {every, live, both}),
        (["other", "test"], {every, both}),
        (["Live", "liv"], {every}),
    ]
    batch = api.post("events/batch", {"events": [api.event(channels=c) for c, _ in cases]})
    for (names, expected), event in zip(cases, batch["results"], strict=True):
        assert reached(api, event) == reached(api, api.publish(channels=names)) == expected
        assert api.get(f"events/{event['id']}")["channels"] == names


def test_chosen_endpoints_receive_an_event_whatever_their_channels(api):
    id = api.endpoint(URL, channels=["live"])["id"]
    assert reached(api, api.publish(channels=["test"], endpoint_ids=[id])) == {id}
    event = api.publish(channels=["test"])
    api.post(f"events/{event['id']}/send", {"endpoint_ids": [id]})
    assert reached(api, event) == {id}


@pytest.mark.parametrize(
    "names",
    ["live", {"a": 1}, 7, [""], ["a b"], ["\0"], ["é"], ["x" * 129], [1], [[]], [*"abcdefghijk"]],
)
def test_bad_channels_are_refused_by_name(api, names):
    assert api.refusal("POST", "events", api.event(channels=names))["attr"] == "channels"
    assert api.refusal("POST", "endpoints", {"url": URL, "channels": names})["attr"] == "channels"


def test_channels_are_part_of_an_idempotency_key_only_when_there_are_some(api):
    plain = api.publish(idempotency_key="plain", channels=[])
    as_before = hashlib.sha256(b'webhook_test\nNone\nNone\nNone\n{"n":1}').hexdigest()
    assert Event.objects.get(id=plain["id"]).fingerprint == as_before
    first = api.publish(idempotency_key="key", channels=["a", "b"])
    assert api.publish(idempotency_key="key", channels=["b", "a", "a"]) == first
    api.refusal("POST", "events", api.event(idempotency_key="key", channels=["a"]), 409)


def test_a_scheduled_event_is_matched_with_the_channels_of_its_due_time(api):
    early, late = (api.endpoint(URL, channels=[name])["id"] for name in ("live", "test"))
    event = api.publish(channels=["live"], deliver_at="2100-01-01T00:00:00Z")
    api.patch(f"endpoints/{early}", {"channels": ["test"]})
    api.patch(f"endpoints/{late}", {"channels": ["live"]})
    stored = Event.objects.get()
    Event.objects.update(deliver_at=stored.created_at - timedelta(seconds=1))
    scheduling.release_due()
    assert reached(api, event) == {late}


def test_a_replay_of_unsent_events_keeps_to_the_channels(api):
    wanted, *_ = (api.publish(channels=c) for c in (["a", "live"], ["LIVE"], ["alive"], None))
    id = api.endpoint(URL, channels=["live", "other"])["id"]
    api.post(f"endpoints/{id}/replay", {"since": LONG_AGO, "include_unsent": True})
    assert [each["event"] for each in api.deliveries()] == [wanted["id"]]


def test_an_event_says_that_channels_kept_it_from_an_endpoint(api):
    api.endpoint(URL, channels=["live"])
    for names, words in ((["test"], "on none of them"), (None, "on no channel")):
        event = Event.objects.get(id=api.publish(channels=names)["id"])
        assert words in routing.why_not_sent(event, Endpoint.objects.get())


def test_lists_and_bulk_retries_are_filtered_by_channel(api):
    named = api.endpoint(URL, channels=["a_b"])
    api.endpoint(URL)
    wanted, *_ = (api.publish(channels=c) for c in (["a_b", "c"], ["A_B"], ["axb"], None))
    assert ids(api.all("endpoints?channel=a_b")) == [named["id"]]
    assert ids(api.all("events?channel=a_b")) == [wanted["id"]]
    found = api.deliveries(channel="a_b")
    assert [each["event"] for each in found] == [wanted["id"]] * 2
    job = Job.objects.get(id=api.post("deliveries/retry", {"channel": "a_b"})["id"])
    assert sorted(map(str, RetryFinder.of(job).scan().step().rows)) == sorted(ids(found))
    assert api.new_organization().as_customer().all("events?channel=a_b") == []
    for name in ("endpoints", "events", "deliveries"):
        assert api.refusal("GET", f"{name}?channel=a%22,%22c")["attr"] == "channel"


def test_a_page_of_a_channel_looks_through_a_bounded_number_of_events(api, monkeypatch):
    monkeypatch.setattr(scans, "REACH", 2)
    rare = api.publish(channels=["rare"])
    for moment in range(1, 7):  # Each in a millisecond of its own.
        other = api.publish()["id"]
        Event.objects.filter(id=other).update(id=f"msg_f{moment:011}{other[16:]}")
    first = api.get("events?channel=rare")
    assert first["results"] == []
    assert first["next"]
    assert ids(api.all("events?channel=rare")) == [rare["id"]]


def test_the_admin_and_the_portal_edit_and_show_channels(api, operator, to):  # noqa: F811
    owner = api.new_organization()
    id = owner.endpoint(URL)["id"]
    for client, link, names in ((operator, to, "x"), (portal.logged_in(owner), portal.to, "y")):
        edit = link("endpoint", id, "edit")
        values = as_shown(client.get(edit))
        assert "is not a channel name" in client.post(edit, values | {"channels": "<b>"}).text
        assert client.post(edit, values | {"channels": f" {names}, live  live,"}).status_code == 302
        assert as_shown(client.get(edit))["channels"] == [f"live, {names}"]
        assert f"<code>live</code>, <code>{names}</code>" in client.get(link("endpoint", id)).text
        event = owner.publish(channels=[names])
        [delivery] = owner.deliveries(event=event["id"])
        assert f"<code>{names}</code>" in client.get(link("delivery", delivery["id"])).text
        for kind, row in (("endpoint", id), ("delivery", delivery["id"])):
            assert link(kind, row) in client.get(link(kind, channel=names)).text
            assert link(kind, row) not in client.get(link(kind, channel="other")).text
    assert "<code>y</code>" in operator.get(to("event", event["id"])).text
    assert event["id"] in operator.get(to("event", channel="y")).text
    assert event["id"] not in operator.get(to("event", channel="x")).text
    changes = api.get(f"audit-log?subject={id}")["results"][0]["changes"]
    assert changes == {"channels": {"old": ["live", "x"], "new": ["live", "y"]}}


@pytest.mark.parametrize(
    ("channels", "expected"),
    [("name", ["staff"]), (lambda group: [7, None, "a"], ["7", "a"]), (lambda group: None, None)],
)
def test_a_watched_model_is_published_on_its_channels(api, monkeypatch, channels, expected):
    monkeypatch.setattr(watching, "WATCHERS", {})
    monkeypatch.setattr(declaring, "generate", lambda *arguments: None)
    webhooks.watch(Group, fields=["name"], created="webhook_test", channels=channels)
    [watcher] = watching.WATCHERS.values()
    try:
        with captured_events() as events:
            Group.objects.create(name="staff")
    finally:
        post_save.disconnect(watcher.on_save, sender=Group)
    assert [event.channels for event in events] == [expected]


def test_many_events_are_published_each_on_its_own_channels(api):
    items = [{"type": "webhook_test", "data": {}, "channels": each} for each in (("a",), None)]
    assert [event.channels for event in webhooks.publish_many(items)] == [["a"], None]


def test_the_fast_path_routes_by_channel(live, receiver):
    hook = receiver.hook()
    live.endpoint(hook, channels=["live"])
    events = [live.publish(channels=[name]) for name in ("test", "test", "live")]
    assert [(each["channels"], each["endpoint_count"]) for each in events[1:]] == [
        (["test"], 0),
        (["live"], 1),
    ]
    assert [arrival.id for arrival in hook.wait()] == [events[2]["id"]]
