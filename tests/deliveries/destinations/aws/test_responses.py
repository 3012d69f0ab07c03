"""What moto never does: throttling, failures of single entries, and responses unlike AWS's."""

import io
import json

import pytest
from django.core.management import call_command

from deliveries.destinations import Verdict
from deliveries.outbound import replies
from tests.support import aws
from tests.support.pages import everything_stored, text
from tests.support.scripts import script
from tests.support.verification import work
from webhooks.endpoints import kinds

STORED, RETRY, SLOW, REFUSED = Verdict.DELIVERED, Verdict.RETRY, Verdict.SLOW_DOWN, Verdict.REFUSED


def reply_of(status, body):
    content = (body if isinstance(body, str) else json.dumps(body)).encode()
    reply = replies.of_answer(status, {}, content)
    reply.whole = replies.Whole({}, content)
    return reply


@pytest.mark.parametrize("protocol", ["json", "xml"])
@pytest.mark.parametrize(
    ("status", "code", "words", "verdict", "advice"),
    [
        (400, "ThrottlingException", "Rate exceeded", SLOW, "raise the quota"),
        (403, "RequestThrottled", "", SLOW, "raise the quota"),
        (400, "KmsThrottled", "", SLOW, "raise the quota"),
        (503, "SlowDown", "Reduce your request rate.", SLOW, "raise the quota"),
        (400, "KMSAccessDenied", "", RETRY, "kms:GenerateDataKey"),
        (400, "QueueDoesNotExist", "No such queue", RETRY, "Create the queue"),
        (410, "NotFound", "", RETRY, "Create the queue"),
        (403, "AccessDenied", "Not authorized", RETRY, "Allow sqs:SendMessage on the queue"),
        (301, "PermanentRedirect", "", RETRY, "Correct the region"),
        (403, "RequestTimeTooSkewed", "", RETRY, "clock"),
        (400, "InvalidParameter", "Invalid parameter: TopicArn", RETRY, ""),
        (400, "InvalidParameter", "Invalid parameter: Message too long", REFUSED, "too large"),
        (400, "ValidationException", "Total size of the entries is over the limit", REFUSED, ""),
        (400, "MetadataTooLarge", "", REFUSED, "too large"),
        (413, "Unheard", "", REFUSED, ""),
        (500, "InternalFailure", "", RETRY, ""),
    ],
)
def test_the_code_decides_and_the_status_does_not(protocol, status, code, words, verdict, advice):
    body = {
        "json": {"__type": f"com.amazonaws.sqs#{code}", "message": words},
        "xml": f'<A xmlns="a:b"><Error><Code>{code}</Code><Message>{words}</Message></Error></A>',
    }
    result = kinds.get("sqs").judge.of_failed_call(reply_of(status, body[protocol]))
    assert result.verdict is verdict
    assert all(each in result.reply.detail for each in (f"HTTP {status}", code, words, advice))


def verdicts(kind, body, count):
    kind, reply = kinds.get(kind), reply_of(200, body)
    return [kind.judge.of_entry(reply, each).verdict for each in kind.read(reply, count)]


def test_each_entry_under_a_200_has_its_own_verdict():
    failed = [{"Id": "2", "Code": "InternalError"}, {"Id": "0", "Code": "InvalidMessageContents"}]
    body = {"Successful": [{"Id": "1", "MessageId": "m"}], "Failed": failed}
    assert verdicts("sqs", body, 4) == [REFUSED, STORED, RETRY, RETRY]
    body = """<R xmlns="a:b"><Failed><member><Id>0</Id><Code>Throttled</Code></member></Failed>
        <Successful><member><Id>1</Id><MessageId>m</MessageId></member></Successful></R>"""
    assert verdicts("sns", body, 3) == [SLOW, STORED, RETRY]
    body = {"Entries": [{"EventId": "e"}, {"ErrorCode": "MalformedDetail"}, {}]}
    assert verdicts("eventbridge", body, 3) == [STORED, REFUSED, RETRY]
    throttled = {"ErrorCode": "ProvisionedThroughputExceededException"}
    body = {"Records": [throttled, {"SequenceNumber": "1"}]}
    assert verdicts("kinesis", body, 2) == [SLOW, STORED]
    assert verdicts("kinesis", body, 3) == [RETRY] * 3


