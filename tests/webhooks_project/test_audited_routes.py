"""Every route that writes, from the URL configuration, must leave an entry in the audit log.

If a new route refuses all of the input below, add what it needs.
"""

import pytest
from django.contrib.admin.utils import quote
from django.contrib.auth.models import Group, User
from django.test import Client
from django.urls import reverse

from deliveries.models import Delivery
from deliveries.portal.routes import ROUTES as PORTAL_ROUTES
from tests.support import hosted_portal
from tests.support.pages import named_routes
from tests.support.portal import logged_in
from tests.support.routes import PUBLISHING, ROUTES, furnish, path_to, undone, without_a_worker
from webhooks.models import AuditEntry, Profile

SECRET = "whsec_" + "SECRET00" * 4
PASSWORD, OLD_PASSWORD = "SECRET-and-long-enough", "SECRET-of-old"
URL = "https://user:SECRET@new.test/SECRET?SECRET"
FORM = {
    "post": "yes",
    "id": "new",
    "name": "new",
    "username": "new",
    "description": "New",
    "url": URL,
    "secret": SECRET,
    "token_url": "https://new.test/SECRET",
    "client_id": "id",
    "client_secret": "SECRET",
    "events": "*",
    "transformation": "function handler(webhook) { return webhook; } // SECRET",
    "do": "save",
    "grace_seconds": "0",
    "severity": "info",
    "profile": "standard",
    "event_type": "webhook_test",
    "data": '"SECRET"',
    "idempotency_key": "SECRET",
    "since": "2020-01-01T00:00",
    "max_endpoints": "7",
    "link_seconds": "60",
    "login_seconds": "60",
    "old_password": OLD_PASSWORD,
    "usable_password": "true",
    **dict.fromkeys(["password1", "password2", "new_password1", "new_password2"], PASSWORD),
    "date_joined_0": "2020-01-01",
    "date_joined_1": "00:00",
}
#: The admin's pages that write nothing, by the end of their names. The logins have their own tests.
READING = (
    *("changelist", "history", "dashboard", "index", "app_list", "view_on_site", "jsi18n"),
    *("choices", "autocomplete", "search", "password_change_done", "login", "logout"),
    *(f"{kind}_change" for kind in ("endpoint", "event", "delivery", "job", "apikey", "login")),
    *(f"{kind}_add" for kind in ("event", "delivery")),
    *(f"{kind}_delete" for kind in ("delivery", "job", "apikey", "login")),
)


@pytest.fixture
def ids(api, client, monkeypatch):
    without_a_worker(client, monkeypatch)
    ids = furnish(api)
    profile = Profile.objects.get(name="hex")
    profile.name, profile.builtin = "own", False
    profile.save()
    return ids | {"profiles": "own", "plans": api.post("plans", {"name": "spare"})["name"]}


def suited(ids, route):
    """The usual event is scheduled, so that it can be cancelled. Only a past one can be sent."""
    return ids | {"events": Delivery.objects.get().event_id} if route.endswith("send") else ids


def entries_of(act):
    """What `act` adds to the audit log. All that it does is then undone."""
    with undone():
        known = list(AuditEntry.objects.values_list("id", flat=True))
        act()
        added = list(AuditEntry.objects.exclude(id__in=known).values())
    assert "SECRET" not in str(added)
    return added


def assert_one_entry_each(found, **expected):
    assert {route: entries for route, entries in found.items() if len(entries) != 1} == {}
    for [entry] in found.values():
        assert entry.items() >= (expected | {"address": "127.0.0.1"}).items()


