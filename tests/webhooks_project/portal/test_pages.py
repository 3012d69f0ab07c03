"""What a customer sees and does, where no worker is needed."""

import pytest
from django.contrib.staticfiles import finders
from django.template.loader import get_template

from tests.support import release
from tests.support.pages import links, settle, shown_secret, text
from tests.support.portal import logged_in, to
from webhooks.models import Endpoint, Usage
from webhooks.search.finders import PAGE_SIZE

ADD = "/portal/endpoints/add/"


def test_the_pages_carry_the_brand_and_lead_back_to_the_product(customer, settings):
    settings.WEBHOOKS_BRAND, settings.WEBHOOKS_PRODUCT_URL = "Acme", "https://app.acme.test/"
    page = customer.get("/portal/")
    assert "Back to Acme" in text(page)
    assert "https://app.acme.test/" in links(page)
    assert "Tenterhook" not in page.text


def test_an_added_endpoint_shows_its_secret_once(owner, customer):
    added = customer.post(ADD, {"url": "https://own.test/", "events": ["token.revoked"]})
    endpoint = Endpoint.objects.get()
    assert (endpoint.organization_id, endpoint.events) == (owner.organization, ["token.revoked"])
    assert shown_secret(added) == endpoint.secret
    for action in ("", "edit", "verify", "rotate"):
        assert endpoint.secret not in customer.get(to("endpoint", endpoint.id, action)).text


def test_the_organization_the_profile_and_the_metadata_stay_the_operators(api, owner):
    customer = logged_in(owner, profile="hex")
    form = {"url": "https://a.test/", "organization": "default", "profile": "audit"}
    customer.post(ADD, form | {"metadata": '{"a": 1}'})
    [made] = api.all("endpoints")
    assert [made[n] for n in ("organization", "profile", "metadata")] == [
        owner.organization,
        "hex",
        {},
    ]

    api.patch(f"endpoints/{made['id']}", {"metadata": {"note": "a slow payer"}})
    customer.post(to("endpoint", made["id"], "edit"), form | {"description": "Mine"})
    [edited] = api.all("endpoints")
    assert edited == made | {"description": "Mine", "metadata": {"note": "a slow payer"}}
    for action in ("", "edit"):
        assert "slow payer" not in customer.get(to("endpoint", made["id"], action)).text


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"url": "own.test"}, "must start with https://"),
        ({"url": "http://own.test/"}, "The URL must use https://."),
        ({"url": "https://127.0.0.1/"}, "The URL must be at a public address."),
        ({"events_patterns": "tokn.revoked"}, "Did you mean 'token.revoked'?"),
        ({"headers": "Host: a"}, "Host is set by the sender"),
        ({"retry_schedule": "5"}, "Use a list of delays"),
    ],
)
def test_bad_input_is_explained_without_naming_a_setting(customer, settings, form, cause):
    settings.WEBHOOKS_ALLOW_HTTP, settings.WEBHOOKS_ALLOWED_NETWORKS = False, []
    page = text(customer.post(ADD, {"url": "https://own.test/"} | form))
    assert cause in page
    assert "WEBHOOKS_" not in page
    assert not Endpoint.objects.exists()


def test_an_endpoint_is_rotated_disabled_enabled_and_deleted(owner, customer):
    made = owner.endpoint("https://own.test/")
    id = made["id"]
    rotated = customer.post(to("endpoint", id, "rotate"), {"grace_seconds": 3600})
    assert made["secret"] != shown_secret(rotated) == Endpoint.objects.get().secret
    assert "The old secret stays live until" in text(rotated)
    for action, health in (("disable", "disabled"), ("enable", "healthy")):
        assert customer.post(to("endpoint", id, action)).url == to("endpoint", id)
        assert owner.get(f"endpoints/{id}")["health"] == health
    assert "No endpoints yet" in text(customer.post(to("endpoint", id, "delete"), follow=True))
    assert customer.get(to("endpoint", id)).status_code == 404


