"""WEBHOOKS_REQUIRE_ORGANIZATION. `test_paas.py` tries the short path, in a real server."""

import pytest
from django.core.exceptions import ValidationError

from tests.support import svix_sdk
from tests.support.admin import operator, to  # noqa: F401
from webhooks import publish, publish_many
from webhooks.models import Endpoint, Event

EVENT, URL = {"type": "webhook_test", "data": {}}, "https://receiver.test/"
NAMED = EVENT | {"organization": "default"}


@pytest.fixture(autouse=True)
def _required(settings):
    settings.WEBHOOKS_REQUIRE_ORGANIZATION = True


def test_the_api_refuses_what_names_none(api):
    for path, body, attr in [
        ("events", EVENT, "organization"),
        ("events", EVENT | {"organization": None}, "organization"),
        ("events/batch", {"events": [NAMED, EVENT]}, "events.1.organization"),
        ("endpoints", {"url": URL}, "organization"),
    ]:
        error = api.refusal("POST", path, body)
        assert (error["attr"], error["code"]) == (attr, "required")
        assert "WEBHOOKS_REQUIRE_ORGANIZATION" in error["detail"]
    assert (Event.objects.count(), Endpoint.objects.count()) == (0, 0)


def test_python_refuses_what_names_none(db):
    for call in (
        lambda: publish(**EVENT),
        lambda: publish_many([NAMED, EVENT]),
        lambda: Endpoint.objects.create(url=URL),
        lambda: Endpoint.objects.get_or_create(url=URL),
    ):
        with pytest.raises(ValidationError, match=r"organization.*WEBHOOKS_REQUIRE_ORGANIZATION"):
            call()
    assert (Event.objects.count(), Endpoint.objects.count()) == (0, 0)


def test_the_admin_suggests_none(operator, to, settings):  # noqa: F811
    add = to("endpoint", action="add")
    assert not operator.get(add).context["form"]["organization"].value()
    refused = operator.post(add, {"url": URL, "organization": ""})
    assert "organization" in refused.context["form"].errors
    assert not Endpoint.objects.exists()
    settings.WEBHOOKS_REQUIRE_ORGANIZATION = False
    assert operator.get(add).context["form"]["organization"].value() == "default"


def test_naming_default_an_own_key_and_a_path_all_count(api, settings):
    endpoint = api.endpoint(URL)
    assert api.patch(f"endpoints/{endpoint['id']}", {"description": "New"})
    assert api.post("events", NAMED)["endpoint_count"] == 1
    customer = api.new_organization().as_customer()
    assert customer.post("endpoints", {"url": URL})["organization"] == customer.organization
    svix_sdk.switch_on(settings)
    api.post(f"app/{customer.organization}/endpoint", {"url": URL})
    api.post(f"app/{customer.organization}/msg", {"eventType": "webhook_test", "payload": {}})
