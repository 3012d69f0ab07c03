"""The Authentication page, and the warnings of expiry, in the admin and in both portals."""

import json

import pytest
from django.urls import reverse

from tests.support import hosted_portal, portal
from tests.support.admin import operator, staff, to  # noqa: F401
from tests.support.gateways import CA_PEM, SECRET, certificate, credentials, in_days
from tests.support.pages import text
from webhooks.encryption import encrypt
from webhooks.models import AuditEntry, Endpoint
from webhooks.models.endpoint.sealed import unseal

# ruff: noqa: F811
URL, OWN = "https://receiver.test/", certificate("<b>sender")
FORM = credentials() | OWN | {"ca_certificate": CA_PEM}
ALL = {"oauth2": credentials(), "client_certificate": OWN, "ca_certificate": CA_PEM}


@pytest.fixture
def owner(api):
    return api.new_organization()


@pytest.fixture(params=["admin", "portal", "hosted"])
def place(request, owner, settings, to):
    """A client, and the addresses of a new endpoint's page and of its Authentication page."""
    id = owner.endpoint(URL)["id"]
    if request.param == "hosted":
        hosted_portal.install(settings)
        names = (f"webhooks_portal:endpoint_{name}" for name in ("detail", "authenticate"))
        return hosted_portal.member(owner), *(reverse(name, args=[id]) for name in names)
    if request.param == "portal":
        client, to = portal.logged_in(owner), portal.to
    else:
        client = request.getfixturevalue("operator")
    return client, to("endpoint", id), to("endpoint", id, "authenticate")


def test_credentials_are_added_shown_masked_kept_and_removed(place):
    client, detail, page = place
    assert client.post(page, FORM).status_code == 302
    shown, form = client.get(detail), client.get(page)
    assert "Tokens from https://login.test/tenant/token" in text(shown)
    assert "Private CA" in text(shown) and "&lt;b\\&gt;sender" in shown.text
    assert SECRET not in form.text and OWN["private_key"].splitlines()[1] not in form.text

    masked = FORM | {"client_secret": "****", "private_key": "****"}
    client.post(page, masked | {"scope": "write", "remove_ca_certificate": "on"})
    endpoint = Endpoint.objects.get()
    assert unseal(endpoint.encrypted_oauth2)["client_secret"] == SECRET
    assert endpoint.client_certificate and not endpoint.ca_certificate
    entries = AuditEntry.objects.filter(action="endpoint.update").order_by("id")
    assert [entry.changes for entry in entries] == [
        {name: {} for name in names} for names in (ALL, ["oauth2", "ca_certificate"])
    ]


def test_each_error_is_beside_its_field_and_nothing_is_saved(place):
    client, _, page = place
    wrong = {"private_key": certificate()["private_key"], "token_url": "https://10.0.0.1/"}
    response = client.post(page, FORM | wrong)
    assert all(f'{name}_error" role="alert"' in response.text for name in wrong)
    assert ("WEBHOOKS_" in text(response)) == page.startswith("/admin/")
    assert "ca_certificate_error" in client.post(page, {"ca_certificate": "x"}).text
    assert Endpoint.objects.get().oauth2 is None


def test_a_refused_form_does_not_send_the_private_key_back(place):
    client, _, page = place
    both = {"certificate": OWN["certificate"] + OWN["private_key"]}
    response = client.post(page, FORM | both | {"token_url": "nonsense"})
    assert OWN["private_key"].splitlines()[1] not in response.text
    assert "Enter the private key again" in text(response)


def test_the_edit_form_says_why_the_url_cannot_move_or_gain_a_header(place):
    client, detail, page = place
    client.post(page, FORM)
    edit, usual = page.replace("authenticate", "edit"), {"url": URL, "profile": "standard"}
    assert "remove it first" in text(client.post(edit, usual | {"url": "https://other.test/"}))
    assert "OAuth2 sets" in text(client.post(edit, usual | {"headers": "Authorization: x"}))
    assert client.post(edit, usual | {"description": "Kept"}).status_code == 302
    assert "Tokens from" in text(client.get(detail))


def test_staff_need_the_permission(api, staff, to):
    page = to("endpoint", api.endpoint(URL)["id"], "authenticate")
    assert staff("change_endpoint").post(page, FORM).status_code == 403
    assert staff("authenticate_endpoint").post(page, FORM).status_code == 302


def test_a_read_only_login_sees_no_path_and_no_form(owner):
    id, reader = owner.endpoint(URL, **ALL)["id"], portal.logged_in(owner, read_only=True)
    assert "Tokens from https://login.test/…" in text(reader.get(portal.to("endpoint", id)))
    assert reader.get(portal.to("endpoint", id, "authenticate")).status_code == 403


def test_the_portal_neither_offers_nor_changes_what_is_withheld(owner, settings):
    settings.WEBHOOKS_WITHHELD_FIELDS = ["oauth2"]
    id, customer = owner.endpoint(URL, **ALL)["id"], portal.logged_in(owner)
    page = portal.to("endpoint", id, "authenticate")
    assert "Token URL" not in text(customer.get(page))
    customer.post(page, credentials(client_id="mine") | {"remove_oauth2": "on"})
    endpoint = Endpoint.objects.get()
    assert (endpoint.oauth2["client_id"], endpoint.client_certificate) == ("hooks", None)
    settings.WEBHOOKS_WITHHELD_FIELDS = list(ALL)
    assert page not in customer.get(portal.to("endpoint", id)).text


def test_coming_expiry_shows_on_the_page_in_the_lists_and_on_the_dashboard(owner, operator, to):
    id, customer = owner.endpoint(URL, **ALL)["id"], portal.logged_in(owner)
    lists = [(operator, "/admin/"), (operator, to("endpoint")), (customer, "/portal/")]
    pages = [(operator, to("endpoint", id)), (customer, portal.to("endpoint", id))]

    def showing(words, places):
        return {words in text(client.get(address)) for client, address in places}

    assert showing("ertificate expire", lists + pages) == {False}
    soon = certificate(not_after=in_days(10))
    owner.patch(f"endpoints/{id}", {"ca_certificate": soon["certificate"]})
    assert showing("Certificate expires in 10 d", lists) == {True}
    assert showing("The CA certificate expires in 10 d", pages) == {True}

    stored = unseal(Endpoint.objects.get().encrypted_client_certificate)
    stored["expires_at"] = (end := in_days(-3)).isoformat()
    sealed = encrypt(json.dumps(stored))
    Endpoint.objects.update(encrypted_client_certificate=sealed, certificates_expire_at=end)
    assert showing("Certificate expired 3 d", lists) == {True}
    assert showing("The client certificate expired 3 d", pages) == {True}
