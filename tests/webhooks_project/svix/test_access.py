"""Every route of Svix's API, from the URL configuration, with every kind of key.

If a new route refuses all of `BODIES`, add what it needs.
"""

from datetime import UTC, datetime

import pytest

from tests.support.pages import everything_stored, settle
from tests.support.routes import routes, undone
from webhooks.models import ApiKey, AuditEntry, Endpoint
from webhooks_project.svix import urls

KEYLESS = ("/api/v1/health", "/api/v1/auth/logout")
ROUTES = sorted(
    (method, route.removeprefix("/api/v1/"))
    for method, route in routes(urls.urlpatterns, part=r"{\1}")
    if not route.startswith(KEYLESS)
    # These need an endpoint of another kind, and are walked in test_polling.py.
    if not any(part in route for part in ("/destination", "/poll", "/auto-config"))
)
APP, ENDPOINT = "app/{app}", "app/{app}/endpoint/{endpoint}"
READING = {each for each in ROUTES if each[0] == "GET"}
PUBLISHING = {("POST", f"{APP}/msg"), ("POST", f"{APP}/msg/precheck/active")}
SIGNING_UP = {
    *(("POST", "app"), ("PUT", APP)),
    *(("POST", f"auth/{name}-access/{{app}}") for name in ("app-portal", "dashboard")),
}
READS_SECRETS = {("GET", f"{ENDPOINT}/secret"), ("GET", f"{ENDPOINT}/transformation")}
#: What an organization's key can also change through our own API.
CUSTOMERS_WRITE = {
    ("POST", f"{APP}/endpoint"),
    *((method, ENDPOINT) for method in ("PUT", "PATCH", "DELETE")),
    *((method, f"{ENDPOINT}/headers") for method in ("PUT", "PATCH")),
    ("POST", f"{ENDPOINT}/secret/rotate"),
    ("POST", f"{APP}/msg/{{message}}/endpoint/{{endpoint}}/resend"),
    *(("POST", f"{ENDPOINT}/{each}") for each in ("recover", "replay-missing", "send-example")),
    ("POST", f"{ENDPOINT}/bulk-replay"),
}
PAST = datetime(2020, 1, 1, tzinfo=UTC)
TOKEN, SECRET = "T0kenOfThePath", "whsec_" + "SECRET00" * 4
SCRIPT = "function handler(webhook) { return webhook; } // SECRET"
BODIES = [
    {"url": "https://user:SECRET@new.test/SECRET", "secret": SECRET, "headers": {"A": "SECRET"}},
    {"url": "https://user:SECRET@new.test/SECRET", "metadata": {"key": "SECRET"}},
    {"url": "https://victim.test/SECRET"},  # Another origin would need the headers again.
    {"name": "new", "metadata": {"key": "SECRET"}},
    {"name": "new", "description": "New"},
    {"description": "New"},
    {"key": SECRET},
    {"headers": {"X-Other": "SECRET"}},
    {"code": f"{SCRIPT} 2"},
    {"spec": {"webhooks": {"new": {"post": {}}}}},
    {"eventType": "webhook_test", "payload": {"key": "SECRET"}},
    {"eventType": "webhook_test"},
    {"since": "2020-01-01T00:00:00Z"},
    {},
]

either_owner = pytest.mark.parametrize("owner", ["operator", "organization"])


@pytest.fixture
def victim(svix, api):
    """The ids of everything that an application has, by the name that a path gives it."""
    app = api.post("app", {"name": "Victim", "uid": "victim", "metadata": {"note": "SECRET"}})
    given = {"url": f"https://victim.test/{TOKEN}", "secret": SECRET, "headers": {"A": "SECRET"}}
    ids = {"app": app["id"], "endpoint": api.post("app/victim/endpoint", given)["id"]}
    at = ENDPOINT.format(**ids)
    api.expect([204], "PATCH", f"{at}/transformation", {"code": SCRIPT})
    event = api.post("events", {"type": "webhook_test", "data": {}, "organization": app["id"]})
    settle(event, response_body=f"Cannot POST /{TOKEN}")
    ids |= {"message": event["id"], "name": "token.revoked"}
    if any("{attempt}" in route for _, route in ROUTES):
        ids["attempt"] = api.get(f"app/victim/attempt/msg/{event['id']}")["data"][0]["id"]
        ids["task"] = api.post(f"{at}/recover", {"since": PAST.isoformat()})["id"]
    return ids


@pytest.fixture
def key(api, victim, owner):
    organization = victim["app"] if owner == "organization" else None

    def make(**fields):
        return api.with_key(ApiKey.objects.create(organization_id=organization, **fields).key)

    return make


def call(client, method, route, ids):
    """With the first body that fits."""
    for body in [None] if method in ("GET", "DELETE") else BODIES:
        response = client.call(method, route.format(**ids), body)
        if response.status_code != 422:
            break
    return response


def statuses(client, victim):
    found = {}
    for method, route in ROUTES:
        with undone():
            found[method, route] = call(client, method, route, victim).status_code
    return found


def allowed(client, victim):
    found = statuses(client, victim)
    assert {route: s for route, s in found.items() if s >= 300 and s not in (403, 409)} == {}
    return {route for route, status in found.items() if status != 403}


def test_the_walk_finds_the_routes():
    assert {("GET", "app"), ("PUT", "event-type/{name}"), *READS_SECRETS} < set(ROUTES)


