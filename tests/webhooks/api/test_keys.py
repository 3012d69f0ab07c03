"""A key's access, expiry and last use. `test_access.py` tries each kind on every route."""

from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.db import IntegrityError, transaction

from tests.support.pages import shown_secret, text
from tests.support.queries import noted_queries
from webhooks.api.authentication import may_publish
from webhooks.models import ApiKey
from webhooks.models.api_key import digest
from webhooks_project.management import startup

NOON = datetime(2090, 1, 1, 12, tzinfo=UTC)


def new_key(api, **fields):
    made = api.post("api-keys", {"name": "new", **fields})
    return made, api.with_key(made["key"])


def test_a_key_has_full_access_and_no_end_unless_told(api):
    made, _ = new_key(api)
    assert (made["access"], made["expires_at"], made["last_used_at"]) == ("full", None, None)


@pytest.mark.parametrize(
    ("fields", "attr", "words"),
    [
        ({"access": "write"}, "access", "full, publish, read"),
        ({"access": ""}, "access", "full, publish, read"),
        ({"access": None}, "access", "null"),
        ({"access": "publish", "organization": "default"}, "access", "operator's key"),
        ({"access": "backend", "organization": "default"}, "access", "operator's key"),
        ({"expires_at": "2020-01-01T00:00:00Z"}, "expires_at", "has passed"),
        ({"expires_at": "2100-01-01T00:00:00"}, "expires_at", "no time zone"),
    ],
)
def test_a_key_that_could_not_work_is_refused_with_the_cause(api, fields, attr, words):
    error = api.refusal("POST", "api-keys", {"name": "new", **fields})
    assert (error["attr"], words in error["detail"]) == (attr, True)


def test_the_admin_makes_a_restricted_key_and_shows_when_it_has_expired(api, admin_client):
    page = admin_client.post("/admin/webhooks/apikey/add/", {"name": "Metrics", "access": "read"})
    reader = api.with_key(shown_secret(page))
    assert reader.call("GET", "/metrics").status_code == 200
    reader.refusal("POST", "events", api.event(), status=403)
    ApiKey.objects.filter(name="Metrics").update(expires_at=datetime(2020, 1, 1, tzinfo=UTC))
    assert "expired" in text(admin_client.get("/admin/webhooks/apikey/"))


def test_a_publish_key_publishes_and_is_told_why_it_cannot_read(api):
    _, publisher = new_key(api, access="Publish")
    assert len([publisher.publish(), *publisher.publish_many(2)]) == len(api.all("events"))
    error = publisher.refusal("GET", "events", status=403)
    assert error["detail"] == "This API key has publish access, so it can only publish."


def test_a_backend_key_signs_a_customer_up_and_is_told_what_else_it_cannot_do(api):
    _, backend = new_key(api, access="backend")
    customer = backend.new_organization()
    path = f"organizations/{customer.organization}"
    assert backend.expect([200], "PUT", path, {"name": "Globex"})["name"] == "Globex"
    assert "/portal/" in backend.post(f"{path}/portal-link")["url"]
    assert customer.publish()["organization"] == customer.organization
    backend.refusal("POST", "organizations/system/portal-link")  # It would see every customer.
    backend.refusal("PUT", "organizations/system", {"name": "a", "email": "a@example.com"}, 403)
    assert backend.refusal("POST", "api-keys", {"name": "more"}, 403)["detail"] == (
        "This API key has backend access, so it can only publish, "
        "and create organizations and portal links."
    )


def test_a_key_works_until_it_expires_and_stays_listed(api):
    made, client = new_key(api, expires_at="2090-01-01T13:00:00+01:00")
    with time_machine.travel(NOON - timedelta(seconds=1), tick=False):
        client.get("endpoints")
        assert may_publish({digest(client.key)})
    with time_machine.travel(NOON, tick=False):
        error = client.refusal("GET", "endpoints", status=401)
        assert error["detail"] == "This API key expired at 2090-01-01T12:00:00Z."
        assert not may_publish({digest(client.key)})
        assert api.get(f"api-keys/{made['id']}")["expires_at"] == "2090-01-01T12:00:00Z"


def test_the_short_path_takes_only_an_operators_keys_that_may_publish(api):
    keys = {
        (organization, access): digest(
            ApiKey.objects.create(organization_id=organization, access=access).key
        )
        for organization in (None, "default")
        for access in ApiKey.Access.values
    }
    publishers = {keys[None, access] for access in ("full", "publish", "backend")}
    assert set(may_publish(set(keys.values()))) == publishers


@pytest.mark.parametrize(
    "use", [lambda api: api.get("plans"), lambda a: may_publish({digest(a.key)})]
)
def test_the_last_use_is_written_once_a_minute_at_most(api, use):
    made, client = new_key(api)
    for seconds, noted, statements in [(0, 0, 2), (59, 0, 1), (60, 60, 2)]:
        now = NOON + timedelta(seconds=seconds)
        with time_machine.travel(now, tick=False), noted_queries() as queries:
            use(client)
        assert len([query for query in queries if "webhooks_apikey" in query]) == statements
        assert ApiKey.objects.get(id=made["id"]).last_used_at == NOON + timedelta(seconds=noted)
    assert api.get(f"api-keys/{made['id']}")["last_used_at"] == "2090-01-01T12:01:00Z"


def test_a_read_does_not_wait_to_note_the_last_use(live):
    made, client = new_key(live, access="read")
    with transaction.atomic():
        ApiKey.objects.filter(id=made["id"]).update(name="locked")
        client.get("plans")
    assert ApiKey.objects.get(id=made["id"]).last_used_at is None


def test_a_known_publish_key_is_refused_as_soon_as_it_expires(live):
    made, publisher = new_key(live, access="publish")
    assert publisher.publish() != publisher.publish()  # The second takes the short path.
    ApiKey.objects.filter(id=made["id"]).update(expires_at=datetime(2020, 1, 1, tzinfo=UTC))
    assert "expired" in publisher.refusal("POST", "events", live.event(), 401)["detail"]


def test_no_key_gets_the_stored_response_of_another(api):
    same = {"body": {"url": "https://receiver.test/"}, "headers": {"Idempotency-Key": "same"}}
    first = api.post("endpoints", **same)
    for access in ("read", "publish"):
        new_key(api, access=access)[1].refusal("POST", "endpoints", status=403, **same)
    assert new_key(api, organization="default")[1].post("endpoints", **same) != first


def test_a_read_key_gets_a_urls_host_and_users_own_json_whole(api):
    metadata = {"url": "https://shop.test/orders"}
    id = api.endpoint("https://receiver.test:8443/token?more", metadata=metadata)["id"]
    endpoint = new_key(api, access="read")[1].get(f"endpoints/{id}")
    assert (endpoint["url"], endpoint["metadata"]) == ("https://receiver.test:8443/…", metadata)


def test_a_key_cannot_get_a_limit_that_the_release_would_pass_over(api):
    key = ApiKey.objects.get()
    with pytest.raises(IntegrityError), transaction.atomic():
        ApiKey.objects.update(access="read")
    key.access = "read"
    key.save(update_fields=["access"])
    assert not ApiKey.objects.filter(digest=digest(api.key)).exists()
    api.refusal("POST", "plans", {"name": "new"}, status=403)


def test_a_start_does_not_make_a_full_key_of_a_restricted_one(api, monkeypatch):
    made, _ = new_key(api, access="read")
    monkeypatch.setenv("WEBHOOKS_API_KEY", made["key"])
    monkeypatch.setattr(startup, "_admin_password", str)
    startup.grant_first_access()
    assert ApiKey.objects.count() == 2
