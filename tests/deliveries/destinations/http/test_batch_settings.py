"""An endpoint's `batch`, in the API, on the pages and in the guide."""

import base64
import io

import pytest
from django.core.management import call_command

from deliveries.models import Heartbeat
from tests.support import hosted_portal
from tests.support.forms import as_shown
from tests.support.pages import text
from tests.support.scripts import script
from tests.support.verification import work
from webhooks import sql
from webhooks.encryption import WrongKey, decrypt
from webhooks.endpoints import batches
from webhooks.models import Endpoint

URL = "https://receiver.test/"
SLACK = "https://hooks.slack.com/services/T0/B0/abcdefghijklmnopqrstuvwx"
USUAL = {"max_events": 100, "max_wait_seconds": 1, "max_bytes": 1_000_000}


@pytest.mark.parametrize(
    "value",
    [
        *(True, 100, "", [], {"max_event": 1}, {"max_bytes": 999}),
        *({"max_events": number} for number in (0, 1001, 1.5, "5", True)),
        *({"max_wait_seconds": number} for number in (-1, 301, "1", [])),
    ],
)
def test_bad_settings_are_refused(api, value):
    assert api.refusal("POST", "endpoints", {"url": URL, "batch": value})["attr"][:5] == "batch"


def test_a_combination_that_cannot_work_is_refused_from_either_side(api):
    path = f"endpoints/{api.endpoint(URL, batch={})['id']}"
    assert api.get(path)["batch"] == USUAL
    for field, value, cause in (("url", SLACK, "chat"), ("transformation", script(""), "both")):
        error = api.refusal("POST", "endpoints", {"url": URL, "batch": {}, field: value})
        assert error["attr"] == "batch" and cause in error["detail"]
        assert api.refusal("PATCH", path, {field: value})["attr"] == field
    assert "HTTP" in api.refusal("POST", "endpoints", {"kind": "polling", "batch": {}})["detail"]


def test_a_customer_needs_the_offer_and_keeps_batches_without_it(api, settings):
    customer = api.new_organization().as_customer()
    assert customer.refusal("POST", "endpoints", {"url": URL, "batch": {}})["code"] == "withheld"
    settings.WEBHOOKS_OFFERS = ["batch"]
    path = f"endpoints/{customer.endpoint(URL, batch={})['id']}"
    settings.WEBHOOKS_OFFERS = []
    assert customer.patch(path, {"batch": USUAL, "description": "a"})["batch"] == USUAL
    assert customer.refusal("PATCH", path, {"batch": {"max_events": 2}})["code"] == "withheld"
    assert customer.patch(path, {"batch": None})["batch"] is None


def test_it_cannot_be_turned_on_beside_an_earlier_worker(api):
    path = f"endpoints/{api.endpoint(URL, batch={})['id']}"
    Heartbeat.objects.create(name=f"{Heartbeat.WORKER}old", seen_at=sql.now())
    assert "upgrade" in api.refusal("POST", "endpoints", {"url": URL, "batch": {}}, 409)["detail"]
    api.patch(path, {"batch": {"max_events": 5}})


def test_the_mark_for_earlier_workers_outlives_edits_and_spoils_no_password(api, receiver):
    def stored():
        return sql.execute("SELECT encrypted_credentials FROM webhooks_endpoint")[0][0]

    hook = receiver.hook()
    path = f"endpoints/{api.endpoint(hook)['id']}"
    stale = Endpoint.objects.get()
    stale.url = hook.url.replace("//", "//user:password@")
    for change in (
        lambda: api.patch(path, {"batch": {"max_wait_seconds": 0}}),
        stale.save,
        lambda: call_command("rotate_encryption_keys", stdout=io.StringIO()),
    ):
        change()
        with pytest.raises(WrongKey):
            decrypt(stored())
    api.publish()
    work()
    assert base64.b64decode(hook.arrivals[0].headers["authorization"][6:]) == b"user:password"
    api.patch(path, {"batch": None})
    assert decrypt(stored()) == "user:password"


def test_the_admin_edits_it_and_links_an_attempt_to_its_batch(api, operator, to, receiver):
    id = api.endpoint(hook := receiver.hook())["id"]
    edit = to("endpoint", id, "edit")
    typed = as_shown(operator.get(edit)) | {"batch": "on", "batch_max_wait_seconds": "0"}
    refused = operator.post(edit, typed | {"batch_max_events": "many"})
    assert "Most events in a request: use a whole number" in text(refused)
    assert operator.post(edit, typed).status_code == 302
    assert batches.Batch(**Endpoint.objects.get().batch) == (100, 0, 1_000_000)
    assert "Up to 100 events and 1,000,000 bytes" in text(operator.get(to("endpoint", id)))
    api.publish_many(2)
    work()
    members, link = [each["id"] for each in api.deliveries()], to("delivery", q=hook.arrivals[0].id)
    page = operator.get(to("delivery", members[0])).text
    assert link in page and "hooks-curl" not in page
    assert all(member in operator.get(link).text for member in members)
    typed = as_shown(operator.get(edit))
    del typed["batch"]
    operator.post(edit, typed)
    assert Endpoint.objects.get().batch is None


def test_the_portal_shows_it_only_while_it_is_offered(api, settings):
    hosted_portal.install(settings)
    portal = hosted_portal.member(api)
    edit = f"{hosted_portal.ROOT}endpoints/{api.endpoint(URL)['id']}/edit/"
    page = portal.get(edit)
    assert "batch" not in page.text.lower()
    portal.post(edit, typed := as_shown(page) | {"batch": "on"})
    assert Endpoint.objects.get().batch is None
    settings.WEBHOOKS_OFFERS = ["batch"]
    portal.post(edit, typed)
    settings.WEBHOOKS_OFFERS = []
    assert portal.post(edit, as_shown(portal.get(edit))).status_code == 302
    assert Endpoint.objects.get().batch == USUAL


def test_the_guide_has_a_section_only_while_it_is_offered(api, client, settings):
    settings.WEBHOOKS_PUBLIC_DOCS = True
    assert "batch" not in client.get("/docs/webhooks.md").text.lower()
    settings.WEBHOOKS_OFFERS = ["batch"]
    assert "## Batches" in client.get("/docs/webhooks.md").text