def test_what_is_no_working_key_is_refused_everywhere(api, victim):
    ended = [ApiKey.objects.create(**{field: PAST}).key for field in ("revoked_at", "expires_at")]
    portal_token = api.post("auth/app-portal-access/victim")["token"]
    for key in (None, "thk_made_up", portal_token, *ended):
        assert statuses(api.with_key(key), victim) == dict.fromkeys(ROUTES, 401)


@either_owner
def test_each_key_may_do_no_more_than_in_our_own_api(key, victim, owner):
    full = allowed(key(), victim)
    if owner == "operator":
        assert full == set(ROUTES)
    else:
        assert full - READING <= CUSTOMERS_WRITE
        assert not full & READS_SECRETS
    assert allowed(key(access="read"), victim) == (full & READING) - READS_SECRETS
    assert allowed(key(access="publish"), victim) == full & PUBLISHING
    assert allowed(key(access="backend"), victim) == full & (PUBLISHING | SIGNING_UP)


def test_a_backend_key_gets_a_whole_portal_link_for_an_application_that_it_creates(api, victim):
    backend = api.with_key(ApiKey.objects.create(access="backend").key)
    link = backend.post("auth/app-portal-access/new", {"application": {"name": "N", "uid": "new"}})
    assert link["token"] in link["url"]


@either_owner
def test_only_an_operators_full_key_sees_secrets_and_a_read_key_sees_no_path(key, victim, owner):
    def seen_by(client):
        return "".join(call(client, *each, victim).content.decode() for each in sorted(READING))

    reader, full = key(access="read"), key()
    before = everything_stored()
    seen = seen_by(reader)
    assert everything_stored() == before
    assert "https://victim.test/" in seen
    assert TOKEN not in seen
    # An operator's read key may see an application's metadata, as it does an endpoint's.
    assert "SECRET" not in seen.replace('"note":"SECRET"', "" if owner == "operator" else "SECRET")
    seen = seen_by(full)
    assert TOKEN in seen
    assert (SECRET in seen, "SECRET" in seen) == (owner == "operator",) * 2


@pytest.mark.parametrize(
    ("error", "detail"),
    [("blocked", "10.0.0.7 is not public."), ("connect", "The proxy 10.0.0.7 refused.")],
)
def test_a_customer_is_told_nothing_about_the_operators_network(svix, api, settings, error, detail):
    api.endpoint("https://receiver.test/")
    event = api.publish()
    delivery = settle(event, error=error, error_detail=detail)
    settings.WEBHOOKS_PROXY = "http://10.0.0.7:3128"
    customer, path = api.as_customer(), f"app/default/attempt/msg/{event['id']}"
    [ours] = customer.get(f"deliveries/{delivery.id}")["attempts"]
    assert customer.get(path)["data"][0]["response"] == ours["error_detail"] != detail
    assert api.get(path)["data"][0]["response"] == detail


def test_another_organizations_key_sees_and_changes_nothing(api, victim):
    stranger = api.new_organization().as_customer()
    own = {"app": stranger.organization}
    before = everything_stored()
    for method, route in ROUTES:
        if "{app}" not in route:
            response = call(stranger, method, route, victim)
            assert response.status_code == 403 or method == "GET"
            assert b"ictim" not in response.content
            continue
        tries = [victim, victim | {"app": "victim"}]
        # A PUT of an endpoint that one's own application lacks creates another.
        if route.count("{") > 1 and (method, route) != ("PUT", ENDPOINT):
            tries.append(victim | own)
        for ids in tries:
            assert call(stranger, method, route, ids).status_code in (403, 404), (method, route)
    assert everything_stored() == before
    stored = list(Endpoint.objects.values())
    assert call(stranger, "PUT", ENDPOINT, victim | own).status_code == 201
    assert list(Endpoint.objects.filter(organization=victim["app"]).values()) == stored


def test_an_organizations_call_limit_is_shared_with_our_own_api(svix, api, settings):
    customer = api.as_customer()
    settings.WEBHOOKS_ORGANIZATION_CALLS_PER_MINUTE = 1
    customer.get("endpoints")
    response = customer.call("GET", "app")
    assert (response.status_code, response.json()["code"]) == (429, "rate_limit_exceeded")
    assert int(response["Retry-After"]) > 0


def test_an_organizations_limit_on_scripts_is_shared_with_our_own_api(svix, api, settings):
    settings.WEBHOOKS_TRANSFORMATIONS = "everyone"
    settings.WEBHOOKS_ORGANIZATION_SCRIPTS_PER_MINUTE = 1
    customer, id = api.as_customer(), api.endpoint("https://own.test/")["id"]
    path, body = f"app/default/endpoint/{id}/transformation", {"code": "let x = ;"}
    assert [customer.call("PATCH", path, body).status_code for _ in range(2)] == [422, 429]
    customer.refusal("PATCH", f"endpoints/{id}", {"transformation": body["code"]}, 429)


def test_every_call_that_writes_leaves_one_entry_without_secrets(api, victim):
    known, found = list(AuditEntry.objects.values_list("id", flat=True)), {}
    for method, route in sorted(set(ROUTES) - READING - PUBLISHING):
        with undone():
            response = call(api, method, route, victim)
            assert response.status_code < 300, (method, route, response.content)
            found[method, route] = list(AuditEntry.objects.exclude(id__in=known).values())
    assert {route: entries for route, entries in found.items() if len(entries) != 1} == {}
    assert "SECRET" not in str(found)
    for (_, route), [entry] in found.items():
        assert (entry["actor_type"], entry["actor_name"]) == ("operator_key", "tests")
        assert entry["organization_id"] == victim["app"] or "{app}" not in route
