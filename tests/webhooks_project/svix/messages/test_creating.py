import json
from datetime import UTC, datetime, timedelta

import pytest
from svix.api import (
    ApplicationIn,
    MessageCreateOptions,
    MessageGetOptions,
    MessageIn,
    MessagePrecheckIn,
)
from svix.api.message import message_in_raw

from deliveries.cleanup import retention
from deliveries.models import Delivery
from tests.support.svix_messages import TYPE, ids, refusal, respond, send
from webhooks.ids import EPOCH
from webhooks.models import Event, EventType, Organization
from webhooks_project.svix.models import MessageExtras, MessageTag

CONTENT = MessageGetOptions(with_content=True)


def keyed(sdk, key, **fields):
    message = MessageIn(**{"event_type": TYPE, "payload": {"n": 1}, **fields})
    return sdk.message.create("acme", message, MessageCreateOptions(True, key))


def test_a_message_reads_back_by_its_id_or_its_event_id(svix, app, endpoint):
    made = send(svix, payload={"é": [1]}, event_id="e-1", channels=["b", "a"], tags=["t/1"])
    assert (made.event_id, made.channels, made.tags) == ("e-1", ["a", "b"], ["t/1"])
    assert made.payload == {}
    assert svix.message.get(app.id, made.id) == svix.message.get("acme", "e-1") == made
    assert svix.message.get("acme", "e-1", CONTENT).payload == {"é": [1]}
    assert respond() == [made.id]
    svix.application.create(ApplicationIn(name="Other", uid="other"))
    for place in [("other", made.id), ("other", "e-1"), ("acme", "%00"), ("system", made.id)]:
        assert refusal(svix.message.get, *place) == (404, "not_found")


def test_an_event_id_is_taken_within_its_application_but_a_repeat_is_no_conflict(svix, endpoint):
    first = keyed(svix, "key", event_id="e-1", tags=["t"])
    assert keyed(svix, "key", event_id="e-1") == first
    assert keyed(svix, "key", event_type="not a name", payload={"other": 1}) == first
    assert refusal(send, svix, event_id="e-1", tags=["u"]) == (409, "conflict")
    assert [m.objects.count() for m in (Event, Delivery, MessageExtras, MessageTag)] == [1] * 4
    other = ApplicationIn(name="Other", uid="other")
    assert send(svix, "other", event_id="e-1", application=other).id != first.id


def test_an_unregistered_type_is_published_and_stays_out_of_sight(svix, api, add_endpoint):
    everything, _ = add_endpoint(), add_endpoint(events=["member.*"])
    made = send(svix, event_type="secret.launch")
    assert list(Delivery.objects.values_list("event", "endpoint")) == [(made.id, everything)]
    assert EventType.objects.get(name="secret.launch").archived
    assert api.refusal("POST", "events", api.event(type="secret.launch"))["code"] == "archived"
    assert send(svix, event_type="secret.launch").id != made.id


def test_only_our_own_route_checks_a_schema(svix, api, app):
    assert api.refusal("POST", "events", api.event({}, "member.joined"))["code"] == "schema"
    assert send(svix, event_type="member.joined", payload={}).event_type == "member.joined"


def test_an_application_is_created_only_with_a_message_that_is_accepted(svix):
    new = ApplicationIn(name="New", uid="new")
    assert refusal(send, svix, "new") == (404, "not_found")
    assert refusal(send, svix, "other", application=new) == (422, "body.application.uid")
    assert refusal(send, svix, "new", "a..b", application=new) == (422, "body.eventType")
    assert not Organization.objects.filter(name="New").exists()
    made = [send(svix, "new", application=new).id for _ in "12"]
    assert ids(svix.message.list(svix.application.get("new").id)) == made[::-1]


def test_a_scheduled_message_waits(svix, api, endpoint):
    made = send(svix, deliver_at=datetime.fromisoformat("2100-01-01"))
    assert made.deliver_at == datetime(2100, 1, 1, tzinfo=UTC)
    assert (api.get(f"events/{made.id}")["status"], respond()) == ("scheduled", [])


def test_a_raw_payload_that_is_json_is_kept_as_it_is(svix, api, app):
    made = svix.message.create("acme", message_in_raw(TYPE, ' [1.10,  "é"]\n', "application/json"))
    assert Event.objects.get().data == ' [1.10,  "é"]\n'
    assert svix.message.get("acme", made.id, CONTENT).payload == {"raw": ' [1.10,  "é"]\n'}
    assert api.get(f"events/{made.id}")["data"] == [1.1, "é"]