@pytest.mark.parametrize("kind", aws.CONFIGS)
def test_a_200_from_something_else_is_not_a_delivery(kind):
    odd = [dict.fromkeys(("Successful", "Entries", "Records"), v) for v in (1, [1], [{"Id": []}])]
    entity = '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'
    for body in ("", "ok", "<html>", "[" * 9000, "<a>" * 5000 + "</a>" * 5000, entity, [], *odd):
        assert verdicts(kind, body, 1) == [RETRY]
        assert kinds.get(kind).judge.of_failed_call(reply_of(400, body)).verdict is RETRY


def test_a_backlog_goes_in_calls_of_ten_and_a_failed_entry_is_explained(
    api, receiver, operator, to
):
    def all_but_one(arrival):
        _, *stored = json.loads(aws.stores_all(arrival)[2])["Successful"]
        failed = {"Id": "0", "Code": "InternalError", "Message": "Try again."}
        return 200, {}, json.dumps({"Successful": stored, "Failed": [failed]}).encode()

    hook = receiver.hook(all_but_one, aws.stores_all)
    api.post("endpoints", aws.fields("sqs", hook))
    api.publish_many(20)
    work()
    assert [len(each.json["Entries"]) for each in hook.arrivals] == [10, 10]
    [waiting] = api.deliveries(status="pending")
    page = text(operator.get(to("delivery", waiting["id"])))
    assert "The message was not stored. HTTP 200" in page and "InternalError: Try again." in page


def test_a_call_that_is_too_large_is_split(api, receiver):
    def two_at_most(arrival):
        is_over = len(arrival.json["Entries"]) > 2
        return (
            (400, {}, b'{"__type": "BatchRequestTooLong"}') if is_over else aws.stores_all(arrival)
        )

    api.post("endpoints", aws.fields("sqs", receiver.hook(two_at_most)))
    api.publish_many(5)
    work()
    assert {(d["status"], d["attempt_count"]) for d in api.deliveries()} == {("succeeded", 1)}


@pytest.mark.parametrize(("added", "attributes"), [(7, 10), (8, None)])
def test_headers_that_no_signature_needs_make_room_for_a_scripts(api, receiver, added, attributes):
    hook, adding = (
        receiver.hook(aws.stores_all),
        "for (let n = 0; n < %d; n++) w.headers['a' + n] = 'b';",
    )
    api.post("endpoints", aws.fields("sqs", hook) | {"transformation": script(adding % added)})
    api.publish()
    work()
    if attributes:
        names = hook.arrivals[0].json["Entries"][0]["MessageAttributes"]
        assert len(names) == attributes and "webhook-signature" in names
    else:
        assert (hook.arrivals, api.deliveries()[0]["reason"]) == ([], "refused")


def test_the_key_survives_a_rotation_and_is_stored_nowhere_in_the_clear(api, receiver, settings):
    hook = receiver.hook(lambda arrival: (403, {}, f"{arrival.headers} {aws.KEY}".encode()))
    made = api.post("endpoints", aws.fields("s3", hook))
    assert made["credentials"] == dict.fromkeys(aws.KEY, "****")
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new", *settings.WEBHOOKS_ENCRYPTION_KEYS]
    call_command("rotate_encryption_keys", stdout=io.StringIO())
    settings.WEBHOOKS_ENCRYPTION_KEYS = ["new"]
    api.publish()
    work()
    assert aws.KEY["access_key_id"] in hook.arrivals[0].headers["authorization"]
    assert not any(each in str(everything_stored()) for each in aws.KEY.values())


def test_the_log_shows_that_an_object_was_put(api, receiver, operator, to):
    api.post("endpoints", aws.fields("s3", receiver.hook((200, {"ETag": '"a"'}, b""))))
    api.publish()
    work()
    [stored] = api.deliveries(status="succeeded")
    assert "PUT http" in text(operator.get(to("delivery", stored["id"])))


def test_the_address_guard_applies(api, receiver, settings):
    hook = receiver.hook()
    for kind in aws.CONFIGS:
        api.post("endpoints", aws.fields(kind, hook))
    settings.WEBHOOKS_ALLOWED_NETWORKS = []
    api.publish()
    work()
    assert [each["error"] for each in api.deliveries()] == ["blocked"] * 5 and not hook.arrivals
