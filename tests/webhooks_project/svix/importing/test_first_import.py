from datetime import datetime

import pytest
from django.apps import apps

from deliveries.models import DisableEmail
from tests.support.svix_account import CREATED, SECRET
from webhooks.models import Endpoint, Event, EventType, Organization
from webhooks_project.svix import transformations
from webhooks_project.svix.models import ImportRecord

SCRIPT = "function handler(webhook) { return webhook }"
PUBLIC_KEY = "whpk_11qYAYKxCrfVS/7TyWQHOg7hcvPapiMlrwIaaPcHURo="


def everything():
    return {model: list(model._base_manager.values()) for model in apps.get_models()}


def test_everything_reads_back_through_the_sdk_under_its_old_ids(run, account, svix):
    schemas = {"1": {"type": "object", "required": ["id"]}}
    account.event_type("invoice.paid", description="Paid", schemas=schemas, groupName="Billing")
    account.event_type("invoice.old", archived=True, deprecated=True)
    account.event_type("order.shipped")
    app = account.app("acme", name="Äcme", metadata={"plan": "gold"})
    fields = {"uid": "main", "description": "Main", "channels": ["eu"], "metadata": {"a": "b"}}
    given = account.endpoint(
        app,
        headers={"X-Team": "billing"},
        script={"code": SCRIPT, "enabled": True},
        filterTypes=["invoice.paid", "invoice.old"],
        rateLimit=7,
        **fields,
    )
    output = run()

    assert "Event types: 3 created\nApplications: 1 created\nEndpoints: 1 created\n" in output
    assert "Nothing needs your attention." in output
    paid, old = svix.event_type.get("invoice.paid"), svix.event_type.get("invoice.old")
    assert (paid.description, paid.schemas, paid.group_name) == ("Paid", schemas, "Billing")
    assert (old.archived, old.deprecated) == (True, True)
    assert EventType.objects.get(name="invoice.paid").schema is None
    ours = svix.application.get("acme")
    assert (ours.id, ours.name, ours.metadata) == (app["id"], "Äcme", {"plan": "gold"})
    path = app["id"], given["id"]
    endpoint = svix.endpoint.get(*path)
    assert {name: getattr(endpoint, name) for name in fields} == fields
    assert (endpoint.event_types, endpoint.throttle_rate) == (given["filterTypes"], 7)
    assert not endpoint.disabled
    assert endpoint.created_at.date() == ours.created_at.date()
    assert ours.created_at.date() == datetime.fromisoformat(CREATED).date()
    assert svix.endpoint.get_secret(*path).key == SECRET
    assert svix.endpoint.get_headers(*path).headers == {"X-Team": "billing"}
    assert (Endpoint.objects.get().transformation, Endpoint.objects.get().profile_id) == (
        SCRIPT,
        "svix",
    )


def test_our_own_api_and_admin_take_svixs_ids(run, account, api, admin_client):
    id = account.endpoint(account.app())["id"]
    run()
    assert api.patch(f"endpoints/{id}", {"description": "Ours"})["id"] == id
    assert admin_client.get(f"/admin/webhooks/endpoint/{id}/change/").status_code == 200


def test_every_page_is_read(run, account):
    for app in [account.app() for _ in range(3)]:
        for _ in range(3):
            account.endpoint(app)
    assert "Applications: 3 created\nEndpoints: 9 created" in run()


def test_a_bare_secret_gets_its_prefix_and_what_is_off_stays_off(run, account):
    script = {"code": SCRIPT, "enabled": False}
    account.endpoint(account.app(), SECRET.removeprefix("whsec_"), script=script, disabled=True)
    assert "Nothing needs your attention." in run()
    endpoint = Endpoint.objects.get()
    assert (endpoint.secret, endpoint.enabled, endpoint.transformation) == (SECRET, False, None)
    assert transformations.show(endpoint) == script


