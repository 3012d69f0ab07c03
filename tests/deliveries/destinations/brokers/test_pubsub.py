"""Against Google's emulator, and against a stub for the tokens and errors that it lacks."""

import base64
import json

import pytest
import time_machine
from standardwebhooks import Webhook

from deliveries.destinations.pubsub import accounts
from deliveries.models import Attempt, Delivery, Lane
from tests.support import pubsub
from tests.support.brokers import consumer_of_guide, last_attempts, publish_all, statuses
from tests.support.pages import everything_stored
from tests.support.pubsub import error, fields
from tests.support.raw_servers import OK, RawServer, always
from tests.support.scripts import script

pytestmark = pytest.mark.slow


def on_emulator(test):
    return pytest.mark.pubsub_emulator(pytest.mark.xdist_group("pubsub")(test))


@pytest.fixture(scope="session")
def emulator():
    with pubsub.Emulator() as emulator:
        yield emulator


@pytest.fixture
def stub():
    with pubsub.Stub() as stub:
        yield stub


def number(message):
    return json.loads(base64.b64decode(message["data"]))["data"]["n"]


@on_emulator
def test_a_backlog_is_stored_signed_and_in_order(api, worker, emulator):
    for topic, is_ordered, count in (("any%+order", False, 150), ("ordered", True, 10)):
        emulator.create(topic)
        made = api.post("endpoints", fields(emulator.url, topic, ordered=is_ordered))
        publish_all(api, range(count), endpoint_ids=[made["id"]])
        worker.work()
        messages = emulator.pull(topic, count)
        assert (list if is_ordered else sorted)(map(number, messages)) == list(range(count))
        for each in messages:
            Webhook(made["secret"]).verify(base64.b64decode(each["data"]), each["attributes"])
            assert each.get("orderingKey") == (made["id"] if is_ordered else None)
        logged = [json.loads(a.response_body) for a in last_attempts(endpoint=made["id"])]
        assert {each["messageIds"][0] for each in logged} == {m["messageId"] for m in messages}


@on_emulator
def test_a_missing_topic_is_retried(api, worker, emulator):
    api.post("endpoints", fields(emulator.url, "missing"))
    api.publish()
    worker.work()
    assert statuses() == ["pending"]
    assert "(NOT_FOUND: Topic not found). Create the topic" in Attempt.objects.get().error_detail


@on_emulator
def test_the_guides_consumer_handles_only_what_is_signed(
    api, worker, emulator, client, settings, tmp_path
):
    subscription = emulator.create("guide")
    api.post("endpoints", fields(emulator.url, "guide"))
    api.publish({"n": "by another secret"})
    worker.work()
    secret = api.post("endpoints", fields(emulator.url, "guide"))["secret"]
    api.publish({"n": "é"})
    worker.work()
    call, log = f"consume_pubsub({subscription!r}, {secret!r})", tmp_path / "log"
    local = {"PUBSUB_EMULATOR_HOST": emulator.address, "no_grpc_proxy": "127.0.0.1"}
    with consumer_of_guide(client, settings, "pubsub", call, log, **local) as handled:
        assert [json.loads(body)["data"] for body in handled(1)] == [{"n": "é"}]


def test_a_token_is_the_one_that_googles_library_makes():
    from google.auth import jwt

    file = pubsub.key_file()
    theirs = jwt.Credentials.from_service_account_info(file, audience=accounts.AUDIENCE)
    with time_machine.travel(1_800_000_000, tick=False):
        theirs.refresh(None)
    with time_machine.travel(1_800_000_000 + accounts.BACKDATED, tick=False):
        assert accounts.new_token(accounts.clean(file)).value == theirs.token.decode()


def test_calls_share_a_token_and_no_token_server_is_asked(api, worker, stub):
    with RawServer(always(OK)) as token_server:
        key = {"service_account_json": pubsub.key_file(token_uri=token_server.url)}
        api.post("endpoints", fields(stub.url) | {"credentials": key})
        for _ in range(2):
            publish_all(api, range(5))
            worker.work()
    assert list(map(len, stub.calls)) == [5, 5] and set(statuses()) == {"succeeded"}
    assert (len(worker.client.tokens), token_server.connections) == (1, 0)


@pytest.mark.parametrize(
    ("response", "status", "is_slowed", "words"),
    [
        (error(429, "RESOURCE_EXHAUSTED", "Quota"), "pending", True, "EXHAUSTED: Quota). Raise"),
        (error(403, "PERMISSION_DENIED", "No"), "pending", False, "DENIED: No). Give the account"),
        (error(400, "FAILED_PRECONDITION", "Billing"), "pending", False, "project's billing"),
        (error(400, "INVALID_ARGUMENT", "Schema"), "failed", False, "ARGUMENT: Schema). If the"),
        (error(503, "UNAVAILABLE", "Later"), "pending", False, "(UNAVAILABLE: Later)."),
        ((413, b"<title>Too large</title>"), "failed", False, "HTTP 413"),
        ((410, {"error": "gone"}), "pending", False, "HTTP 410"),
        ((200, {"messageIds": []}), "pending", False, "without an ID for each message"),
        ((200, b"Welcome"), "pending", False, "without an ID for each message"),
    ],
)
def test_each_response_has_its_meaning(api, worker, stub, response, status, is_slowed, words):
    stub.behave = lambda messages: response
    api.post("endpoints", fields(stub.url))
    api.publish()
    worker.work()
    assert statuses() == [status] and words in Attempt.objects.get().error_detail
    assert (Lane.objects.get().width == 1) == is_slowed


def test_a_refused_token_is_dropped_and_masked(api, worker, stub):
    key = {"service_account_json": pubsub.key_file(private_key_id="deleted")}
    api.post("endpoints", fields(stub.url) | {"credentials": key})
    api.publish()
    worker.work()
    assert "credentials: ****). The key may be deleted" in Attempt.objects.get().error_detail
    assert stub.tokens[0][-40:] not in str(everything_stored()) and not len(worker.client.tokens)


def test_a_message_that_is_invalid_or_cannot_fit_fails_alone(api, worker, stub):
    stored = []

    def behave(messages):
        if 5 in map(number, messages):
            return error(400, "INVALID_ARGUMENT", "Message failed schema validation")
        return stored.extend(map(number, messages))

    stub.behave = behave
    unfit = "if (w.payload.data.n == 2) w.headers['X-Long'] = 'x'.repeat(1025);"
    api.post("endpoints", fields(stub.url, transformation=script(unfit)))
    publish_all(api, range(8))
    worker.work()
    assert stored == [0, 1, 3, 4, 6, 7] and Delivery.objects.filter(reason="refused").count() == 2
    assert "X-Long is longer" in last_attempts()[2].error_detail
