"""Names with slashes, as Shopify's topics have."""

import re

import pytest

from deliveries.snippets.templates import SHAPES
from tests.support.pages import text
from tests.support.portal import logged_in, to
from webhooks.admin.links import AdminLinks
from webhooks.models import EventType

NAME, URL = "orders/create", "https://receiver.test/"


@pytest.mark.parametrize("written", [NAME, "orders%2Fcreate", f"{NAME}/"])
def test_the_api_reaches_a_name_with_a_slash(api, written):
    for name in ("orders", NAME):
        api.post("event-types", {"name": name})
    assert api.get(f"event-types/{written}")["name"] == NAME
    assert api.patch(f"event-types/{written}", {"category": "Shop"})["category"] == "Shop"
    api.delete(f"event-types/{written}")
    assert api.get("event-types/orders/")["category"] == ""
    api.refusal("GET", f"event-types/{written}", status=404)


@pytest.mark.parametrize("name", ["/orders", "orders/", "a//b", "a/../b", "a/./b", "orders/*"])
def test_a_name_that_a_route_could_not_reach_is_refused(api, name):
    assert api.refusal("POST", "event-types", {"name": name})["attr"] == "name"


def test_a_wildcard_may_follow_a_slash(api):
    for name in (NAME, "orders.create", "orders/risk.high"):
        api.post("event-types", {"name": name})
    patterns = [NAME, "orders/*", "orders.*", "orders/risk.*", "*"]
    ids = {api.endpoint(URL, events=[pattern])["id"]: pattern for pattern in patterns}

    def reached(name):
        return {
            ids[each["endpoint"]] for each in api.deliveries(event=api.publish(type=name)["id"])
        }

    assert reached(NAME) == {NAME, "orders/*", "*"}
    assert reached("orders/risk.high") == {"orders/*", "orders/risk.*", "*"}
    assert reached("orders.create") == {"orders.*", "*"}
    assert len(api.deliveries(event_type=NAME)) == 3


def test_the_admin_adds_edits_and_deletes_one(admin_client):
    admin = AdminLinks("admin").to
    form = {"name": NAME, "severity": "info", "_continue": "1"}
    page = admin_client.post(admin("eventtype", action="add"), form).headers["Location"]
    assert page == admin("eventtype", NAME)
    assert page in admin_client.get(admin("eventtype")).text
    admin_client.post(page, {"severity": "high"})
    assert EventType.objects.get(name=NAME).severity == "high"
    assert NAME in text(admin_client.get(admin("eventtype", NAME, "history")))
    admin_client.post(admin("eventtype", NAME, "delete"))
    assert not EventType.objects.filter(name=NAME).exists()


def test_the_portal_subscribes_to_one_and_filters_its_log_by_it(api):
    api.post("event-types", {"name": NAME})
    owner = api.new_organization()
    customer = logged_in(owner)
    form = {"url": URL, "events": [NAME], "events_patterns": "orders/*"}
    customer.post(to("endpoint", action="add"), form)
    assert api.all("endpoints")[0]["events"] == [NAME, "orders/*"]
    owner.publish(type=NAME)
    assert owner.deliveries()[0]["id"] in customer.get(to("delivery", event_type=NAME)).text
    assert re.fullmatch(SHAPES["type"], NAME)