def test_the_plan_is_shown_and_holds(api, owner, customer):
    api.post("plans", {"name": "starter", "max_endpoints": 1, "daily_deliveries": 1000})
    api.patch(f"organizations/{owner.organization}", {"plan": "starter"})
    made = owner.endpoint("https://own.test/")
    Usage.objects.create(
        organization_id=owner.organization, day=made["created_at"][:10], deliveries=1000
    )
    usage = text(customer.get("/portal/usage/"))
    assert all(each in usage for each in ("starter", "1 of 1", "1,000 of 1,000"))
    home = customer.get("/portal/")
    assert "quota is used up" in text(home)
    assert ADD not in links(home)
    assert "allows 1 endpoint." in text(customer.post(ADD, {"url": "https://more.test/"}))


def test_the_catalog_has_examples_and_schemas_of_what_can_be_subscribed_to(api, customer):
    api.patch("event-types/user.deleted", {"archived": True})
    page = text(customer.get("/portal/event-types/"))
    assert all(each in page for each in ("member.joined", '"removed_by":', '"properties":'))
    assert "user.deleted" not in page
    assert "system." not in page


def test_the_log_filters_and_pages(owner, customer):
    endpoint = owner.endpoint("https://own.test/")["id"]
    event = owner.publish()
    failed = to("delivery", settle(event).id)
    owner.publish_many(PAGE_SIZE)
    first = links(customer.get(to("delivery")))
    [older] = [each for each in first if "before=" in each]
    assert failed not in first
    for query in (older, f"?status=failed&endpoint={endpoint}", f"?q={event['id']}"):
        found = links(customer.get(to("delivery") + query))
        assert [each for each in found if each.count("-") == 4] == [failed]
    assert "There is no such endpoint." in text(customer.get(to("delivery", endpoint="ep_0")))


def test_the_log_outlives_a_deleted_endpoint(owner, customer):
    id = owner.endpoint("https://own.test/")["id"]
    delivery = settle(owner.publish()).id
    owner.delete(f"endpoints/{id}")
    assert "https://own.test/ deleted" in text(customer.get(to("delivery", delivery)))
    assert "has been deleted" in text(customer.post(to("delivery", delivery, "retry")))


@pytest.mark.parametrize(
    ("profile", "advice"),
    [
        ({"headers": {"X-Id": "{delivery_id}"}}, "Its X-Id header is the same each time"),
        ({"envelope": {"a": {"id": "{event_id}"}, "b": "{data}"}}, "Its a.id in the body is"),
        ({}, "handling one twice does no harm"),
    ],
)
def test_the_advice_on_duplicates_follows_the_profile(owner, customer, profile, advice):
    usual = {"name": "own", "envelope": "{data}", "signatures": [{"header": "Sig"}]}
    owner.post("profiles", usual | profile)
    id = owner.endpoint("https://own.test/", profile="own")["id"]
    assert advice in text(customer.get(to("endpoint", id, "verify")))


@pytest.mark.release
@pytest.mark.parametrize("version", release.COMMITS)
def test_every_released_template_and_static_file_is_found(tmp_path, version):
    folder = release.check_out(tmp_path, version)
    for kind, find in {"templates": get_template, "static": finders.find}.items():
        files = [each for each in folder.glob(f"**/{kind}/**/*") if each.is_file()]
        names = [each.as_posix().rpartition(f"/{kind}/")[2] for each in files]
        assert names and all(map(find, names))


def test_an_operator_overrides_a_template_by_its_released_name(owner, customer, settings, tmp_path):
    (tmp_path / "portal").mkdir()
    (tmp_path / "portal/trail.html").write_text("Our own trail for {{ login.organization }}")
    settings.TEMPLATES = [settings.TEMPLATES[0] | {"DIRS": [tmp_path]}]
    page = customer.get(to("endpoint", owner.endpoint("https://own.test/")["id"]))
    assert "Our own trail for Own Ltd" in text(page)
