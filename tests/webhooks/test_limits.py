"""An organization's limits are the same through every interface."""

import pytest
from django.db import connection

from tests.support.pages import text
from tests.support.portal import logged_in, to
from webhooks import turns
from webhooks.errors import TooFrequent
from webhooks.sandbox import processes

SCRIPT = "function handler(webhook) { return webhook; }"


@pytest.fixture
def owner(api):
    return api.new_organization()


def test_callers_that_only_read_cannot_lock_out_those_that_write(owner, settings):
    settings.WEBHOOKS_ORGANIZATION_CALLS_PER_MINUTE = 1
    body = {"name": "Reader", "organization": owner.organization, "access": "read"}
    reader = owner.with_key(owner.post("api-keys", body)["key"])
    reader.get("endpoints")
    assert "1 calls a minute" in reader.refusal("GET", "endpoints", status=429)["detail"]
    assert owner.as_customer().endpoint("https://own.test/")
    viewer = logged_in(owner, read_only=True)
    assert [viewer.get("/portal/").status_code for _ in range(2)] == [200, 429]
    assert logged_in(owner).get("/portal/").status_code == 200


def test_keys_and_logins_share_one_limit_on_tests_and_the_operator_has_none(live, receiver):
    hook, customer = receiver.hook(), live.as_customer()
    id = live.endpoint(hook)["id"]
    answers = [customer.call("POST", f"endpoints/{id}/test") for _ in range(11)]
    assert [each.status_code for each in answers] == [*[200] * 10, 429]
    assert "10 tests a minute" in answers[-1].text and int(answers[-1].headers["Retry-After"])
    page = logged_in(live).post(to("endpoint", id, "test"), {"event_type": "webhook_test"})
    assert page.status_code == 429
    assert live.post(f"endpoints/{id}/test")["succeeded"]
    assert len(hook.arrivals) == 11


def test_a_refused_script_counts_and_runs_once_before_the_transaction(owner, settings, monkeypatch):
    settings.WEBHOOKS_TRANSFORMATIONS = "everyone"
    settings.WEBHOOKS_ORGANIZATION_SCRIPTS_PER_MINUTE = 2
    id, customer = (
        owner.endpoint("https://a.test/", transformation=SCRIPT)["id"],
        owner.as_customer(),
    )
    depths, usual = [], processes.run_once
    monkeypatch.setattr(
        processes, "run_once", lambda *a: depths.append(len(connection.atomic_blocks)) or usual(*a)
    )
    path, bad = f"endpoints/{id}", {"url": "https://a.test/", "transformation": "let x = ;"}
    once = {"Idempotency-Key": "one"}
    assert "SyntaxError" in customer.refusal("POST", "endpoints", bad, headers=once)["detail"]
    assert customer.refusal("PATCH", path, bad)["attr"] == "transformation"
    assert "scripts a minute" in customer.refusal("PATCH", path, bad, 429)["detail"]
    page = logged_in(owner).post(to("endpoint", id, "transformation"), bad | {"do": "save"})
    assert "scripts a minute" in text(page)
    assert customer.patch(path, {"transformation": SCRIPT, "description": "The same script"})
    assert depths == [len(connection.atomic_blocks)] * 2
    owner.refusal("PATCH", path, bad, 400)


def test_in_another_server_only_slow_requests_count_against_the_share(monkeypatch):
    def call(id="one", only_reads=False):
        return turns.of_organization(id, only_reads=only_reads)

    monkeypatch.setattr(turns, "SLOW_SECONDS", 1000)
    with call(), call(), call():
        monkeypatch.setattr(turns, "SLOW_SECONDS", 0)
        with pytest.raises(TooFrequent, match="under way"), call():
            pass
        with call("another"), call(only_reads=True):
            pass
    with call():
        pass
