from functools import partial

import pytest
from svix.api import EndpointIn, EndpointListOptions, EndpointPatch
from svix.models import EndpointUpsertIn

from tests.support.svix_sdk import invalid, pages, refusal
from webhooks import sql
from webhooks.encryption import decrypt
from webhooks.models import AuditEntry, Endpoint, Profile

URL = "https://receiver.test/hook"
SLACK, MASKED_SLACK = "https://hooks.slack.com/services/T0/B0/token", "https://hooks.slack.com/****"
FULL = {
    "url": URL,
    "description": "Orders",
    "uid": "orders",
    "event_types": ["token.revoked"],
    "channels": ["eu"],
    "throttle_rate": 5,
    "metadata": {"a": "b"},
    "disabled": True,
}


def fields(endpoint):
    return {name: getattr(endpoint, name) for name in FULL}


def test_an_endpoint_is_one_of_ours_with_the_svix_profile(svix, api, app):
    made = svix.endpoint.create("acme", EndpointIn(**FULL))
    assert fields(made) == FULL
    assert svix.endpoint.get("acme", "orders") == svix.endpoint.get(app.id, made.id) == made
    expected = {"profile": "svix", "events": ["token.revoked"], "rate_limit": 5, "enabled": False}
    assert api.get(f"endpoints/{made.id}").items() >= expected.items()
    assert refusal(svix.endpoint.get, "default", made.id) == (404, "not_found")


def test_patch_changes_what_it_names_and_upsert_resets_the_rest(svix, app):
    made = svix.endpoint.upsert("acme", "orders", EndpointUpsertIn(**FULL))
    patched = svix.endpoint.patch("acme", "orders", EndpointPatch(channels=None, disabled=False))
    assert fields(patched) == FULL | {"channels": None, "disabled": False}
    assert AuditEntry.objects.latest("id").changes["disabled"] == {"old": True, "new": False}
    reset = svix.endpoint.upsert("acme", made.id, EndpointUpsertIn(url=URL))
    empty = {"url": URL, "description": "", "metadata": {}, "disabled": False}
    assert (reset.id, fields(reset)) == (made.id, dict.fromkeys(FULL) | empty)


def test_the_names_of_the_first_sdks_are_taken_and_given(svix, api, app):
    old = {"filterTypes": ["token.revoked"], "rateLimit": 3, "version": 1}
    made = api.post("app/acme/endpoint/", {"url": URL, **old})
    assert made.items() >= (old | {"eventTypes": ["token.revoked"], "throttleRate": 3}).items()
    for bad in ({"rateLimit": 1, "throttleRate": 2}, {"version": 2}, {"secret": "whsec_AAAA"}):
        error = api.expect([422], "PATCH", f"app/acme/endpoint/{made['id']}", bad)
        assert error["detail"][0]["loc"] == ["body", next(iter(bad))]


def test_one_of_our_own_can_be_read_and_sent_back_without_loss(svix, api):
    ours = {"events": ["token.*"], "rate_limit": 0.5, "metadata": {"n": [1]}, "profile": "hex"}
    before = api.endpoint("https://me:password@receiver.test/", **ours)
    del before["secret"], before["polling_key"]
    read = svix.endpoint.get("default", before["id"])
    assert (read.event_types, read.throttle_rate, read.metadata) == (["token.*"], 1, {"n": "[1]"})
    assert "password" not in read.url
    svix.endpoint.upsert("default", read.id, EndpointUpsertIn(**fields(read)))
    assert api.get(f"endpoints/{read.id}") == before


@pytest.mark.parametrize("way", ["svix", "ours", "released"])
def test_a_uid_is_unique_in_its_application_until_it_is_deleted(svix, api, app, way):
    given = EndpointIn(url=URL, uid="one")
    made = svix.endpoint.create("acme", given)
    svix.endpoint.create("default", given)
    assert refusal(svix.endpoint.create, "acme", given) == (409, "conflict")
    assert Endpoint.objects.count() == 2
    released = "UPDATE webhooks_endpoint SET deleted_at = created_at WHERE id = %s"
    {
        "svix": lambda: svix.endpoint.delete("acme", "one"),
        "ours": lambda: api.delete(f"endpoints/{made.id}"),
        "released": lambda: sql.execute(released, [made.id]),
    }[way]()
    assert refusal(svix.endpoint.get, "acme", "one") == (404, "not_found")
    assert svix.endpoint.create("acme", given).id == svix.endpoint.get("acme", "one").id


def test_a_list_is_newest_first_in_a_fixed_number_of_queries(
    svix, app, django_assert_max_num_queries
):
    ids = [svix.endpoint.create("acme", EndpointIn(url=URL, uid=uid)).id for uid in "abc"]
    found = pages(partial(svix.endpoint.list, "acme"), EndpointListOptions, limit=2)
    assert [[each.id for each in page.data] for page in found] == [ids[:0:-1], ids[:1]]
    with django_assert_max_num_queries(3):
        listed = svix.endpoint.list("acme", EndpointListOptions(order="ascending"))
    assert [each.uid for each in listed.data] == ["a", "b", "c"]


