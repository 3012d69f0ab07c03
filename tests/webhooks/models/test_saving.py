"""Saves that write only some fields, or that start from a row which has changed since."""

import pytest
from django.core.exceptions import ValidationError

from tests.support.gateways import CA_PEM, certificate, credentials, in_days
from webhooks.encryption import decrypt
from webhooks.models import Endpoint

URL, OTHER = "https://receiver.test/", "https://other.test/"
WITH_PASSWORD = "https://me:hunter2@receiver.test/"
SLACK, CHAT = "https://hooks.slack.com/services/T1/B1/token", "https://chat.test/hooks/"

pytestmark = pytest.mark.usefixtures("db")


def edit(endpoint, only=None, **values):
    for name, value in values.items():
        setattr(endpoint, name, value)
    endpoint.save(update_fields=only)


def two_copies(**values):
    Endpoint.objects.create(**values)
    return Endpoint.objects.get(), Endpoint.objects.get()


def address():
    """Where requests go, with which password, and as which service's messages."""
    row = Endpoint.objects.get()
    whole, password = (t and decrypt(t) for t in (row.encrypted_url, row.encrypted_credentials))
    assert row.url.endswith("/****") == bool(whole)
    return whole or row.url, password, row.connector


@pytest.mark.parametrize(
    ("old", "new", "after"),
    [
        (WITH_PASSWORD, OTHER, (OTHER, "", "")),
        (OTHER, WITH_PASSWORD, ("https://me:****@receiver.test/", "me:hunter2", "")),
        (URL, SLACK, (SLACK, "", "slack")),
        (SLACK, f"{SLACK}2", (f"{SLACK}2", "", "slack")),
        (SLACK, URL, (URL, "", "")),
    ],
)
def test_saving_only_the_url_saves_its_secret_parts_too(old, new, after):
    edit(Endpoint.objects.create(url=old), ["url"], url=new)
    assert address() == after


@pytest.mark.parametrize(
    ("start", "first", "second", "after"),
    [
        (URL, WITH_PASSWORD, OTHER, (OTHER, "", "")),
        (URL, SLACK, OTHER, (OTHER, "", "")),
        (SLACK, OTHER, f"{SLACK}2", (f"{SLACK}2", "", "slack")),
        (
            WITH_PASSWORD,
            OTHER,
            "https://me:new@receiver.test/",
            ("https://me:****@receiver.test/", "me:new", ""),
        ),
    ],
)
def test_of_two_edits_at_once_the_later_url_is_stored_whole(start, first, second, after):
    one, other = two_copies(url=start)
    edit(one, url=first)
    edit(other, url=second)
    assert address() == after


def test_going_back_to_an_earlier_url_takes_no_password_along():
    endpoint = Endpoint.objects.create(url=OTHER)
    edit(Endpoint.objects.get(), url=WITH_PASSWORD)
    endpoint.refresh_from_db()
    edit(endpoint, url=OTHER)
    assert address() == (OTHER, "", "")


@pytest.mark.parametrize("order", [1, -1])
def test_two_edits_at_once_cannot_give_credentials_to_another_server(order):
    one, other = two_copies(url=URL)
    first, second = [{"url": OTHER}, {"oauth2": credentials()}][::order]
    edit(one, **first)
    with pytest.raises(ValidationError, match=r"was given for https://receiver\.test"):
        edit(other, **second)
    row = Endpoint.objects.get()
    assert (row.url == OTHER) != bool(row.oauth2)


def test_saving_only_the_url_does_not_count_on_credentials_that_are_left_out():
    endpoint = Endpoint.objects.create(url=URL, oauth2=credentials())
    with pytest.raises(ValidationError, match="was given for"):
        edit(endpoint, ["url"], url=OTHER, oauth2=None)


def test_the_expiry_is_that_of_the_certificates_which_are_stored():
    one, other = two_copies(url=URL)
    end = in_days(2)
    edit(one, ["encrypted_client_certificate"], client_certificate=certificate(not_after=end))
    edit(other, ca_certificate=CA_PEM)
    assert Endpoint.objects.get().certificates_expire_at == end


@pytest.mark.parametrize("only", [None, ["url"], ["encrypted_url"]])
def test_a_new_url_behind_the_same_mask_must_be_verified_again(settings, only):
    endpoint = Endpoint.objects.create(url=f"{CHAT}a", connector="slack")
    settings.WEBHOOKS_VERIFY_ENDPOINTS = True
    edit(endpoint, only, url=f"{CHAT}a")
    assert Endpoint.objects.get().enabled
    edit(endpoint, only, url=f"{CHAT}b")
    for each in (endpoint, Endpoint.objects.get()):
        assert (each.enabled, each.verification) == (False, "pending")


@pytest.mark.parametrize("name", ["profile", "profile_id"])
def test_saving_only_the_profile_saves_the_key_that_it_needs(name):
    endpoint = Endpoint.objects.create(url=URL)
    edit(endpoint, [name], profile_id="standard-ed25519")
    assert Endpoint.objects.get().public_keys == [endpoint.public_key]
    edit(endpoint, [name], profile_id="hex", secret="one of my own")
    assert Endpoint.objects.get().secret == "one of my own"


def test_two_changes_of_profile_at_once_leave_a_key_that_can_sign():
    one, other = two_copies(url=URL)
    edit(one, profile_id="standard-ed25519")
    edit(other, profile_id="hex")
    assert other.was_rekeyed and other.secret.startswith("whsec_")
    assert Endpoint.objects.get().secret == other.secret


def test_what_one_save_leaves_out_the_next_one_writes():
    endpoint = Endpoint.objects.create(url=URL)
    edit(endpoint, ["description"], description="New", url=SLACK)
    assert address() == (URL, "", "")
    endpoint.save()
    assert address() == (SLACK, "", "slack")


def test_a_deferred_field_can_be_assigned():
    Endpoint.objects.create(url=WITH_PASSWORD)
    edit(Endpoint.objects.only("id").get(), url=OTHER)
    assert address() == (OTHER, "", "")


def test_a_late_edit_restores_nothing_of_a_deleted_endpoint():
    one, other = two_copies(url=URL)
    one.delete()
    edit(other, url=SLACK)
    assert Endpoint.with_deleted.get().encrypted_url == ""
