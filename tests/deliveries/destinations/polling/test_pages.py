import re

import pytest

from tests.support import hosted_portal, portal
from tests.support.pages import shown_secret, text
from tests.support.polling import Consumer, end_leases


@pytest.mark.parametrize("site", ["admin", "portal"])
def test_the_pages_add_an_endpoint_and_show_its_key_commands_and_queue(
    api, settings, site, operator, to
):
    settings.WEBHOOKS_OFFERS, settings.WEBHOOKS_PUBLIC_URL = ["polling"], "https://hooks.acme.test"
    client, to = (operator, to) if site == "admin" else (portal.logged_in(api), portal.to)
    add = f"{to('endpoint', '', 'add')}?kind=polling"
    assert "Rate limit" not in text(client.get(add))
    page = client.post(add, {"organization": "default", "events": "*"})
    key, [endpoint] = re.search(r"thp_\w+", page.text)[0], api.all("endpoints")
    id, path = endpoint["id"], f"/api/v1/endpoints/{endpoint['id']}/poll"
    api.publish_many(3)
    assert "Last pollnever Waiting3" in text(client.get(to("endpoint", id)))

    [taken] = api.with_key(key).post(path, {"limit": 1})["results"]
    end_leases()
    api.with_key(key).post(path, {"limit": 1})
    api.with_key(key).post(path, {"limit": 0, "acknowledge": [taken["id"]]})
    shown = text(client.get(to("endpoint", id)))
    assert f"--forward http://localhost:3000/hook \\ --from https://hooks.acme.test{path}" in shown
    assert "Waiting2" in shown and "Last pollnever" not in shown
    logged = text(client.get(to("delivery", taken["id"])))
    assert "polled and acknowledged" in logged and "not acknowledged within" in logged
    assert key not in shown
    assert ".invalid" not in shown + logged + text(client.get(to("delivery")))

    new = shown_secret(client.post(to("endpoint", id, "rekey"), {"post": "yes"}))
    assert [api.with_key(k).call("POST", path).status_code for k in (key, new)] == [401, 200]


def test_a_hosts_portal_shows_the_url_at_which_it_has_mounted_the_api(api, settings):
    id = Consumer(api).id
    hosted_portal.install(settings)
    page = hosted_portal.member(api).get(f"{hosted_portal.ROOT}endpoints/{id}/")
    assert f"--from http://testserver/api/v1/endpoints/{id}/poll" in text(page)


def test_the_guide_has_a_section_once_polling_is_offered(api, client, settings):
    settings.WEBHOOKS_PUBLIC_DOCS, settings.WEBHOOKS_OFFERS = True, ["polling"]
    settings.WEBHOOKS_UNREAD_DAYS = 3
    shown = text(client.get("/docs/"))
    assert "/api/v1/endpoints/ENDPOINT_ID/poll" in shown and "within 3 days is skipped" in shown
