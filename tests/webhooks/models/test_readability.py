"""Telling that the keys are the wrong ones. `test_paas.py` has the processes that stop for it."""

from django.core import checks

from webhooks.models import Endpoint
from webhooks.models.endpoint import readability


def add_under(settings, key):
    settings.WEBHOOKS_ENCRYPTION_KEYS = [key]
    return Endpoint.objects.create(url="https://receiver.test/")


def test_a_key_is_missing_only_if_secrets_are_stored_and_none_is_readable(
    db, settings, monkeypatch
):
    monkeypatch.setattr(readability, "SAMPLE", 1)
    assert not readability.is_key_missing()
    endpoints = [add_under(settings, key) for key in ("one", "two", "three")]
    for key, is_missing in [("one", False), ("two", False), ("three", False), ("four", True)]:
        settings.WEBHOOKS_ENCRYPTION_KEYS = [key]
        assert readability.is_key_missing() == is_missing
    for endpoint in endpoints:
        endpoint.delete()
    assert not readability.is_key_missing()


def test_a_project_is_warned_until_a_secret_is_replaced(api, settings):
    endpoint = add_under(settings, "lost")
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new"]
    [warning] = [m for m in checks.run_checks(databases=["default"]) if m.id == "webhooks.W020"]
    assert (warning.is_serious(), "WEBHOOKS_ENCRYPTION_KEYS" in warning.hint) == (False, True)
    api.post(f"endpoints/{endpoint.id}/rotate-secret", {"grace_seconds": 0})
    assert not readability.is_key_missing()
