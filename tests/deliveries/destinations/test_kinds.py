"""An endpoint of a project's own kind, through the API, the pages and a worker's steps."""

import ast
import importlib
import io

import pytest
from django import forms
from django.core.management import call_command

from deliveries.destinations import Reply, Result, Verdict, register
from deliveries.models import Delivery
from deliveries.testing import captured_requests
from tests.support import topics
from tests.support.cycles import run_cycle
from tests.support.pages import everything_stored, text
from tests.support.processes import ROOT
from tests.support.scripts import script
from tests.support.topics import TOKEN, installed  # noqa: F401
from tests.support.verification import attempts, work
from webhooks.encryption import WrongKey
from webhooks.endpoints import kinds
from webhooks.models import Endpoint
from webhooks.models.endpoint.config import credentials_in

URL = "https://notify.test/orders"


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"kind": "topics"}, "kind", "Use one of: http, "),
        ({"kind": "slack"}, "kind", "There is no kind 'slack'"),
        ({"config": {"server": "https://a.test"}}, "config.topic", "required"),
        ({"config": {"server": "https://a.test", "topic": "a", "topik": 1}}, "config.topik", "Did"),
        ({"config": {"server": "https://a.test", "topic": "a", "token": 1}}, "config.token", "Unk"),
        ({"config": {"server": "https://10.0.0.1", "topic": "a"}}, "config", "not a public"),
        ({"config": {"server": "https://u:pw@a.test", "topic": "a"}}, "config", "password"),
        ({"config": ["a"]}, "config", "JSON object"),
        ({"credentials": {}}, "credentials.token", "required"),
        ({"credentials": {"token": "****"}}, "credentials.token", "required"),
        ({"url": URL}, "url", "does not take this"),
        ({"headers": {"X-A": "b"}}, "headers", "does not take this"),
        ({"connector": "slack"}, "connector", "does not take this"),
        ({"kind": "http"}, "url", "required"),
        ({"kind": "http", "url": URL}, "config", "does not take this"),
    ],
)
def test_bad_input_is_refused_with_its_field(api, change, field, cause):
    error = api.refusal("POST", "endpoints", topics.fields(URL) | change)
    assert error["attr"] == field and cause in error["detail"]
    assert not Endpoint.objects.exists()


@pytest.mark.parametrize("value", [False, 0, "", []])
def test_an_empty_value_that_is_no_object_is_refused_for_http_too(api, value):
    for name in ("config", "credentials"):
        assert api.refusal("POST", "endpoints", {"url": URL, name: value})["attr"] == name
    assert api.post("endpoints", {"url": URL, "config": {}, "credentials": {}})["config"] is None


def test_what_was_read_can_be_sent_back_and_the_kind_stays(api):
    path = f"endpoints/{api.post('endpoints', topics.fields(URL))['id']}"
    read, stored = api.get(path), Endpoint.objects.get().encrypted_credentials
    assert api.expect([200], "PUT", path, read) == read
    assert Endpoint.objects.get().encrypted_credentials == stored
    assert api.refusal("PATCH", path, {"kind": "http", "url": URL})["attr"] == "kind"
    assert api.refusal("PATCH", path, {"url": "https://other.test/"})["attr"] == "url"


def test_credentials_follow_a_new_topic_and_not_a_new_server(api, receiver):
    old, new = receiver.hook(), receiver.hook()
    path = f"endpoints/{api.post('endpoints', topics.fields(old))['id']}"
    assert api.patch(path, {"config": topics.fields(new)["config"]})["url"] == new.url
    elsewhere = topics.fields(URL)
    assert api.refusal("PATCH", path, {"config": elsewhere["config"]})["code"] == "other_origin"
    api.publish()
    work()
    assert [a.headers["authorization"] for a in new.arrivals] == [f"Bearer {TOKEN}"]
    assert api.patch(path, elsewhere)["url"] == URL
    assert TOKEN not in str(everything_stored())


def test_a_customer_edits_all_but_the_destination_and_a_read_key_sees_only_its_host(api):
    owner = api.new_organization()
    made = api.post("endpoints", topics.fields(URL, organization=owner.organization))
    customer, path = owner.as_customer(), f"endpoints/{made['id']}"
    assert customer.refusal("POST", "endpoints", topics.fields(URL))["code"] == "withheld"
    for change in ({"config": made["config"] | {"topic": "b"}}, {"credentials": {"token": "b"}}):
        assert customer.refusal("PATCH", path, change)["code"] == "withheld"
    assert customer.expect([200], "PUT", path, customer.get(path) | {"ordered": True})["ordered"]
    reader = api.with_key(api.post("api-keys", {"name": "r", "access": "read"})["key"])
    assert "orders" not in str(reader.get(path))


