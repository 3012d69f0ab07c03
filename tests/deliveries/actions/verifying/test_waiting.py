"""What an endpoint can and cannot do until its URL is verified."""

import pytest
from django.core.checks import run_checks
from django.db import transaction

from deliveries.actions import endpoint_tests
from deliveries.actions import verifying as actions
from deliveries.actions.recovery.scope import Scope
from deliveries.models import Delivery, DisableEmail
from tests.support.verification import SECRET, WAITING, proving, state, work
from webhooks import ids
from webhooks.encryption import encrypt
from webhooks.endpoints import ownership
from webhooks.errors import Conflict
from webhooks.models import Endpoint, Event

LONG_AGO = {"since": "2020-01-01T00:00:00Z"}


@pytest.fixture
def hook(receiver):
    return receiver.hook(proving())


@pytest.fixture
def id(verifying, receiver, settings):
    """An endpoint from before the setting was turned on."""
    settings.WEBHOOKS_VERIFY_ENDPOINTS = False
    id = verifying.endpoint(receiver.hook(), secret=SECRET)["id"]
    settings.WEBHOOKS_VERIFY_ENDPOINTS = True
    return id


def test_an_existing_endpoint_is_unaffected_until_its_url_changes(verifying, id, hook):
    path = f"endpoints/{id}"
    verifying.expect([200], "PUT", path, verifying.get(path) | {"description": "New"})
    verifying.post(f"{path}/disable")
    verifying.post(f"{path}/enable")
    assert verifying.post(f"{path}/vouch")["verification"] is None
    assert (state(verifying, id), verifying.deliveries()) == ((None, None), [])
    changed = verifying.patch(path, {"url": hook.url})
    assert (changed["enabled"], changed["verification"]) == (False, "pending")
    assert [each["id"] for each in verifying.all("endpoints?verification=pending")] == [id]


def test_nothing_gets_round_it_and_a_replay_sends_everything_afterwards(verifying, id, hook):
    waiting = verifying.publish()
    verifying.patch(f"endpoints/{id}", {"url": hook.url})
    missed = verifying.publish(endpoint_ids=[id])
    [skipped] = verifying.deliveries(status="skipped")
    for path, body in {
        f"endpoints/{id}/enable": None,
        f"endpoints/{id}/test": {},
        f"endpoints/{id}/replay": LONG_AGO,
        f"deliveries/{skipped['id']}/retry": None,
        f"events/{missed['id']}/send": {"endpoint_ids": [id]},
    }.items():
        verifying.refusal("POST", path, body, 409)
    assert verifying.refusal("PATCH", f"endpoints/{id}", {"enabled": True})["attr"] == "enabled"
    verifying.patch(f"endpoints/{id}", {"verification": "vouched"})
    assert state(verifying, id) == WAITING
    work()
    assert verifying.post(f"endpoints/{id}/replay", LONG_AGO) == {"queued": 2}
    work()
    assert {arrival.id for arrival in hook.arrivals[1:]} == {waiting["id"], missed["id"]}


def test_a_test_that_was_queued_before_the_change_takes_no_data_to_the_new_url(verifying, id, hook):
    endpoint_tests.queue(Endpoint.objects.get(), "token.revoked", '{"private":1}')
    verifying.patch(f"endpoints/{id}", {"url": hook.url})
    work()
    assert [arrival.data for arrival in hook.arrivals] == [{"purpose": "endpoint_verification"}] * 2


def test_waiting_is_not_reported_as_a_failure(verifying, id, receiver):
    verifying.patch("organizations/default", {"email": "ops@globex.test"})
    verifying.endpoint(receiver.hook(), organization="system")
    verifying.patch(f"endpoints/{id}", {"url": receiver.hook(410).url})
    work()
    Endpoint.objects.get(id=id).disable("gone")  # A late response of the old URL.
    assert state(verifying, id) == WAITING
    assert not DisableEmail.objects.exists()
    assert not Event.objects.filter(is_test=False).exists()
    assert not Endpoint.objects.needing_attention().exists()