def test_an_operators_own_profile_named_svix_is_not_used(svix, app):
    Profile.objects.filter(name="svix").update(builtin=False, headers={})
    svix.endpoint.create("acme", EndpointIn(url=URL))
    profile = Endpoint.objects.get().profile
    assert (profile.name, "svix-id" in profile.headers) == ("svix-built-in", True)


@pytest.mark.parametrize(
    ("given", "place"),
    [
        ({"url": "ftp://receiver.test/"}, "url"),
        ({"description": "\0"}, "description"),
        ({"uid": "ep_1"}, "uid"),
        ({"event_types": []}, "eventTypes"),
        ({"event_types": ["token.revokd"]}, "eventTypes"),
        ({"channels": []}, "channels"),
        ({"channels": ["a b"]}, "channels"),
        ({"throttle_rate": 0}, "throttleRate"),
        ({"secret": "not base64!"}, "secret"),
        ({"secret": "whpk_" + "A" * 43 + "="}, "secret"),
        ({"headers": {"svix-id": "mine"}}, "headers"),
    ],
)
def test_bad_input_names_its_field(svix, app, given, place):
    endpoint = EndpointIn(**{"url": URL, **given})
    assert invalid(svix.endpoint.create, "acme", endpoint)[0] == f"body.{place}"


def test_a_plans_limit_holds(svix, api, app):
    api.post("plans", {"name": "none", "max_endpoints": 0})
    api.patch(f"organizations/{app.id}", {"plan": "none"})
    refused = invalid(svix.endpoint.create, "acme", EndpointIn(url=URL))
    assert refused == ("body", "The none plan includes no webhooks.")


def test_a_customer_neither_chooses_a_withheld_profile_nor_sets_a_withheld_field(
    svix, svix_with, settings
):
    made = svix.endpoint.create("default", EndpointIn(url=URL, channels=["eu"]))
    settings.WEBHOOKS_WITHHELD_FIELDS = ["profile", "channels"]
    endpoints = svix_with(organization="default").endpoint
    own = endpoints.create("default", EndpointIn(url=URL))
    assert Endpoint.objects.get(id=own.id).profile_id == "standard"
    assert endpoints.upsert("default", made.id, EndpointUpsertIn(url=URL)).channels == ["eu"]
    for change in (EndpointPatch(channels=["us"]), EndpointPatch(channels=None)):
        assert invalid(endpoints.patch, "default", made.id, change)[0] == "body.channels"
    assert invalid(endpoints.create, "default", EndpointIn(**FULL))[0] == "body.channels"


def test_a_chat_services_url_gets_ordinary_webhooks(svix, api, app):
    new = svix.endpoint.create("acme", EndpointIn(url=SLACK))
    moved = svix.endpoint.create("acme", EndpointIn(url=URL))
    assert api.get(f"endpoints/{moved.id}")["connector"] is None
    svix.endpoint.patch("acme", moved.id, EndpointPatch(url=SLACK))
    for id in (new.id, moved.id):
        shown = api.get(f"endpoints/{id}")
        assert (shown["url"], shown["connector"]) == (MASKED_SLACK, "none")


def test_a_connector_stays_one_and_its_new_url_stays_secret(svix, api):
    id = api.endpoint(SLACK)["id"]
    for url in (MASKED_SLACK, f"{SLACK}-2"):
        assert svix.endpoint.upsert("default", id, EndpointUpsertIn(url=url)).url == MASKED_SLACK
        assert Endpoint.objects.get().connector == "slack"
    assert decrypt(Endpoint.objects.get().encrypted_url) == f"{SLACK}-2"


def test_a_customer_cannot_turn_off_a_withheld_connector(svix_with, settings):
    settings.WEBHOOKS_WITHHELD_FIELDS = ["connector"]
    endpoints = svix_with(organization="default").endpoint
    assert endpoints.create("default", EndpointIn(url=SLACK)).url == MASKED_SLACK
    id = endpoints.create("default", EndpointIn(url=URL)).id
    assert endpoints.patch("default", id, EndpointPatch(url=SLACK)).url == MASKED_SLACK
    assert [each.connector for each in Endpoint.objects.all()] == ["slack"] * 2


def test_no_way_of_saving_enables_a_url_that_is_not_verified(svix, svix_with, settings):
    id = svix.endpoint.create("default", EndpointIn(url=URL)).id
    settings.WEBHOOKS_VERIFY_ENDPOINTS = True
    endpoints, other = svix_with(organization="default").endpoint, "https://other.test/"
    assert endpoints.create("default", EndpointIn(url=other, disabled=False)).disabled
    assert endpoints.patch("default", id, EndpointPatch(url=other, disabled=False)).disabled
    assert endpoints.upsert("default", id, EndpointUpsertIn(url=other)).disabled
    enable = EndpointPatch(disabled=False)
    assert refusal(endpoints.patch, "default", id, enable) == (409, "conflict")
    assert [each.verification for each in Endpoint.objects.filter(enabled=False)] == ["pending"] * 2