def test_credentials_are_rotated_with_the_keys_and_destroyed_with_the_endpoint(api, settings):
    id = api.post("endpoints", topics.fields(URL))["id"]
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new", *settings.WEBHOOKS_ENCRYPTION_KEYS]
    call_command("rotate_encryption_keys", stdout=io.StringIO())
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new"]
    assert Endpoint.objects.get().credentials == {"token": "****"}
    api.delete(f"endpoints/{id}")
    assert Endpoint.with_deleted.get().encrypted_credentials == ""


def test_credentials_that_cannot_be_decrypted_are_not_lost_by_an_edit(api, settings, monkeypatch):
    monkeypatch.setattr(kinds.get("topic").form.base_fields["token"], "required", False)
    made = api.post("endpoints", topics.fields(URL))
    path, stored = f"endpoints/{made['id']}", Endpoint.objects.get().encrypted_credentials
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["another"]
    endpoint = Endpoint.objects.get()
    endpoint.config = made["config"] | {"topic": "returns"}
    with pytest.raises(WrongKey):
        endpoint.save()
    assert Endpoint.objects.get().encrypted_credentials == stored
    assert api.patch(path, {"credentials": {"token": "new"}})["credentials"] == {"token": "****"}


def test_a_missing_url_is_reported_with_the_other_errors(api):
    errors = api.expect([400], "POST", "endpoints", {"rate_limit": "fast"})["errors"]
    assert [(e["attr"], e["code"]) for e in errors] == [
        ("url", "required"),
        ("rate_limit", "invalid"),
    ]


def test_a_script_changes_the_body_and_not_the_url(api, receiver, settings):
    settings.WEBHOOKS_VERIFY_ENDPOINTS, hook = True, receiver.hook()
    for statement in ("w.payload = 7;", "w.url += '?a';"):
        api.post("endpoints", topics.fields(hook, transformation=script(statement)))
    api.publish()
    work()
    assert [arrival.body for arrival in hook.arrivals] == [b"7"]
    assert "cannot be changed" in Delivery.objects.get(status="failed").script_error


def test_a_projects_tests_capture_its_messages(api):
    api.post("endpoints", topics.fields(URL))
    with captured_requests() as requests:
        api.publish()
    assert [(each.url, each.json["data"]) for each in requests] == [(URL, {"n": 1})]


def test_a_worker_without_the_kind_uses_no_attempt_and_the_pages_still_open(api, operator, to):
    id = api.post("endpoints", topics.fields(URL, retry_schedule=[]))["id"]
    api.publish()
    del kinds._paths["topic"]
    outcomes = attempts(run_cycle())
    assert "'topic' installed" in outcomes[0].claim.obstacle.cause
    run_cycle(outcomes)
    assert list(Delivery.objects.values_list("status", "attempt_count")) == [("pending", 0)]
    assert "Not installed" in text(operator.get(to("endpoint", id)))
    assert api.patch(f"endpoints/{id}", {"description": "Kept"})["config"]["topic"] == "orders"


def test_the_admin_adds_shows_and_edits_it_with_the_kinds_form(api, operator, to):
    add = to("endpoint", action="add")
    assert (
        'href="?kind=topic&amp;organization=default">Notification topic' in operator.get(add).text
    )
    typed = {"organization": "default", "events": "*", "config.server": "https://notify.test"}
    typed |= {"config.topic": "not a slug", "credentials.token": TOKEN}
    assert "valid “slug”" in text(operator.post(f"{add}?kind=topic", typed))
    typed["config.topic"] = "orders"
    operator.post(f"{add}?kind=topic", typed)
    endpoint = Endpoint.objects.get()
    pages = [operator.get(to("endpoint", endpoint.id, *action)) for action in ((), ("edit",))]
    assert all(each in text(pages[0]) for each in ("Notification topic", "On orders", URL))
    assert TOKEN not in "".join(page.text for page in pages)

    typed |= {"profile": "standard", "credentials.token": "****", "config.topic": "returns"}
    assert operator.post(to("endpoint", endpoint.id, "edit"), typed).status_code == 302
    edited = Endpoint.objects.get()
    assert edited.url == "https://notify.test/returns"
    assert edited.encrypted_credentials == endpoint.encrypted_credentials


