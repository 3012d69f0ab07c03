"""What customers may set up, by the setting and by plan. The kind is the manual's."""

import pytest
from django import forms
from django.core import checks

from deliveries.models import Delivery
from tests.support import hosted_portal, topics
from tests.support.cycles import run_cycle
from tests.support.pages import everything_stored, text
from tests.support.topics import TOKEN, installed  # noqa: F401
from tests.support.verification import attempts, work
from webhooks.endpoints import kinds, offers
from webhooks.models import Endpoint, Organization, Plan
from webhooks.models.endpoint.config import credentials_in

URL = "https://notify.test/orders"
ADD = f"{hosted_portal.ROOT}endpoints/add/"
TYPED = {"events": "*", "config.server": "https://notify.test", "config.topic": "orders"}


@pytest.fixture
def offered(settings):
    settings.WEBHOOKS_OFFERS = ["topic"]


@pytest.fixture
def portal(api, settings):
    hosted_portal.install(settings)
    return hosted_portal.member(api)


@pytest.fixture
def lose_its_extra(monkeypatch):
    def lose():
        kind = type(kinds.get("topic"))
        monkeypatch.setattr(kind, "needs", ("json", "not_installed.client"))
        monkeypatch.setattr(kind, "extra", "topics")
        kinds.get.cache_clear()

    return lose


@pytest.mark.parametrize(
    ("setting", "plan", "expected"),
    [
        ([], None, []),
        (["batch", "topic"], None, ["topic", "batch"]),
        (["topic"], [], []),
        (["topic"], ["batch"], ["batch"]),
        ([], ["topic", "removed"], ["topic"]),
    ],
)
def test_a_plans_list_replaces_the_setting(settings, setting, plan, expected):
    settings.WEBHOOKS_OFFERS, organization = setting, Organization(plan=Plan("p", offers=plan))
    assert offers.offered(organization) == expected
    assert offers.is_offered("topic", organization) == ("topic" in expected)
    assert offers.is_offered("http", organization)


@pytest.mark.parametrize("names", ["topic", ["topics"], ["slack"], [1], [[]], {"topic": 1}])
def test_bad_offers_are_refused_in_a_plan_and_in_the_setting(api, settings, names):
    assert api.refusal("POST", "plans", {"name": "p", "offers": names})["attr"] == "offers"
    settings.WEBHOOKS_OFFERS = names
    assert any(
        each.msg.startswith("WEBHOOKS_OFFERS: ") for each in checks.run_checks(None, ["webhooks"])
    )


def test_a_customer_sets_up_what_the_plan_offers_and_keeps_it_afterwards(api, receiver):
    api.post("plans", {"name": "team"})
    owner, hook = api.new_organization(plan="team"), receiver.hook()
    customer = owner.as_customer()
    for kind in ("topic", "unknown"):  # They cannot tell what is installed.
        error = customer.refusal("POST", "endpoints", topics.fields(URL, kind=kind))
        assert error["detail"].endswith("is not offered. Use one of: http.")

    assert api.patch("plans/team", {"offers": ["topic"]})["offers"] == ["topic"]
    made = customer.post("endpoints", topics.fields(URL))
    path = f"endpoints/{made['id']}"
    assert made["credentials"] == {"token": "****"}
    assert customer.patch(path, topics.fields(hook))["url"] == hook.url
    assert TOKEN not in str(everything_stored())

    api.patch("plans/team", {"offers": None})
    assert customer.refusal("PATCH", path, topics.fields(URL))["code"] == "withheld"
    assert customer.expect([200], "PUT", path, customer.get(path) | {"ordered": True})["ordered"]
    owner.publish()
    work()
    assert len(hook.arrivals) == 1


def test_the_api_fills_in_what_a_page_would(api):
    kinds.get("topic").form.base_fields["topic"].initial = "usual"
    given = topics.fields(URL, config={"server": "https://notify.test"})
    assert api.post("endpoints", given)["url"] == "https://notify.test/usual"


def test_with_verification_only_an_operator_chooses_a_server_that_may_be_a_strangers(
    api, offered, settings, monkeypatch
):
    settings.WEBHOOKS_VERIFY_ENDPOINTS, customer = True, api.as_customer()
    assert customer.refusal("POST", "endpoints", topics.fields(URL))["code"] == "unverifiable"
    path = f"endpoints/{api.post('endpoints', topics.fields(URL))['id']}"
    assert customer.patch(path, {"credentials": {"token": "new"}})["enabled"]
    assert customer.refusal("PATCH", path, topics.fields(f"{URL}2"))["code"] == "unverifiable"
    monkeypatch.setattr(kinds.get("topic"), "needs_proof", lambda config: False)
    assert customer.post("endpoints", topics.fields(URL))["enabled"]


