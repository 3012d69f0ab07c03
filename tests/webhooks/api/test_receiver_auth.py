import io
import json

import pytest
from django.core.management import call_command

from tests.support.gateways import CA_PEM, SECRET, certificate, credentials, in_days
from tests.support.pages import everything_stored
from webhooks.encryption import encrypt
from webhooks.models import AuditEntry, Endpoint
from webhooks.models.endpoint.sealed import unseal

URL, END = "https://receiver.test/hook", in_days(90)
ALL = {
    "oauth2": credentials(),
    "client_certificate": certificate(not_after=END),
    "ca_certificate": CA_PEM,
}


@pytest.fixture
def path(api):
    return f"endpoints/{api.endpoint(URL, **ALL)['id']}"


def test_secrets_are_stored_encrypted_and_masks_sent_back_change_nothing(api, path):
    read, before = api.get(path), Endpoint.objects.get()
    assert (read["oauth2"]["client_secret"], read["ca_certificate"]) == ("****", CA_PEM)
    assert read["client_certificate"]["private_key"] == "****"
    assert read["client_certificate"]["subject"].startswith("CN=sender,")
    assert (read["certificates_expire_at"][:19], before.certificates_expire_at) == (
        END.isoformat()[:19],
        END,
    )
    assert api.expect([200], "PUT", path, read) == read
    assert not AuditEntry.objects.filter(action="endpoint.update").exists()
    assert set(ALL) < set(AuditEntry.objects.get(action="endpoint.create").changes)
    everything = str([read, everything_stored()])
    assert SECRET not in everything and "PRIVATE KEY" not in everything


def test_null_removes_each(api, path):
    removed = api.patch(path, dict.fromkeys(ALL))
    assert [removed[name] for name in (*ALL, "certificates_expire_at")] == [None, None, "", None]


def test_an_expired_certificate_does_not_stop_other_edits(api, path):
    stored = unseal(Endpoint.objects.get().encrypted_client_certificate)
    stored |= certificate(not_after=in_days(-1))
    Endpoint.objects.update(encrypted_client_certificate=encrypt(json.dumps(stored)))
    assert api.patch(path, api.get(path) | {"description": "New"})["description"] == "New"


def test_a_client_secret_follows_the_token_url_only_within_its_origin(api, path):
    api.patch(path, {"oauth2": credentials("https://LOGIN.test:443/v2", client_secret="****")})
    assert unseal(Endpoint.objects.get().encrypted_oauth2)["client_secret"] == SECRET
    for url in ("https://other.test/", "https://login.test:8443/", "http://login.test/"):
        error = api.refusal("PATCH", path, {"oauth2": credentials(url, client_secret="****")})
        assert (error["attr"], "Type it again" in error["detail"]) == ("oauth2", True)


@pytest.mark.parametrize("name", ["oauth2", "client_certificate"])
def test_a_secret_follows_the_endpoint_to_another_origin_only_if_given_again(api, name):
    made = api.endpoint(URL, **{name: ALL[name]})
    path, moved = f"endpoints/{made['id']}", {"url": "https://other.test/"}
    api.patch(path, {"url": f"{URL}/v2"})
    for body in (moved, moved | {name: made[name]}):
        error = api.refusal("PATCH", path, body)
        assert (error["attr"], error["code"]) == ("url", "other_origin")
    assert api.patch(path, moved | {name: ALL[name]})[name] == made[name]
    assert api.patch(path, {"url": URL, name: None})["url"] == URL


@pytest.mark.parametrize(
    "rival", [{"url": "https://me:pw@receiver.test/"}, {"headers": {"AUTHORIZATION": "Key 1"}}]
)
def test_oauth2_conflicts_with_another_authorization_whichever_came_first(api, path, rival):
    error = api.refusal("PATCH", path, rival)
    assert (error["code"], error["attr"]) == ("conflict", *rival)
    error = api.refusal("POST", "endpoints", {"url": URL, "oauth2": credentials()} | rival)
    assert (error["code"], error["attr"]) == ("conflict", "oauth2")
    api.patch(path, rival | {"oauth2": None})


def test_bad_credentials_are_refused_with_their_cause(api):
    causes = {
        "Use an object": SECRET,
        "token URL is required": {},
        "Did you mean 'scope'": credentials(scopes="a"),
        "client_id must be a string": credentials(client_id=7),
        "invisible character": credentials(client_secret=f"{SECRET}\0"),
        "longer than 2048": credentials(client_secret=SECRET * 200),
        "in place of ****": credentials(client_secret="****"),
        "auth_method must be": credentials(auth_method="jwt"),
        "token URL must start with": credentials("login.test"),
        "not a public address": credentials("https://10.0.0.1/token"),
        "cannot hold a user": credentials(f"https://me:{SECRET}@login.test/"),
    }
    for cause, oauth2 in causes.items():
        error = api.refusal("POST", "endpoints", {"url": URL, "oauth2": oauth2})
        assert error["attr"] == "oauth2"
        assert cause in error["detail"] and SECRET not in error["detail"]


@pytest.mark.parametrize("name", ["client_certificate", "ca_certificate"])
def test_a_certificate_needs_tls(api, name):
    error = api.refusal("POST", "endpoints", {"url": "http://a.test/", name: ALL[name]})
    assert (error["attr"], error["detail"]) == (name, "A certificate needs an https:// URL.")


def test_a_read_key_sees_no_path_of_the_token_url(api, path):
    reader = api.with_key(api.post("api-keys", {"name": "r", "access": "read"})["key"])
    for endpoint in (reader.get(path), *reader.all("endpoints")):
        assert endpoint["oauth2"]["token_url"] == "https://login.test/…"


@pytest.mark.parametrize("name", ALL)
def test_each_can_be_withheld_from_customers(api, settings, name):
    settings.WEBHOOKS_WITHHELD_FIELDS = [name]
    call_command("check", tags=["webhooks"], stdout=io.StringIO())
    owner = api.new_organization()
    customer, path = owner.as_customer(), f"endpoints/{owner.endpoint(URL, **ALL)['id']}"
    assert customer.refusal("POST", "endpoints", {"url": URL} | ALL)["attr"] == name
    assert customer.refusal("PATCH", path, {name: None})["code"] == "withheld"
    assert customer.patch(path, customer.get(path)) == owner.get(path)


def test_they_survive_a_change_of_keys_and_can_be_replaced_if_the_key_is_lost(api, path, settings):
    read = api.get(path)
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new", *settings.WEBHOOKS_ENCRYPTION_KEYS]
    call_command("rotate_encryption_keys", stdout=io.StringIO())
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new"]
    assert api.get(path) == read
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["another"]
    assert [each["oauth2"] for each in api.all("endpoints")] == [{}]
    assert api.patch(path, ALL) == read