@pytest.mark.parametrize(
    ("result", "status", "reason", "disabled_reason"),
    [
        (Result(Verdict.GONE, Reply(404), reason="unverified"), "failed", "missing", "missing"),
        (Result(Verdict.GONE, Reply(410), reason="gone"), "failed", "gone", "gone"),
        (Result(Verdict.REFUSED, Reply(), reason="r" * 50), "failed", "refused", ""),
        (Result(Verdict.RETRY, Reply(70_000, error="e" * 50)), "pending", "", ""),
        (Result(Verdict.RETRY, Reply("busy"), float("nan"), float("nan")), "pending", "", ""),
        (Result(Verdict.DELIVERED, Reply(body="\0\ud800" * 9000)), "succeeded", "", ""),
        (Result(Verdict.RETRY, Reply(detail="\0", headers={"a": "\ud800"})), "pending", "", ""),
        (Result(Verdict.RETRY, Reply(body=b"bytes")), "failed", "internal_error", ""),
        (Result("retry", Reply()), "failed", "internal_error", ""),
        (None, "failed", "internal_error", ""),
    ],
)
def test_an_odd_result_breaks_no_cycle_and_no_page(
    api, operator, to, receiver, monkeypatch, result, status, reason, disabled_reason
):
    monkeypatch.setattr(kinds.get("topic"), "send", lambda message, client: result)
    id = api.post("endpoints", topics.fields(URL, retry_schedule=[60]))["id"]
    api.post("endpoints", {"url": receiver.hook().url})
    api.publish()
    work()
    own = Delivery.objects.get(endpoint=id)
    assert (own.status, own.reason) == (status, reason)
    assert own.endpoint.disabled_reason == disabled_reason
    assert all(len(each.response_body) <= 4096 for each in own.attempts.all())
    assert Delivery.objects.exclude(endpoint=id).get().status == "succeeded"
    assert operator.get(to("delivery")).status_code == 200


def test_a_kind_that_cannot_load_its_claims_fails_alone(api, receiver, monkeypatch):
    monkeypatch.setattr(kinds.get("topic"), "load", lambda claims, events: 1 / 0)
    id = api.post("endpoints", topics.fields(URL))["id"]
    api.post("endpoints", {"url": receiver.hook().url})
    api.publish()
    work()
    assert Delivery.objects.get(endpoint=id).reason == "internal_error"
    assert Delivery.objects.exclude(endpoint=id).get().status == "succeeded"


@pytest.mark.parametrize("fault", ["1 / 0", "Topic.rate = 'fast'", "Topic.rate = 0"])
def test_a_kind_that_cannot_be_loaded_stops_no_other(api, receiver, tmp_path, caplog, fault):
    hook = receiver.hook()
    api.post("endpoints", topics.fields(URL))
    api.endpoint(hook)
    api.publish()
    (tmp_path / "topics/broken.py").write_text(f"from topics.kind import Topic\n{fault}")
    kinds._paths["topic"] = "topics.broken.Topic"
    kinds.get.cache_clear()
    importlib.invalidate_caches()
    run_cycle(attempts(run_cycle()))
    outcomes = Delivery.objects.order_by("status").values_list("status", "attempt_count")
    assert list(outcomes) == [("pending", 0), ("succeeded", 1)]
    assert "The kind 'topic' cannot be loaded." in caplog.text


def test_a_password_box_sends_the_mask_back(api, operator, to):
    id = api.post("endpoints", topics.fields(URL))["id"]
    kinds.get("topic").form.base_fields["token"].widget = forms.PasswordInput()
    box = 'type="password" name="credentials.token" value="****" autocomplete="new-password"'
    assert box in operator.get(to("endpoint", id, "edit")).text


def test_a_name_cannot_be_registered_twice():
    with pytest.raises(ValueError, match="already registered"):
        register("http", "topics.kind.Topic")


def test_the_queue_compares_no_status_and_no_error():
    def reads(node):
        return isinstance(node, ast.Attribute) and node.attr in ("status_code", "error", "detail")

    tests = [
        node.test if isinstance(node, ast.If | ast.IfExp) else node
        for file in (ROOT / "deliveries/queue").glob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.If | ast.IfExp | ast.Compare | ast.BoolOp)
    ]
    assert len(tests) > 100
    assert [ast.unparse(test) for test in tests if any(map(reads, ast.walk(test)))] == []


def test_an_edit_of_the_config_keeps_credentials_that_have_just_changed(api):
    api.post("endpoints", topics.fields(URL))
    one, other = Endpoint.objects.get(), Endpoint.objects.get()
    one.credentials = {"token": "the-new-token"}
    one.save()
    other.config = other.config | {"topic": "refunds"}
    other.save()
    row = Endpoint.objects.get()
    assert row.url.endswith("/refunds")
    assert credentials_in(row.encrypted_credentials) == {"token": "the-new-token"}
