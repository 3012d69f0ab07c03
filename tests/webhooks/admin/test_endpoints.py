from datetime import UTC, datetime, timedelta

import pytest
from django.contrib.admin.models import LogEntry
from django.contrib.sessions.models import Session

from deliveries.models import Delivery, Lane
from tests.support.pages import everything_stored, links, settle, shown_secret, text
from webhooks.encryption import decrypt
from webhooks.models import Endpoint, EventType, Health

FORM = {"organization": "default", "url": "https://receiver.test/", "profile": "standard"}


def history():
    return [entry.get_change_message() for entry in LogEntry.objects.order_by("id")]


def test_a_secret_is_shown_once_and_nothing_confidential_is_kept_in_the_clear(operator, to):
    private = {"url": " https://me:url-pass@receiver.test/ ", "headers": "X-Key: header-value\r\n"}
    added = operator.post(to("endpoint", action="add"), FORM | private | {"events": "*"})
    endpoint = Endpoint.objects.get()
    assert shown_secret(added) == endpoint.secret
    assert "no-store" in added.headers["Cache-Control"]
    rotated = operator.post(to("endpoint", endpoint.id, "rotate"), {"grace_seconds": 3600})
    assert shown_secret(rotated) == Endpoint.objects.get().secret != endpoint.secret

    pages = [operator.get(to("endpoint", endpoint.id, page)) for page in ("", "edit", "history")]
    sessions = [session.get_decoded() for session in Session.objects.all()]
    kept = str([everything_stored(), sessions, operator.cookies, [page.text for page in pages]])
    for value in (shown_secret(added), shown_secret(rotated), "url-pass", "header-value"):
        assert value not in kept
    assert history() == ["Added.", "Rotated the secret, with a grace of 3600 s."]


def test_saving_the_form_as_shown_keeps_everything(api, operator, to):
    options = {"filter": {"n": {"$gte": 1}}, "retry_schedule": [], "ordered": True, "rate_limit": 2}
    id = api.endpoint(
        "https://me:pass@receiver.test/",
        headers={"X-Key": "value"},
        events=["token.*", "user.created"],
        **options,
    )["id"]
    EventType.objects.filter(name="user.created").update(archived=True)
    before, edit = api.get(f"endpoints/{id}"), to("endpoint", id, "edit")
    page = operator.get(edit)
    shown = {f.name: f.value() for f in page.context["form"] if f.value() is not None}
    assert 'value="token.*, user.created"' in page.text
    shown |= {"events": [], "events_patterns": "token.*, user.created", "description": "New"}

    assert operator.post(edit, shown).status_code == 302
    assert api.get(f"endpoints/{id}") == before | {"description": "New"}
    stored = Endpoint.objects.get()
    assert decrypt(stored.encrypted_headers["X-Key"]) == "value"
    assert decrypt(stored.encrypted_credentials) == "me:pass"
    assert history() == ["Changed Description."]


@pytest.mark.parametrize(
    ("ticks", "patterns", "events"),
    [
        (["*", "user.created"], "token.*", ["*"]),
        (["user.created"], " token.*,member.* ", ["user.created", "token.*", "member.*"]),
        ([], "", []),
    ],
)
def test_ticks_and_patterns_become_subscriptions(operator, to, ticks, patterns, events):
    operator.post(
        to("endpoint", action="add"), FORM | {"events": ticks, "events_patterns": patterns}
    )
    assert Endpoint.objects.get().events == events


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"url": "ftp://receiver.test/"}, "must start with https://"),
        ({"url": "https://10.0.0.1/"}, "not a public address"),
        ({"events_patterns": "user.creatd"}, "Did you mean 'user.created'?"),
        ({"headers": "A: 1\nno colon"}, "Line 2 has no colon"),
        ({"headers": "A: 1\nA: 2"}, "Line 2 repeats a header"),
        ({"headers": "webhook-id: 1"}, "cannot be replaced"),
        ({"filter": "{'a': 1}"}, "Not valid JSON"),
        ({"filter": '{"a": {"$like": 1}}'}, "$like"),
        ({"retry_schedule": "[NaN]"}, "NaN and Infinity"),
        ({"secret": "whsec_%%%"}, "standard base64"),
        ({"organization": "nobody"}, "no such organization"),
        ({"organization": "a\0b"}, "Null characters"),
    ],
)
def test_a_refused_form_names_the_cause(operator, to, fields, cause):
    assert cause in text(operator.post(to("endpoint", action="add"), FORM | fields))
    assert not Endpoint.objects.exists()