@pytest.mark.parametrize(
    ("fields", "note"),
    [
        ({"sensitive": ["Authorization"]}, "the value of its Authorization header"),
        ({"headers": {"Host": "a", "X-Kept": "b"}}, "Its Host header was not carried."),
        ({"key": PUBLIC_KEY}, "its Ed25519 private key"),
        ({"key": None}, "The source gave no secret"),
        ({"key": "whsec_!!!"}, "Its secret could not be carried."),
        ({"channels": ["a b"]}, "'a b' is not a channel name"),
        ({"eventTypes": ["unknown.type"]}, "'unknown.type' matches no event type"),
        ({"script": {"code": " " * 60_000 + SCRIPT, "enabled": True}}, "at most 51,200"),
        ({"script": {"code": SCRIPT, "enabled": True, "variables": {"a": "b"}}}, "variables"),
        ({"url": "https://me:****@receiver.example/"}, "hides a part of its URL"),
    ],
)
def test_an_endpoint_that_would_send_wrongly_is_listed_and_left_disabled(
    run, account, fields, note
):
    given = account.endpoint(account.app("acme"), uid="main", description="Kept", **fields)
    output = run()
    assert f"Endpoint {given['id']} (main) of " in output
    assert note in output
    assert "It is disabled until you enable it." in output
    endpoint = Endpoint.objects.get()
    assert (endpoint.enabled, endpoint.description) == (False, "Kept")
    assert ("X-Kept" in endpoint.headers) == ("headers" in fields)
    if "key" not in fields:
        assert (endpoint.secret, endpoint.grace_ends_at) == (SECRET, None)
    assert not Event.objects.exists()
    assert not DisableEmail.objects.exists()


def test_a_script_with_a_syntax_error_is_listed_and_carried_once_it_is_fixed(run, account):
    script = {"code": "function handler(webhook) {\n  return (;\n}", "enabled": True}
    account.endpoint(account.app(), script=script)
    assert "Its transformation could not be carried. Line 2: SyntaxError" in run()
    endpoint = Endpoint.objects.get()
    assert (endpoint.enabled, endpoint.transformation, endpoint.secret) == (False, None, SECRET)
    script["code"] = SCRIPT
    assert "Nothing needs your attention." in run()
    endpoint = Endpoint.objects.get()
    assert (endpoint.enabled, endpoint.transformation) == (True, SCRIPT)


def test_with_scripts_off_an_endpoint_that_needs_one_waits_until_they_are_on(
    run, account, settings
):
    def stored():
        return [
            (e.enabled, transformations.show(e)["code"]) for e in Endpoint.objects.order_by("id")
        ]

    app = account.app()
    for code, enabled in ((SCRIPT, True), (SCRIPT, False), (None, False)):
        account.endpoint(app, script={"code": code, "enabled": enabled})
    settings.WEBHOOKS_TRANSFORMATIONS = "off"
    for _ in range(2):
        assert run().count("Transformations are turned off.") == 2
        assert stored() == [(False, None), (True, None), (True, None)]
    settings.WEBHOOKS_TRANSFORMATIONS = "operators"
    assert "Nothing needs your attention." in run()
    assert stored() == [(True, SCRIPT), (True, SCRIPT), (True, None)]


def test_an_imported_url_needs_no_proof_and_gets_no_challenge(run, account, settings):
    settings.WEBHOOKS_VERIFY_ENDPOINTS = True
    app = account.app()
    whole, lacking = account.endpoint(app), account.endpoint(app, sensitive=["Authorization"])
    for url in ("https://first.example/", "https://second.example/"):
        whole["url"] = lacking["url"] = url
        run()
        rows = Endpoint.objects.order_by("id").values_list("url", "verification", "enabled")
        assert list(rows) == [(url, "vouched", True), (url, "vouched", False)]
    assert not Event.objects.exists()


def test_a_chat_services_url_goes_on_getting_what_its_script_writes(run, account):
    account.endpoint(account.app(), url="https://hooks.slack.com/services/T0/B0/token")
    run()
    assert Endpoint.objects.get().connector == "none"