def test_a_missing_extra_is_named_to_the_operator_and_hidden_from_customers(
    api, offered, operator, to, lose_its_extra
):
    api.post("endpoints", topics.fields(URL))
    api.publish()
    lose_its_extra()
    advice = "Install tenterhook[topics]"
    assert advice in api.refusal("POST", "endpoints", topics.fields(URL))["detail"]
    assert advice in api.refusal("POST", "plans", {"name": "p", "offers": ["topic"]})["detail"]
    assert advice in text(operator.get(to("endpoint", action="add"), {"kind": "topic"}))
    found = checks.run_checks(None, ["webhooks", "database"], databases=["default"])
    assert {each.id for each in found if advice in each.msg} == {"webhooks.E001", "webhooks.W012"}
    assert api.as_customer().refusal("POST", "endpoints", topics.fields(URL))["code"] == "withheld"
    run_cycle(attempts(run_cycle()))
    assert list(Delivery.objects.values_list("status", "attempt_count")) == [("pending", 0)]


def test_the_admin_tells_following_the_setting_from_offering_nothing(api, operator, to):
    api.post("plans", {"name": "team"})
    for ticked, stored in [(["topic"], ["topic"]), (["http"], []), ([], None)]:
        assert operator.post(to("plan", "team"), {"offers": ticked}).status_code == 302
        assert Plan.objects.get(name="team").offers == stored
        assert operator.get(to("plan", "team")).text.count(" checked") == len(ticked)


def test_the_portal_shows_a_kind_only_while_it_is_offered(portal, settings, tmp_path):
    (tmp_path / "topics/templates/setup.html").write_text("For any kind")
    (tmp_path / "topics/templates/topic.setup.html").write_text("Trust {{ organization.id }}")
    # A field's own rules must not be applied to the mask.
    kinds.get("topic").form.base_fields["token"] = forms.RegexField("^tk_")
    add, typed = f"{ADD}?kind=topic", TYPED | {"credentials.token": TOKEN}
    assert "kind=" not in portal.get(ADD).text
    assert portal.post(add, typed).status_code == 404

    settings.WEBHOOKS_OFFERS = ["topic"]
    assert 'href="?kind=topic">Notification topic' in portal.get(ADD).text
    assert "Trust default" in text(portal.get(add))
    assert "For any kind" not in text(portal.get(add))
    refused = portal.post(add, typed | {"config.server": "https://10.0.0.1"})
    assert "not a public address" in text(refused)
    assert "WEBHOOKS_" not in refused.text
    assert TOKEN not in portal.post(add, typed).text
    edit = f"{hosted_portal.ROOT}endpoints/{Endpoint.objects.get().id}/edit/"
    assert TOKEN not in portal.get(edit).text
    typed |= {"config.topic": "returns", "credentials.token": "****"}
    assert portal.post(edit, typed).status_code == 302

    settings.WEBHOOKS_OFFERS = []
    assert "config.topic" not in portal.get(edit).text
    assert (
        portal.post(edit, typed | {"config.topic": "other", "description": "A"}).status_code == 302
    )
    endpoint = Endpoint.objects.get()
    assert (endpoint.url, endpoint.description) == ("https://notify.test/returns", "A")
    assert credentials_in(endpoint.encrypted_credentials) == {"token": TOKEN}


def test_a_refused_form_does_not_show_a_private_key_again(portal, offered):
    typed = TYPED | {"config.topic": "not a slug", "credentials.token": "a PRIVATE KEY of mine"}
    page = portal.post(f"{ADD}?kind=topic", typed)
    assert "of mine" not in page.text
    assert "Enter the private key again" in text(page)


def test_the_guide_has_a_kinds_section_while_any_plan_offers_it(api, client, settings, tmp_path):
    (tmp_path / "topics/guide.md").write_text("Read {{ kinds.0 }} as {{ brand }} writes it.")

    def shown():
        settings.WEBHOOKS_PUBLIC_DOCS = True  # This drops the copy in memory.
        pages = (client.get(f"/docs/{file}").text for file in ("", "webhooks.md", "openapi.json"))
        return ["Notification topic" in page and "Read topic as Tenter" in page for page in pages]

    assert shown() == [False] * 3
    api.post("plans", {"name": "team", "offers": ["topic"]})
    assert shown() == [True] * 3
