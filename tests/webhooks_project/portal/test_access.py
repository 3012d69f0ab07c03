"""Every route of the portal, from the URL configuration, so that a new one cannot be forgotten.

A test that takes `site` runs behind a link login, and in a host's site behind the host's login.
"""

from datetime import UTC, datetime
from functools import partial
from uuid import uuid4

import pytest
from django.contrib.auth.models import User
from django.http import StreamingHttpResponse
from django.test import Client
from django.urls import reverse

from tests.support import hosted_portal
from tests.support.pages import everything_stored, named_routes, settle, text
from tests.support.portal import logged_in, new_link, token_of
from webhooks_project.portal.models import Login

pytestmark = pytest.mark.usefixtures("own", "foreign", "db")

ALL = named_routes("portal")
DOORS = ("enter", "logout")
GUARDED = [route for route in ALL if route[0] not in DOORS]
PAGES = [route for route in GUARDED if route[0] != "not_found"]
WITH_AN_ID = [route for route in GUARDED if route[1]]
# A route that is not named here must refuse a read-only login.
READING = ("_list", "_detail", "_verify", "_export", "catalog", "usage", "audit_log")
# Enough for any form to pass, were it allowed.
FORM = {
    "url": "https://new.test/",
    "events": "*",
    "grace_seconds": "0",
    "event_type": "webhook_test",
    "since": "2020-01-01T00:00",
}


def each_of(routes):
    return pytest.mark.parametrize(("name", "arguments"), routes, ids=[r[0] for r in routes])


def furnish(api, host):
    endpoint = api.endpoint(f"https://{host}/", description=f"About {host}")
    event = api.publish({"from": host}, idempotency_key=f"key of {host}")
    return {"endpoint": endpoint["id"], "delivery": str(settle(event).id), "event": event["id"]}


@pytest.fixture(autouse=True)
def downloads_read_like_pages(monkeypatch):
    content = property(lambda response: response.getvalue().decode())
    monkeypatch.setattr(StreamingHttpResponse, "text", content)


@pytest.fixture(scope="module")
def owner(module_api):
    return module_api.new_organization(name="Own Ltd")


@pytest.fixture(scope="module")
def own(owner):
    return furnish(owner, "own.test")


@pytest.fixture(scope="module")
def foreign(module_api):
    victim = module_api.new_organization(name="The victim")
    return furnish(victim, "victim.test") | {"organization": victim.organization}


def address(name, arguments, ids):
    if name == "not_found":
        return "/portal/no/such/page"
    return reverse(f"portal:{name}", args=[ids[name.partition("_")[0]] for _ in arguments])


class Linked:
    def __init__(self, settings, owner):
        self.logged_in, self.address = partial(logged_in, owner), address


class Hosted:
    """Under a route with an argument named `id`, in a namespace of the host's."""

    def __init__(self, settings, owner):
        hosted_portal.install(settings)
        self.logged_in, self.team = partial(hosted_portal.member, owner), owner.organization

    def address(self, name, arguments, ids):
        if name == "not_found":
            return f"/teams/{self.team}/webhooks/no/such/page"
        own = [ids[name.partition("_")[0]] for _ in arguments]
        return reverse(f"teams:webhooks_portal:{name}", args=[self.team, *own])


@pytest.fixture(params=[Linked, Hosted])
def site(request, settings, owner):
    return request.param(settings, owner)


@pytest.fixture
def hosted(settings, owner):
    return Hosted(settings, owner)


def test_a_host_has_every_page_but_those_of_link_logins(hosted):
    assert [name for name, _ in named_routes("webhooks_portal")] == [name for name, _ in PAGES]


@each_of(PAGES)
def test_only_those_whom_the_host_admits_get_in(api, owner, own, settings, name, arguments):
    linked, site = logged_in(owner), Hosted(settings, owner)
    stranger, removed = hosted_portal.member(api.new_organization()), site.logged_in()
    admin, with_key = Client(), Client(headers={"Authorization": f"Bearer {api.key}"})
    admin.force_login(User.objects.create_superuser("operator"))
    path = site.address(name, arguments, own)
    assert removed.get(path).status_code == 200
    User.objects.filter(id=removed.user.id).update(last_name="")
    before = everything_stored()
    refused = {Client(): 302, linked: 302, with_key: 302, stranger: 403, removed: 403, admin: 403}
    for client, status in refused.items():
        read, written = client.get(path), client.post(path, FORM)
        assert read.status_code == status
        assert written.status_code == (405 if name.endswith(READING) else status)
        assert "own.test" not in read.text + written.text
    assert Client().get(path).url == f"/login/?next={path}"
    assert everything_stored() == before