def test_the_plans_cap_holds(api, operator, to):
    api.post("plans", {"name": "free", "max_endpoints": 0})
    form = FORM | {"organization": api.new_organization(plan="free").organization}
    assert "includes no webhooks" in text(operator.post(to("endpoint", action="add"), form))


def test_the_system_organization_is_offered_operational_events(operator, to):
    usual, system = (
        operator.get(to("endpoint", action="add", organization=id)).text
        for id in ("default", "system")
    )
    assert "system.quota.reached" in system and "system.quota.reached" not in usual
    assert "token.used" in usual and "token.used" not in system


def test_rotating_says_what_receivers_will_see(api, operator, to):
    rotate = to("endpoint", api.endpoint("https://a.test/", profile="hex")["id"], "rotate")
    for page in (operator.get(rotate), operator.post(rotate, {"grace_seconds": 86400})):
        assert "X-Tenterhook-Signature has room for one signature" in text(page)
    assert "Only the new secret is live" in text(operator.post(rotate, {"grace_seconds": 0}))


def test_an_endpoint_is_disabled_enabled_replayed_and_deleted_with_a_history(api, operator, to):
    id = api.endpoint("https://receiver.test/")["id"]
    replay = {"since": "2020-01-01T00:00"}
    operator.post(to("endpoint", id, "disable"))
    missed = api.publish()
    assert "Enable it first" in text(operator.post(to("endpoint", id, "replay"), replay))
    operator.post(to("endpoint", id, "enable"))
    operator.post(to("endpoint", id, "replay"), replay)
    assert Delivery.objects.get().event_id == missed["id"]
    operator.post(to("endpoint", id, "delete"))

    assert not Endpoint.objects.exists()
    assert history()[:3] == [
        "Disabled the endpoint.",
        "Enabled the endpoint. Replay sends what it missed.",
        "Replayed 2020-01-01 00:00:00 to now (UTC): 1 delivery queued.",
    ]
    assert LogEntry.objects.latest("id").is_deletion()
    assert "https://receiver.test/ deleted" in text(operator.get(to("delivery", endpoint=id)))


def test_a_replay_that_ends_before_it_starts_is_refused(api, operator, to):
    replay = to("endpoint", api.endpoint("https://receiver.test/")["id"], "replay")
    assert "later than" in text(operator.post(replay, {"since": "2100-01-01T00:00"}))
    assert "not an ISO 8601 time" in text(operator.post(replay, {"since": "yesterday"}))
    assert history() == []


def test_the_list_shows_health_and_filters_by_it(api, operator, to):
    api.endpoint("https://fine.test/")
    id = api.endpoint("https://sick.test/", events=["member.*", "member.joined"])["id"]
    Health.objects.create(
        endpoint_id=id,
        failing_since=datetime.now(UTC),
        last_success_at=datetime.now(UTC) - timedelta(hours=3),
        consecutive_failures=4,
        last_error="status: HTTP 502 Bad Gateway",
        recent="+--",
    )
    for query in ({"health": "unhealthy"}, {"health": "attention"}, {"q": "SICK"}):
        page = operator.get(to("endpoint", **query))
        assert "https://sick.test/ Default unhealthy 2 3 h ago 4 HTTP 502" in text(page)
        assert "1 of the last 3 attempts succeeded" in page.text
        assert "fine.test" not in page.text


def test_a_blocked_line_and_an_open_circuit_show_and_the_blocker_can_be_skipped(api, operator, to):
    id = api.endpoint("https://receiver.test/", ordered=True, rate_limit=5, filter={"n": 1})["id"]
    blocker = settle(api.publish(), "pending")
    later = datetime.now(UTC) + timedelta(minutes=5)
    Lane.objects.create(
        endpoint_id=id, width=1, in_flight=0, strikes=99, blocker_id=blocker.id, paused_until=later
    )
    page = operator.get(to("endpoint", id))
    for words in ("Blocked.", "circuit is open", "Paused.", "5 per second", '{ "n": 1 }'):
        assert words in text(page)
    assert "holds back the others" in text(operator.get(to("delivery", blocker.id)))
    skip = to("delivery", blocker.id, "skip")
    assert skip in links(page)

    operator.post(skip)
    assert Delivery.objects.values_list("status", "reason").get() == ("skipped", "manual")
    assert "Blocked." not in text(operator.get(to("endpoint", id)))
