"""Against a real Apache Kafka, with TLS and SASL. Records are read back with kafka-python."""

import json

import pytest
from standardwebhooks import Webhook

from deliveries.models import Attempt
from tests.support.brokers import Worker, consumer_of_guide, last_attempts, publish_all, statuses
from tests.support.kafka_broker import PASSWORD, STRANGER, USER, KafkaBroker
from tests.support.raw_servers import RawServer, proxy_to

pytestmark = [
    pytest.mark.kafka,
    pytest.mark.xdist_group("kafka"),
    pytest.mark.filterwarnings("ignore:(read|open)_text is deprecated"),  # In kafka-python
]
MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")
TOPICS = {name: {} for name in (*MECHANISMS, "ordered", "proxied", "guide", "unused")}
TOPICS |= {"small": {"max.message.bytes": "5000"}, "compacted": {"cleanup.policy": "compact"}}


@pytest.fixture(scope="session")
def broker(authority):
    with KafkaBroker(authority) as broker:
        broker.create(TOPICS)
        yield broker


@pytest.fixture
def fields(broker):
    def fields(topic="unused", password=PASSWORD, **changes):
        config = {"server_url": f"127.0.0.1:{broker.port}", "username": USER, "topic": topic}
        config["ca_certificate"] = broker.authority.cert_pem.bytes().decode()
        return {"kind": "kafka", "config": config | changes, "credentials": {"password": password}}

    return fields


def numbers(records):
    return [json.loads(record.value)["data"]["n"] for record in records]


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_a_backlog_is_stored_and_signed(api, worker, broker, fields, mechanism):
    made = api.post("endpoints", fields(mechanism, sasl_mechanism=mechanism))
    values = [*range(150), "é" * 100_000]
    publish_all(api, values)
    worker.work()
    assert set(statuses()) == {"succeeded"}
    records = broker.read(mechanism)
    assert sorted(map(str, numbers(records))) == sorted(map(str, values))
    for record in records:
        Webhook(made["secret"]).verify(record.value, {n: v.decode() for n, v in record.headers})
    places = {f"partition {each.partition}, offset {each.offset}" for each in records}
    assert {each.response_body for each in Attempt.objects.all()} == places


def test_an_ordered_endpoint_keeps_to_one_partition_on_any_worker(api, broker, fields):
    id = api.post("endpoints", fields("ordered") | {"ordered": True})["id"]
    for start in range(0, 12, 3):
        publish_all(api, range(start, start + 3))
        Worker().work()
    records = broker.read("ordered")
    assert numbers(records) == list(range(12))
    assert {(each.key, each.partition) for each in records} == {(id.encode(), records[0].partition)}


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({"password": "wrong-password"}, "pending", "(SASL_AUTHENTICATION_FAILED: Authentication"),
        ({"password": "wrong-password", "sasl_mechanism": "SCRAM-SHA-512"}, "pending", "Check the"),
        ({"topic": "missing"}, "pending", "(UNKNOWN_TOPIC_OR_PARTITION). Create the topic"),
        ({"username": STRANGER}, "pending", "(TOPIC_AUTHORIZATION_FAILED). Give the user"),
        ({"topic": "compacted"}, "failed", "(INVALID_RECORD). Use a topic that is not compacted"),
        ({"ca_certificate": ""}, "pending", "certificate was refused"),
    ],
)
def test_a_refusal_is_explained(api, worker, fields, change, status, words):
    api.post("endpoints", fields(**change))
    publish_all(api, range(2))
    worker.work()
    assert statuses() == [status] * 2
    assert all(words in each.error_detail for each in last_attempts())


def test_a_record_that_is_too_large_fails_alone(api, worker, broker, fields):
    api.post("endpoints", fields("small"))
    publish_all(api, [*range(30), "x" * 5000, 30])
    worker.work()
    assert statuses() == ["succeeded"] * 30 + ["failed", "succeeded"]
    assert sorted(numbers(broker.read("small"))) == list(range(31))
    assert "MESSAGE_TOO_LARGE" in last_attempts(reason="refused")[0].error_detail


@pytest.mark.loopback_range
def test_an_advertised_address_passes_the_guard(api, worker, broker, fields, settings):
    settings.WEBHOOKS_ALLOWED_NETWORKS = ["127.0.0.1/32"]
    api.post("endpoints", fields(server_url=f"127.0.0.1:{broker.misleading_port}"))
    with RawServer(lambda peer: None, host="127.0.0.2", port=broker.misleading_port) as inside:
        api.publish()
        worker.work()
        assert (Attempt.objects.get().error, inside.connections) == ("blocked", 0)
        settings.WEBHOOKS_ALLOWED_NETWORKS = ["127.0.0.0/8"]
        api.publish()
        worker.work()
        assert inside.connections == 1
    assert f"leader, 127.0.0.2:{broker.misleading_port}." in last_attempts()[1].error_detail


def test_it_goes_through_the_proxy_and_keeps_its_connection(api, settings, broker, fields):
    api.post("endpoints", fields("proxied"))
    with RawServer(proxy_to(broker.port)) as proxy:
        settings.WEBHOOKS_PROXY = proxy.url
        worker = Worker()
        for n in range(3):
            api.publish({"n": n})
            worker.work()
    assert proxy.connections == 1 and sorted(numbers(broker.read("proxied"))) == [0, 1, 2]


def test_the_guides_consumer_handles_only_what_is_signed(
    api, worker, broker, fields, client, settings, tmp_path
):
    api.post("endpoints", fields("guide"))
    api.publish({"n": "by another secret"})
    worker.work()
    secret = api.post("endpoints", fields("guide"))["secret"]
    api.publish({"n": "é"})
    worker.work()
    call = f"consume_kafka('guide', {broker.options | {'group_id': 'guide'}}, {secret!r})"
    with consumer_of_guide(client, settings, "kafka", call, tmp_path / "log") as handled:
        assert [json.loads(body)["data"] for body in handled(1)] == [{"n": "é"}]
