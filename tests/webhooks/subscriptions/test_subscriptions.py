"""Leaving event types out of a wildcard."""

import pytest

from tests.support.pages import text
from tests.support.portal import logged_in, to
from webhooks import publish
from webhooks.events import routing
from webhooks.models import Endpoint, Event, EventType

URL = "https://receiver.test/"


@pytest.mark.parametrize(
    ("events", "received"),
    [
        (["*", "!a.busy"], ["a.calm", "a.later", "b/later"]),
        (["!a.*", "*"], ["b/later"]),
        (["a.*", "!a.busy"], ["a.calm", "a.later"]),
    ],
)
def test_what_is_not_left_out_arrives_also_if_it_is_added_later(db, events, received):
    early, later = ["a.busy", "a.calm"], ["a.later", "b/later"]
    EventType.objects.bulk_create(EventType(name=name) for name in early)
    Endpoint.objects.create(url=URL, events=events)
    EventType.objects.bulk_create(EventType(name=name) for name in later)
    assert [name for name in early + later if publish(name, {}).recipients] == received


def test_a_type_that_is_left_out_is_explained_and_can_still_be_addressed(api):
    id = api.endpoint(URL, events=["*", "!webhook_test"])["id"]
    event = Event.objects.get(id=api.publish()["id"])
    assert "does not subscribe" in routing.why_not_sent(event, Endpoint.objects.get())
    assert publish("webhook_test", {}, endpoint_ids=[id]).recipients == [id]


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        (["*", "!token.usd"], "Did you mean 'token.used'?"),
        (["*", "!!token.used"], "matches no event type"),
        (["*", "!"], "matches no event type"),
        (["!token.used"], "Add '*' to receive all the others"),
        (["*", "!*"], "'!*' leaves out all of '*'"),
        (["*", "!token.*", "token.used"], "'!token.*' leaves out all of 'token.used'"),
    ],
)
def test_an_exclusion_that_cannot_be_meant_is_refused(api, events, cause):
    assert cause in api.refusal("POST", "endpoints", {"url": URL, "events": events})["detail"]


def test_the_form_leaves_out_a_high_volume_type_and_the_pages_say_so(api):
    customer, add = logged_in(api), to("endpoint", action="add")
    assert "Leave out token.used high volume" in text(customer.get(add))
    customer.post(add, {"url": URL, "events": "*", "events_except": "token.used"})
    [endpoint] = api.all("endpoints")
    assert endpoint["events"] == ["*", "!token.used"]
    assert "All events except token.used" in text(customer.get(to("endpoint", endpoint["id"])))
    others = EventType.objects.for_organization("default").count() - 1
    assert f"healthy {others} never" in text(customer.get(to("endpoint")))