@pytest.mark.parametrize("order", [("disable", "change"), ("change", "disable")])
def test_a_manual_disabling_survives_the_verification(verifying, id, hook, order):
    for step in order:
        if step == "change":
            verifying.patch(f"endpoints/{id}", {"url": hook.url})
        else:
            verifying.post(f"endpoints/{id}/disable")
    verifying.refusal("POST", f"endpoints/{id}/enable", status=409)
    work()
    assert state(verifying, id) == ("challenge", "manual")
    assert verifying.post(f"endpoints/{id}/enable")["enabled"]


def test_a_recovery_does_not_enable_an_unverified_url(verifying, id, hook):
    Endpoint.objects.get().disable("consecutive_failures")
    verifying.patch(f"endpoints/{id}", {"url": hook.url})
    assert not Scope.read(ids.EPOCH).to_enable.exists()
    work()
    assert Scope.read(ids.EPOCH).to_enable.exists()


def test_with_the_setting_off_a_waiting_endpoint_can_be_tested_and_enabled(
    verifying, hook, settings
):
    id = verifying.endpoint(hook)["id"]
    settings.WEBHOOKS_VERIFY_ENDPOINTS = False
    assert verifying.post(f"endpoints/{id}/test", {})["succeeded"]
    assert state(verifying, id) == WAITING
    verifying.post(f"endpoints/{id}/enable")
    assert state(verifying, id) == (None, None)


def test_a_save_judges_by_the_row_and_not_by_what_was_read_earlier(verifying, hook):
    id = verifying.endpoint(hook, secret=SECRET)["id"]
    editing, moving, vouching = (Endpoint.objects.get() for _ in range(3))
    work()
    editing.description = "New"
    editing.save()
    assert state(verifying, id) == ("challenge", None)
    moving.url += "/elsewhere"
    moving.save(update_fields=["url"])
    with pytest.raises(Conflict, match="has changed"):
        vouching.vouch()
    assert state(verifying, id) == WAITING


def test_an_encrypted_url_is_compared_by_what_it_holds():
    endpoint = Endpoint(url="https://chat.test/***", encrypted_url=encrypt("https://chat.test/a"))
    assert endpoint.has_url(endpoint.url, encrypt("https://chat.test/a"))
    assert not endpoint.has_url(endpoint.url, encrypt("https://chat.test/b"))


def test_only_an_operator_vouches_and_it_is_audited(verifying, hook):
    owner = verifying.new_organization()
    path = f"endpoints/{owner.endpoint(hook)['id']}/vouch"
    owner.as_customer().refusal("POST", path, {}, 403)
    owner.refusal("POST", path, {"url": f"{hook.url}/old"}, 409)
    vouched = owner.post(path, {"url": hook.url})
    assert (vouched["verification"], vouched["enabled"]) == ("vouched", True)
    entry = owner.get("audit-log")["results"][0]
    assert (entry["action"], entry["details"]) == ("endpoint.vouch", {})


def test_vouching_in_the_transaction_that_creates_it_sends_no_challenge(
    verifying, hook, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True), transaction.atomic():
        Endpoint.objects.create(url=hook.url).vouch()
    assert Endpoint.objects.get().enabled
    assert not Delivery.objects.exists()


@pytest.mark.parametrize("seconds", actions.LIMITS)
def test_an_organization_has_few_tries_however_it_asks(verifying, hook, monkeypatch, seconds):
    monkeypatch.setitem(actions.LIMITS, seconds, 2)
    owner = verifying.new_organization()
    customer = owner.as_customer()
    path = f"endpoints/{customer.endpoint(hook)['id']}"
    customer.post(f"{path}/challenge")
    customer.refusal("POST", f"{path}/challenge", status=429)
    customer.patch(path, {"url": f"{hook.url}/again"})
    assert "too many tries" in customer.get(path)["verification_error"]
    assert len(owner.deliveries()) == 2
    verifying.endpoint(hook)
    assert len(verifying.deliveries()) == 1


def test_a_bad_value_of_the_setting_is_named(settings):
    settings.WEBHOOKS_VERIFY_ENDPOINTS = "false"
    [problem] = ownership.problems()
    assert "WEBHOOKS_VERIFY_ENDPOINTS is 'false'" in problem
    assert problem in [each.msg for each in run_checks(tags=["webhooks"])]
