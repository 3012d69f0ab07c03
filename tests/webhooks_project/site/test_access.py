"""Every route of the admin, from the URL configuration, so that a new one cannot be forgotten."""

import pytest
from django.contrib.admin.utils import quote
from django.contrib.auth.models import Group, User
from django.test import Client
from django.urls import reverse

from tests.support.pages import everything_stored, named_routes, settle
from webhooks.models import ApiKey, Profile

pytestmark = pytest.mark.usefixtures("ids", "db")

ROUTES = [route for route in named_routes("admin") if route[0] not in ("login", "logout")]
every_route = pytest.mark.parametrize(("name", "arguments"), ROUTES, ids=[r[0] for r in ROUTES])
OURS = ("webhooks_", "deliveries_", "portal_")
READING = ("changelist", "change", "history", "dashboard", "export", "search", "choices")
OPEN_TO_STAFF = ("index", "jsi18n", "search", "password_change", "password_change_done")
# Enough for any form to pass, were it allowed.
FORM = {
    "post": "yes",
    "id": "new",
    "name": "new",
    "url": "https://new.test/",
    "organization": "default",
    "profile": "standard",
    "severity": "info",
    "grace_seconds": "0",
    "event_type": "webhook_test",
    "since": "2020-01-01T00:00",
    "action": "delete_selected",
}


@pytest.fixture(scope="module")
def ids(module_api):
    api = module_api
    api.post("plans", {"name": "spare"})
    owner = api.new_organization()
    profile = Profile.objects.get(name="hex")
    profile.name, profile.builtin = "own", False
    profile.save()
    return {
        "endpoint": owner.endpoint("https://receiver.test/")["id"],
        "delivery": settle(owner.publish(), "pending").id,
        "event": owner.publish(deliver_at="2100-01-01T00:00:00Z")["id"],
        "organization": owner.organization,
        "plan": "spare",
        "profile": "own",
        "eventtype": "token.used",
        "apikey": ApiKey.objects.get().id,
        "login": api.post(f"organizations/{owner.organization}/portal-link")["id"],
        "job": api.post("recover", {"since": "2020-01-01T00:00:00Z"})["id"],
        "user": User.objects.create_user("someone").id,
        "group": Group.objects.create(name="some").id,
    }


@pytest.fixture
def address(ids):
    def of(name, arguments):
        id = quote(str(ids.get([*name.split("_"), ""][1], 1)))
        values = {"app_label": "webhooks", "content_type_id": 1, "object_id": id, "id": id}
        path = reverse(f"admin:{name}", kwargs={each: values[each] for each in arguments})
        return f"{path}?id={ids['delivery']}" if name.endswith("retry_many") else path

    return of


def test_the_walk_finds_the_actions():
    assert ("webhooks_endpoint_rotate", ("object_id",)) in ROUTES


@every_route
def test_a_visitor_and_a_user_who_is_not_staff_are_sent_to_log_in(address, name, arguments):
    outsider = Client()
    outsider.force_login(User.objects.create_user("outsider", is_superuser=True))
    path = address(name, arguments)
    for client in (Client(), outsider):
        for response in (client.get(path), client.post(path, FORM)):
            assert response.headers["Location"].startswith("/admin/login/")


@every_route
def test_staff_with_no_permission_see_no_data(address, staff, name, arguments):
    response = staff(views=False).get(address(name, arguments))
    assert response.status_code in ([200] if name in OPEN_TO_STAFF else [403, 404])
    assert "receiver.test" not in response.text
    assert "Backlog" not in response.text


@every_route
def test_view_only_staff_read_and_change_nothing(address, staff, name, arguments):
    viewer, path = staff(), address(name, arguments)
    before = everything_stored()
    read, _ = viewer.get(path), viewer.post(path, FORM)
    assert everything_stored() == before
    if name.startswith(OURS):
        assert read.status_code == (200 if name.endswith(READING) else 403)


@every_route
def test_nothing_changes_on_get_or_without_the_csrf_token(address, operator, name, arguments):
    path = address(name, arguments)
    forger = Client(enforce_csrf_checks=True)
    forger.cookies = operator.cookies
    before = everything_stored()
    assert operator.get(path).status_code < 500
    assert operator.get(path, FORM).status_code < 500
    assert forger.post(path, FORM).status_code == 403
    assert everything_stored() == before


@pytest.mark.parametrize(
    "permission",
    [
        "authenticate_endpoint",
        *(f"{verb}_endpoint" for verb in ("test", "enable", "disable", "rotate", "replay")),
        *("delete_endpoint", "retry_delivery", "skip_delivery", "cancel_event", "revoke_apikey"),
        *("add_login", "revoke_login", "add_job", "cancel_job", "send_event"),
    ],
)
def test_an_actions_permission_opens_that_action_and_no_other(address, staff, permission):
    client, (verb, model) = staff(permission), permission.split("_")
    opened = {
        name.partition("_")[2].removesuffix("_many")
        for name, arguments in ROUTES
        if name.startswith(OURS) and not name.endswith(READING)
        if client.get(address(name, arguments)).status_code == 200
    }
    also = {"endpoint_rekey"} if (model, verb) == ("endpoint", "rotate") else set()
    assert opened == {f"{model}_{verb}", *also}


@pytest.mark.parametrize("id", ["nothing", "a%00b"])
def test_an_unknown_id_is_not_found(operator, id):
    for model in ("webhooks/endpoint", "webhooks/event", "deliveries/delivery"):
        assert operator.get(f"/admin/{model}/{id}/change/").status_code == 404