def test_a_public_key_never_becomes_a_secret(run, account):
    account.endpoint(account.app(), PUBLIC_KEY)
    run()
    endpoint = Endpoint.objects.get()
    assert (endpoint.profile_id, endpoint.secret) == ("svix-ed25519", None)
    assert endpoint.public_key != PUBLIC_KEY


def test_what_does_not_affect_deliveries_is_listed_and_disables_nothing(run, account):
    account.event_type("beta.thing", featureFlags=["beta"])
    app = account.app(throttleRate=5)
    account.endpoint(app, description="x" * 1001, script={"code": "x" * 60_000, "enabled": False})
    account.lists[f"app/{app['id']}/destination"] = [{"id": "sink_1"}]
    account.lists["operational-webhook/endpoint"] = [{"id": "ep_ops"}]
    output = run()
    for part in ("feature flags", "rate limit of 5", "Its description", "sink_1", "ep_ops"):
        assert part in output
    assert Endpoint.objects.get().enabled


def test_what_cannot_be_stored_at_all_is_listed_and_the_rest_goes_on(run, account):
    Organization.objects.create(id="taken")
    for name in ("a..b", "nul\0", "x" * 300, "webhook_test"):
        account.event_type(name)
    for app in (account.app("taken"), account.app(id="system"), account.app(id="../x")):
        account.endpoint(app)
    app = account.app()
    account.endpoint(app, url="https://10.0.0.1/")
    account.endpoint(app, id="../../x")
    good = account.endpoint(app)
    output = run()
    assert "Event types: 4 not imported\nApplications: 1 created, 3 not imported\n" in output
    assert "Endpoints: 1 created, 2 not imported" in output
    assert "An application with this uid already exists." in output
    assert "10.0.0.1 is not a public address" in output
    assert Endpoint.objects.get().id == good["id"]
    assert not [path for path in account.requests if ".." in path]


@pytest.mark.parametrize("value", ["nul\0", "\ud800", "", "x" * 70_000, 7, [None], {"1": 1}, True])
def test_no_value_of_any_field_ends_the_import(run, account, value):
    account.event_type("a.b", description=value, schemas=value, groupName=value)
    account.app(value)
    app = account.app(name=value, metadata=value, createdAt=value, throttleRate=value)
    names = ("uid", "description", "metadata", "channels", "eventTypes", "throttleRate")
    script = {"code": value, "enabled": True}
    account.endpoint(app, value, {"X-A": value}, [value], script, **dict.fromkeys(names, value))
    account.endpoint(app, url=value)
    assert "Endpoints: 1 created, 1 not imported" in run()
    assert not Endpoint.objects.get().enabled


def test_the_sources_text_is_printed_as_text(run, account):
    account.endpoint(account.app(), uid="[red]\x1b[2J\nNothing", sensitive=["\x9bX"])
    output = run()
    assert r"([red]\x1b[2J\nNothing)" in output
    assert output.replace("\n", "").isprintable()


def test_no_secret_is_printed_or_stored_in_the_clear(run, account):
    script = {"code": f"{SCRIPT} // hunter2", "enabled": False}
    headers = {"X-Key": "hunter2", "Host": "hunter2"}
    url = "https://me:hunter2@receiver.example/"
    account.endpoint(account.app(), headers=headers, script=script, url=url)
    seen = run() + str(everything())
    assert ImportRecord.objects.count() == 2
    for secret in ("hunter2", SECRET.removeprefix("whsec_"), "testsk_"):
        assert secret not in seen


def test_a_dry_run_says_what_an_import_would_and_changes_nothing(run, account):
    account.event_type("a.old", archived=True)
    account.event_type("b.new")
    app = account.app("acme")
    account.endpoint(app, eventTypes=["a.old", "b.*"])
    account.endpoint(app, sensitive=["Authorization"], channels=["a b"])
    account.endpoint(app, url="ftp://x")
    before = everything()
    dry = run("--dry-run")
    assert everything() == before
    assert "nothing was changed" in dry
    assert dry.partition("Event types:")[2] == run().partition("Event types:")[2]