@each_of(PAGES)
def test_a_host_without_the_middleware_needs_the_csrf_token_too(hosted, own, name, arguments):
    path, customer = hosted.address(name, arguments, own), hosted.logged_in()
    forger = Client(enforce_csrf_checks=True)
    forger.cookies = customer.cookies
    before = everything_stored()
    read = customer.get(path, FORM)
    assert (read.status_code, "no-store" in read.headers["Cache-Control"]) == (200, True)
    assert forger.post(path, FORM).status_code == (405 if name.endswith(READING) else 403)
    assert everything_stored() == before


def test_the_walk_finds_the_actions():
    assert {("endpoint_rotate", ("id",)), ("delivery_retry", ("id",))} < set(WITH_AN_ID)


@each_of(GUARDED)
def test_only_a_live_login_gets_in(api, owner, own, name, arguments):
    revoked, expired = logged_in(owner), logged_in(owner)
    made_up, unopened, admin = Client(), Client(), Client()
    api.delete(f"portal-logins/{revoked.login_id}")
    Login.objects.filter(id=expired.login_id).update(expires_at=datetime.now(UTC))
    made_up.cookies["portal_login"] = "0" * 64
    unopened.cookies["portal_login"] = token_of(new_link(owner))
    admin.force_login(User.objects.create_superuser("operator"))
    with_key = Client(headers={"Authorization": f"Bearer {api.key}"})
    path, before = address(name, arguments, own), everything_stored()
    for client in (Client(), revoked, expired, made_up, unopened, admin, with_key):
        for response in (client.get(path), client.post(path, FORM)):
            assert response.status_code in (403, 405)
            assert "own.test" not in response.text
        assert "open your webhook settings from Tenterhook again" in text(client.get(path))
    assert everything_stored() == before


@each_of(WITH_AN_ID)
def test_another_organizations_id_is_as_good_as_none(site, foreign, name, arguments):
    customer, path = site.logged_in(), site.address(name, arguments, foreign)
    unknown = site.address(name, arguments, {"endpoint": "ep_0", "delivery": uuid4()})
    before = everything_stored()
    assert customer.get(path).status_code == 404
    assert text(customer.get(path)) == text(customer.get(unknown))
    assert customer.post(path, FORM).status_code == (405 if name.endswith(READING) else 404)
    assert everything_stored() == before


@each_of(GUARDED)
def test_no_query_brings_out_another_organizations_rows(site, own, foreign, name, arguments):
    customer = site.logged_in()
    searches = [*foreign.values(), "victim", "key of victim.test"]
    queries = [
        {},
        *({field: id} for field, id in foreign.items()),
        *({"q": each} for each in searches),
        {"organization": foreign["organization"], "status": "nonsense"},
        {"organization": foreign["organization"], "q": foreign["event"]},
    ]
    for query in queries:
        page = customer.get(site.address(name, arguments, own), query).text
        hidden = {"victim.test", "The victim", "inner-host", *foreign.values()}
        # A search box repeats what was typed into it.
        shown = page.replace(f'value="{query.get("q")}"', "")
        assert [each for each in hidden if each in shown] == [], query


@each_of(GUARDED)
def test_a_read_only_login_reads_and_changes_nothing(site, own, name, arguments):
    viewer, path = site.logged_in(read_only=True), site.address(name, arguments, own)
    before = everything_stored()
    read, written = viewer.get(path), viewer.post(path, FORM)
    assert everything_stored() == before
    if name.endswith(READING):
        assert (read.status_code, written.status_code) == (200, 405)
        refused = [site.address(*r, own) for r in GUARDED if not r[0].endswith(READING)]
        assert [each for each in refused if each in read.text] == []
    elif name != "not_found":
        assert (read.status_code, written.status_code) == (403, 403)
        assert "Your access is read-only" in text(read)


@each_of(ALL)
def test_nothing_changes_on_get_or_without_the_csrf_token(owner, customer, own, name, arguments):
    path = address(name, arguments, own)
    forger = Client(enforce_csrf_checks=True)
    forger.cookies = customer.cookies
    before = everything_stored()
    assert customer.get(path, FORM).status_code in ((403,) if name == "enter" else (200, 302, 404))
    refusal = forger.post(path, FORM)
    assert (refusal.status_code, "Nothing was changed" in text(refusal)) == (403, True)
    assert everything_stored() == before


@each_of(ALL)
def test_every_answer_has_the_policy_and_is_not_cached(customer, own, name, arguments):
    path = address(name, arguments, own)
    for response in (customer.get(path), Client().get(path), Client(True).post(path)):
        policy = response.headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'")
        assert "unsafe" not in policy
        assert "no-store" in response.headers["Cache-Control"]
        assert response.headers["Referrer-Policy"] == "same-origin"


def test_a_login_opens_neither_the_admin_nor_the_api(api, owner, customer):
    assert customer.get("/admin/").headers["Location"].startswith("/admin/login/")
    assert customer.get("/api/v1/endpoints").status_code == 401
    for token in (customer.cookies["portal_login"].value, token_of(new_link(owner))):
        api.with_key(token).refusal("GET", "endpoints", status=401)
    assert not User.objects.exists()