def test_bad_input_is_refused_by_its_field(svix, api, app, settings):
    cases = {
        "eventType": [None, "", "a b", "x" * 129, "\0", 5, "system.endpoint.disabled"],
        "payload": [None, [], "text"],
        "eventId": ["", "msg_1", "é", "x" * 257, 1],
        "channels": ["a", ["a b"], list("abcdefghijk")],
        "tags": ["a", [""], ["\0"], [1], list("abcdef")],
        "deliverAt": ["soon", []],
        "payloadRetentionHours": [0, "1", True, 24 * 31, 10**30],
        "payloadRetentionPeriod": [31, -1],
        "transformationsParams": [[], {"other": 1}, {"headers": {"content-type": "text/xml"}}],
        "transformationsParams.rawPayload": [{"rawPayload": t} for t in ("<a/>", "", "null", 1)],
        "evenId": ["e-1"],
    }
    for place, values in cases.items():
        for value in values:
            body = {"eventType": TYPE, "payload": {}, place.split(".")[0]: value}
            [error] = api.expect([422], "POST", "app/acme/msg", body)["detail"]
            assert error["loc"] == ["body", *place.split(".")], (value, error)
    for body in (b"", b"[]", b'{"eventType": '):
        assert api.expect([422], "POST", "app/acme/msg", body)["detail"][0]["loc"] == ["body"]
    both = {"payload_retention_hours": 1, "payload_retention_period": 1}
    assert refusal(send, svix, **both) == (422, "body.payloadRetentionHours")
    raw = {"transformations_params": {"rawPayload": "{}"}}
    assert refusal(send, svix, **raw) == (422, "body.payload")
    settings.WEBHOOKS_MAX_EVENT_BYTES = 100
    assert refusal(send, svix, payload={"a": "x" * 100}) == (413, "payload_too_large")
    padded = message_in_raw(TYPE, "{}" + " " * 100)
    assert refusal(svix.message.create, "acme", padded) == (413, "payload_too_large")
    assert not Event.objects.exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_body_may_be_saved_by_any_editor(svix, api, app, encoding):
    body = json.dumps({"eventType": TYPE, "payload": {"é": 1}}, indent=2, ensure_ascii=False)
    made = api.post("app/acme/msg/", body.replace("\n", "\r\n").encode(encoding))
    assert made["payload"] == {"é": 1}


@pytest.mark.parametrize("days", [30, 365])
def test_hours_outweigh_the_period_that_an_sdk_sends_unasked(svix, app, settings, days):
    settings.WEBHOOKS_RETENTION_DAYS = days
    made = send(svix, payload_retention_hours=2, payload_retention_period=90)
    assert MessageExtras.objects.get().expunge_at == made.timestamp + timedelta(hours=2)


def test_a_payload_with_its_own_retention_is_expunged_then(svix, app):
    short, longer = send(svix, payload_retention_hours=2), send(svix, payload_retention_period=1)
    usual = send(svix, payload_retention_period=90)
    assert dict(MessageExtras.objects.values_list("event_id", "expunge_at")) == {
        short.id: short.timestamp + timedelta(hours=2),
        longer.id: longer.timestamp + timedelta(days=1),
    }
    MessageExtras.objects.filter(pk=short.id).update(expunge_at=EPOCH)
    retention.prune()
    payloads = [svix.message.get("acme", m.id, CONTENT).payload for m in (short, longer, usual)]
    assert payloads == [{"expired": True}, {"n": 1}, {"n": 1}]


def test_an_event_id_and_tags_go_with_their_event(svix, api, app, settings):
    erased, expired = (send(svix, event_id=name, tags=[name]) for name in "ab")
    api.delete(f"events/{erased.id}")
    assert list(MessageTag.objects.values_list("event_id", flat=True)) == [expired.id]
    send(svix, event_id="a")
    MessageExtras.objects.create(event_id=f"msg_{0:032}", organization_id=app.id, uid="orphan")
    settings.WEBHOOKS_RETENTION_DAYS = 0
    retention.prune()
    assert [m.objects.count() for m in (Event, MessageExtras, MessageTag)] == [0, 0, 0]


def test_deleting_an_application_takes_its_event_ids_and_tags(svix, app):
    send(svix, event_id="e-1", tags=["t"])
    svix.application.delete("acme")
    assert [m.objects.count() for m in (Event, MessageExtras, MessageTag)] == [0, 0, 0]


def test_a_publish_key_does_no_more_than_on_our_own_route(svix, svix_with, app):
    publisher, known = svix_with(access="publish"), {"event_type": "webhook_test"}
    first = keyed(publisher, "own", event_id="e-1", **known)
    assert keyed(publisher, "own", event_id="e-1", **known) == first
    keyed(svix, "theirs", payload={"private": 1}, **known)
    assert refusal(keyed, publisher, "theirs", **known) == (409, "conflict")
    assert refusal(send, publisher, event_type="not.known") == (422, "body.eventType")
    assert refusal(send, publisher, event_type="member.joined")[0] == 422
    new = ApplicationIn(name="New", uid="new")
    assert refusal(send, publisher, "new", application=new, **known)[0] == 403
    assert refusal(publisher.message.get, "acme", first.id)[0] == 403
    for other in (svix_with(access="read"), svix_with(organization=app.id)):
        assert refusal(send, other, **known)[0] == 403


def test_a_precheck_says_whether_any_endpoint_listens(svix, api, add_endpoint):
    def is_active(event_type="member.joined", **fields):
        asked = MessagePrecheckIn(event_type=event_type, **fields)
        return svix.message.precheck("acme", asked).active

    endpoint = add_endpoint(events=["member.*"])
    assert (is_active(), is_active(TYPE)) == (True, False)
    Organization.objects.get(name="Acme").endpoints.update(channels=["eu"])
    assert (is_active(), is_active(channels=["eu", "us"])) == (False, True)
    api.post(f"endpoints/{endpoint}/disable")
    assert not is_active(channels=["eu"])
