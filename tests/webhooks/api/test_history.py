"""Searching payloads, and repeating a status, in the lists of events and deliveries."""

from urllib.parse import quote

import pytest
from django.db import connection

from deliveries.models import Delivery
from tests.support.pages import settle
from webhooks.models import Event
from webhooks.search import payloads, scans
from webhooks.search.filters import EVENTS

both = pytest.mark.parametrize("kind", ["events", "deliveries"])


def follow(api, link):
    return api.get(link.partition("/api/v1/")[2])


def walk(api, path):
    """The events of each page."""
    pages = [api.get(path)]
    while pages[-1]["next"]:
        pages.append(follow(api, pages[-1]["next"]))
    return [[row.get("event", row["id"]) for row in page["results"]] for page in pages]


def found(api, path):
    return [id for page in walk(api, path) for id in page]


@pytest.fixture(autouse=True)
def endpoint(api):
    return api.endpoint("https://receiver.test/")


@both
def test_a_payload_is_found_in_any_case_within_the_other_filters(api, kind):
    other = api.new_organization()
    other.endpoint("https://other.test/")
    data = {"note": 'Счёт 50%_"a"\\b'}
    wanted, foreign = api.publish(data)["id"], other.publish(data)["id"]
    latest = api.publish(data, "secret_create")
    api.publish({"note": "Счёт 50 and more"})
    path = f"{kind}?search=" + quote('сЧЁТ 50%_"A"\\B')
    type = {"events": "type", "deliveries": "event_type"}[kind]
    assert found(api, path) == [latest["id"], foreign, wanted]
    assert found(api, f"{path}&organization=default&{type}=webhook_test") == [wanted]
    assert found(api, f"{path}&since={latest['created_at']}") == [latest["id"]]
    assert walk(api, f"{path}&limit=2") == [[latest["id"], foreign], [wanted]]
    assert found(other.as_customer(), path) == [foreign]
    assert found(other.as_customer(), f"{path}&organization=default") == []


@both
def test_a_page_stops_after_so_many_rows_and_offers_the_next(api, kind, monkeypatch):
    monkeypatch.setattr(scans, "REACH", 3)
    ids = [api.publish({"is": "wanted" if n in (0, 4, 5) else "no"})["id"] for n in range(8)]
    assert walk(api, f"{kind}?search=wanted") == [[ids[5]], [ids[4]], [ids[0]]]
    assert walk(api, f"{kind}?search=absent") == [[], [], []]


@both
def test_a_page_stops_after_so_many_bytes(api, kind, monkeypatch):
    monkeypatch.setattr(payloads, "REACH_BYTES", 1500)
    body = '{"type": "webhook_test", "data": "%s"}'
    ids = [api.post("events", (body % ("я" * 400)).encode())["id"] for _ in range(4)]
    ids.append(api.post("events", (body % ("я" * 4000)).encode())["id"])
    assert walk(api, f"{kind}?search={quote('Я')}") == [[ids[4]], ids[3:1:-1], ids[1::-1]]


def test_where_a_customers_search_stops_tells_nothing_of_others(api, endpoint, monkeypatch):
    monkeypatch.setattr(scans, "REACH", 2)
    owner = api.new_organization()
    owner.endpoint("https://own.test/")
    own = []
    for _ in range(5):
        own.insert(0, owner.publish()["id"])
        api.publish()
    customer = owner.as_customer()
    assert found(customer, "events?search=n&type=webhook_test") == own
    assert found(customer, "deliveries?search=n&status=pending&status=failed") == own
    for query in (f"endpoint={endpoint['id']}", "organization=default"):
        assert walk(customer, f"deliveries?search=n&{query}") == [[]]


@both
@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("search=a%00b", "search"),
        ("search=" + "x" * 256, "search"),
        ("status=&status=lost", "status"),
        ("search=a&cursor=cj0x", "cursor"),
    ],
)
def test_a_bad_query_is_refused_by_name(api, kind, query, field):
    assert api.refusal("GET", f"{kind}?{query}")["attr"].startswith(field)


def test_a_repeated_status_means_any_and_pages_both_ways(api):
    statuses = ["failed", "succeeded", "pending", "failed", "pending", "skipped", "failed"]
    rows = [settle(api.publish(), status) for status in statuses][::-1]
    wanted = [row.event_id for row in rows if row.status in ("failed", "pending")]
    path = "deliveries?status=failed&status=pending&status=failed&limit=2"
    assert walk(api, path) == [wanted[:2], wanted[2:4], wanted[4:]]
    first = api.get(path)
    second = follow(api, first["next"])
    assert follow(api, follow(api, second["next"])["previous"])["results"] == second["results"]
    assert follow(api, second["previous"])["results"] == first["results"]
    assert len(found(api, "deliveries?status=&search=")) == Delivery.objects.count()


def test_events_take_a_repeated_status_too(api):
    api.publish()
    waiting, cancelled = (api.publish(deliver_at="2100-01-01T00:00:00Z")["id"] for _ in range(2))
    api.post(f"events/{cancelled}/cancel")
    assert found(api, "events?status=scheduled&status=cancelled") == [cancelled, waiting]


def test_events_that_were_not_published_are_listed_from_an_index(db):
    if connection.vendor == "postgresql":
        connection.cursor().execute("SET LOCAL enable_seqscan = off; SET LOCAL enable_sort = off")
    for conditions in EVENTS.alternatives({"status": ["scheduled", "cancelled"]}):
        plan = Event.objects.filter(*conditions).order_by("-id").values("id")[:51].explain()
        assert "events_unpublished" in plan
