"""Every route in the URL configuration, tried with every kind of key.

A new route is tried as soon as it exists. The admin's and the portal's pages have their own logins,
and generated tests of their own.
"""

import json
import re
from datetime import UTC, datetime

import pytest

from deliveries.models import Delivery, Job
from tests.support.pages import everything_stored, settle
from tests.support.routes import (
    PUBLISHING,
    ROUTES,
    SHARED,
    furnish,
    path_to,
    undone,
    without_a_worker,
)
from webhooks.models import ApiKey, AuditEntry, Endpoint, Event, Health, Organization
from webhooks_project.portal.models import Login

pytestmark = pytest.mark.usefixtures("victim", "db")

MAY_WRITE = re.compile(
    r"/api/v1/(endpoints|deliveries/ID/retry|events/ID/send|jobs/ID/cancel|.*/(pause|resume))"
)
SIGNING_UP = {
    ("POST", "/api/v1/organizations"),
    ("PUT", "/api/v1/organizations/ID"),
    ("POST", "/api/v1/organizations/ID/portal-link"),
}
PAST, FUTURE = datetime(2020, 1, 1, tzinfo=UTC), datetime(2100, 1, 1, tzinfo=UTC)
TOKEN = "T0kenOfThePath"

every_route = pytest.mark.parametrize(("method", "route"), ROUTES)
either_owner = pytest.mark.parametrize("owner", ["operator", "organization"])


@pytest.fixture(scope="module")
def victim(module_api):
    return furnish(module_api, f"https://victim.test/{TOKEN}")


@pytest.fixture
def key(api, victim, owner):
    """Makes a client with a new key. It skips validation, to make those that the API would not."""
    organization = victim["organizations"] if owner == "organization" else None

    def make(**fields):
        return api.with_key(ApiKey.objects.create(organization_id=organization, **fields).key)

    return make


def snapshot():
    models = (Organization, Endpoint, Event, Delivery, Login, Job, AuditEntry)
    keys = ApiKey.objects.order_by("id").values_list("id", "revoked_at")
    return [list(keys), *(list(model.objects.values()) for model in models)]


def statuses(client, victim):
    """What each route says to the client."""
    found = {}
    for method, route in ROUTES:
        with undone():
            found[method, route] = client.call(method, path_to(route, victim), {}).status_code
    return found


def test_the_walk_finds_the_routes():
    assert {("POST", "/api/v1/endpoints/ID/replay"), ("GET", "/metrics")} < set(ROUTES)
    assert {("POST", "/api/v1/organizations/ID/portal-link"), *PUBLISHING} < set(ROUTES)


def test_no_key_and_a_made_up_key_are_refused_everywhere(api, victim):
    for key in (None, "thk_made_up"):
        assert statuses(api.with_key(key), victim) == dict.fromkeys(ROUTES, 401)


@either_owner
@pytest.mark.parametrize("access", ApiKey.Access.values)
def test_a_revoked_key_and_an_expired_key_are_refused_everywhere(key, victim, access):
    for ended in (key(access=access, revoked_at=PAST), key(access=access, expires_at=PAST)):
        assert statuses(ended, victim) == dict.fromkeys(ROUTES, 401)


@either_owner
def test_each_access_allows_its_part_of_what_a_full_key_may_do(
    key, victim, owner, client, monkeypatch
):
    without_a_worker(client, monkeypatch)
    full = statuses(key(), victim)
    assert 500 not in full.values()
    refused = {route for route, status in full.items() if status in (401, 403)}
    assert (refused > PUBLISHING) if owner == "organization" else not refused

    def only(allowed):
        return {route: full[route] if route in allowed else 403 for route in ROUTES}

    assert statuses(key(expires_at=FUTURE), victim) == full
    assert statuses(key(access="publish"), victim) == only(PUBLISHING)
    assert statuses(key(access="backend"), victim) == only(PUBLISHING | SIGNING_UP)
    assert statuses(key(access="read"), victim) == only([r for r in ROUTES if r[0] == "GET"])


@either_owner
def test_a_read_key_changes_nothing_and_sees_no_secret(api, key, victim):
    endpoint = Endpoint.objects.get()
    api.patch(f"endpoints/{endpoint.id}", {"headers": {"X-Key": "of-the-header"}})
    cause = f"It responded with a redirect to {endpoint.url}/, which is never followed."
    Health.objects.update_or_create({"last_error": f"status: {cause}"}, endpoint=endpoint)
    event = {"id": Delivery.objects.get().event_id}
    settle(event, error_detail=cause, response_body=f"Cannot POST /{TOKEN}")
    reader = key(access="read")
    before = everything_stored()

    paths = [path_to(route, victim) for method, route in ROUTES if method == "GET"]
    seen = "".join(reader.call("GET", path).content.decode() for path in paths)

    assert everything_stored() == before
    assert "https://victim.test/" in seen
    assert "Cannot POST" in seen
    hidden = (TOKEN, endpoint.secret, "of-the-header", "thk_", "token=")
    assert [each for each in hidden if each in seen] == []


@every_route
def test_another_organizations_key_sees_and_changes_nothing(api, victim, method, route):
    customer = api.new_organization()
    body = {"name": "reader", "organization": customer.organization, "access": "read"}
    stranger, reader = customer.as_customer(), api.with_key(api.post("api-keys", body)["key"])
    named = {
        "organization": victim["organizations"],
        "endpoint": victim["endpoints"],
        "event": victim["events"],
        "plan": "victim-plan",
        "idempotency_key": "victim-key",
    }
    bodies = [{}, {"url": "https://thief.test/", "organization": named["organization"]}]
    before, path = snapshot(), path_to(route, victim)
    if method == "GET":
        queries = ["", *(f"?{name}={value}" for name, value in named.items())]
        responses = [stranger.call(method, path + query) for query in queries]
        responses.append(reader.call(method, path))
    else:
        responses = [stranger.call(method, path, body) for body in bodies]

    assert snapshot() == before
    for response in responses:
        if method != "GET" and not MAY_WRITE.match(route):
            assert response.status_code == 403
        elif "ID" in route and route.split("/")[3] not in SHARED:
            assert response.status_code in (400, 403, 404)
        elif response.status_code == 200:
            assert not [
                id for id in victim.values() if id in json.dumps(response.json().get("results"))
            ]
        else:
            assert response.status_code in (400, 403)


def test_an_own_endpoint_cannot_be_handed_to_another_organization(api, victim):
    customer = api.new_organization().as_customer()
    path = f"endpoints/{customer.endpoint('https://own.test/')['id']}"
    errors = [
        customer.refusal("PATCH", path, {"organization": o})
        for o in (victim["organizations"], "nobody")
    ]
    assert errors[0]["code"] == errors[1]["code"] == "does_not_exist"
