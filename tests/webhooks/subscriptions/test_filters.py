import json
from fnmatch import fnmatchcase

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from deliveries.models import Delivery
from webhooks import payloads, subscriptions
from webhooks.subscriptions import filters

DATA = payloads.parse_exactly("""{
    "amount": 100, "price": 0.10000000000000000001, "rate": 0.1, "paid": true, "note": null,
    "customer": {"region": "eu"}, "items": [{"sku": "a"}], "day": "2026-01-31", "code": "5"
}""")


@pytest.mark.parametrize(
    ("rules", "wanted"),
    [
        ({}, True),
        ({"amount": {"$gte": 100}, "customer.region": "eu"}, True),
        ({"amount": {"$gte": 100}, "customer.region": "us"}, False),
        ({"amount": 100.0}, True),
        ({"amount": {"$gt": 100}}, False),
        ({"amount": {"$gt": 99, "$lt": 101}}, True),
        ({"amount": {"$lt": 100}}, False),
        ({"amount": {"$lte": 100}}, True),
        ({"rate": 0.1}, True),
        ({"price": {"$gt": 0.1}}, True),
        ({"day": {"$lt": "2026-02-01"}}, True),
        ({"customer.region": {"$in": ["eu", "uk"]}}, True),
        ({"customer.region": {"$in": []}}, False),
        ({"customer.region": {"$ne": "us"}}, True),
        ({"customer.region": {"$ne": "eu"}}, False),
        ({"items.0.sku": "a"}, True),
        ({"note": None}, True),
        ({"note": {"$exists": True}}, True),
        ({"absent": {"$exists": False}}, True),
        ({"absent": {"$exists": True}}, False),
        ({"$or": [{"amount": 1}, {"paid": True}]}, True),
        ({"$or": [{"amount": 1}, {"paid": False}]}, False),
        ({"$or": [{"paid": True}], "amount": 1}, False),
        # An unexpected shape does not match.
        ({"absent": None}, False),
        ({"absent": {"$ne": 1}}, False),
        ({"customer": {"$ne": "eu"}}, False),
        ({"paid": 1}, False),
        ({"paid": {"$gte": 0}}, False),
        ({"code": 5}, False),
        ({"code": {"$gt": 1}}, False),
        ({"amount.cents": 1}, False),
        ({"items.1.sku": "a"}, False),
    ],
    ids=json.dumps,
)
def test_a_filter_matches_as_documented(rules, wanted):
    filters.validate(rules)
    assert filters.matches(rules, DATA) is wanted


@pytest.mark.parametrize(
    "rules",
    [
        [],
        {"": 1},
        {"a..b": 1},
        {"$and": []},
        {"$or": []},
        {"$or": [1]},
        {"a": [1]},
        {"a": {}},
        {"a": {"b": 1}},
        {"a": {"$in": 1}},
        {"a": {"$in": [[1]]}},
        {"a": {"$ne": {}}},
        {"a": {"$gt": True}},
        {"a": {"$exists": 1}},
        json.loads('{"$or": [' * 6 + "{}" + "]}" * 6),
    ],
    ids=json.dumps,
)
def test_a_bad_filter_is_refused(rules):
    with pytest.raises(ValidationError):
        filters.validate(rules)


@pytest.mark.parametrize(
    "data", [b"[]", b'"text"', b'{"amount": {}}', b'{"amount": %s}' % (b"9" * 5000)], ids=len
)
def test_an_odd_payload_never_fails_the_publish(api, data):
    api.endpoint("https://receiver.test/", filter={"amount": {"$gte": 100}})
    unfiltered = api.endpoint("https://receiver.test/")
    api.post("events", b'{"type": "webhook_test", "data": %s}' % data)
    assert Delivery.objects.get().endpoint_id == unfiltered["id"]


def test_only_matching_events_arrive(live, receiver):
    hook = receiver.hook()
    live.endpoint(hook, filter={"amount": {"$gte": 100}, "customer.region": "eu"})
    for amount, region in [(99, "eu"), (100, "us"), (100, "eu")]:
        live.publish({"amount": amount, "customer": {"region": region}})
    live.settled()
    assert [a.data for a in hook.arrivals] == [{"amount": 100, "customer": {"region": "eu"}}]


NAMES = st.lists(st.sampled_from(["a", "ab", "b_c"]), min_size=1, max_size=3).map(".".join)


@given(NAMES, st.lists(NAMES | NAMES.map("{}.*".format) | st.just("*"), max_size=3))
def test_subscriptions_match_as_shell_patterns_would(name, patterns):
    assert subscriptions.matches(patterns, name) == any(fnmatchcase(name, p) for p in patterns)