def test_every_call_that_writes_leaves_one_entry_but_for_publishing(api, ids):
    hex = api.get("profiles/hex")
    format = {name: hex[name] for name in ("envelope", "signatures")}
    bodies = [
        {"url": URL, "headers": {"X-Key": "SECRET"}, "metadata": {"key": "SECRET"}},
        {"secret": SECRET},
        {"id": "new"},
        {"name": "new"},
        {"name": "new", **format},
        {"since": "2020-01-01T00:00:00Z"},
        {"type": "webhook_test", "data": "SECRET", "idempotency_key": "SECRET"},
        {"endpoint_ids": [ids["endpoints"]]},
        {"transformation": FORM["transformation"]},
        {},
    ]
    edits = [{"description": "New"}, {"description": "New", **format}, {"max_endpoints": 7}]

    def call(method, route):
        path = path_to(route, suited(ids, route))
        own = {"id" if "organizations" in route else "name": path.rpartition("/")[2]}
        for body in [*bodies, *(own | each for each in [*edits, {"name": "New"}])]:
            response = api.call(method, path, body)
            if response.status_code != 400 and not (method in ("PUT", "PATCH") and body == {}):
                break

    writing = [each for each in ROUTES if each[0] != "GET" and each not in PUBLISHING]
    found = {each: entries_of(lambda each=each: call(*each)) for each in writing}
    assert_one_entry_each(found, actor_type="operator_key", actor_name="tests")
    assert entries_of(lambda: (api.publish(), api.publish_many(2))) == []


def test_every_page_of_the_admin_that_writes_or_exports_leaves_one_entry(api, ids, settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    operator = User.objects.create_superuser("operator", password=OLD_PASSWORD)
    hex = Profile.objects.get(name="hex")
    kinds = {"apikey": "api-keys", "login": "portal-logins", "delivery": "deliveries"}
    others = {
        "eventtype": "token.used",
        "user": User.objects.create_user("someone").id,
        "group": Group.objects.create(name="some").id,
    }
    form = FORM | {"organization": ids["organizations"], "endpoint_ids": ids["endpoints"]}
    as_json = Profile._meta.get_field("envelope").get_prep_value
    of_profile = {
        name: as_json(getattr(hex, name))
        for name in ("envelope", "headers", "signatures", "retry_schedule")
    } | {"timeout_seconds": 5, "jitter": 0, "disable_after": 5}

    def visit(name, arguments):
        kind = [*name.split("_"), ""][1]
        id = arguments and (others.get(kind) or suited(ids, name)[kinds.get(kind, f"{kind}s")])
        path = reverse(f"admin:{name}", args=[quote(str(id)) for _ in arguments])
        if name.endswith("retry_many"):
            path += f"?id={ids['deliveries']}"
        if name.endswith("job_retry"):
            path += "?status=pending"
        with undone():
            (client := Client()).force_login(operator)
            if name.endswith("export"):
                return entries_of(lambda: client.get(path, {"q": "SECRET"}))
            return entries_of(
                lambda: client.post(path, form | of_profile if kind == "profile" else form)
            )

    routes = [each for each in named_routes("admin") if not each[0].endswith(READING)]
    found = {name: visit(name, arguments) for name, arguments in routes}
    assert {"auth_user_password_change", "password_change", "webhooks_plan_add"} < set(found)
    assert_one_entry_each(found, actor_type="admin_user", actor_id="operator")


@pytest.mark.parametrize("namespace", ["portal", "webhooks_portal"])
def test_every_page_of_the_portal_that_writes_or_exports_leaves_one_entry(
    api, ids, settings, namespace
):
    api.organization = ids["organizations"]
    settings.WEBHOOKS_TRANSFORMATIONS = "everyone"
    if namespace == "portal":
        client, user = logged_in(api, user="ada"), "ada"
    else:
        hosted_portal.install(settings)
        user = (client := hosted_portal.member(api)).user.username
    own = {"endpoint": ids["endpoints"], "delivery": ids["deliveries"]}

    def visit(route):
        arguments = [own[route.name.partition("_")[0]]] if "{}" in route.path else []
        path = reverse(f"{namespace}:{route.name}", args=arguments)
        form = FORM | {"endpoint_ids": ids["endpoints"]}
        return entries_of(lambda: client.post(path, form) if route.writes else client.get(path))

    found = {r.name: visit(r) for r in PORTAL_ROUTES if r.writes or r.name.endswith("export")}
    assert {"endpoint_add", "endpoint_rotate", "delivery_retry"} < set(found)
    assert_one_entry_each(
        found, actor_type="portal_user", actor_id=user, organization_id=api.organization
    )
