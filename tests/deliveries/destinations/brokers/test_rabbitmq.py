"""Against a real RabbitMQ, over TLS. Messages are read back with pika."""

import json
import uuid

import pytest
import trustme
from standardwebhooks import Webhook

from deliveries.models import Attempt, Delivery, Lane
from deliveries.outbound import sockets
from tests.support.brokers import Worker, consumer_of_guide, last_attempts, publish_all, statuses
from tests.support.pages import text
from tests.support.rabbitmq import MAX_MESSAGE, PASSWORD, USER, RabbitMq
from tests.support.raw_servers import RawServer, proxy_to
from tests.support.relay import Relay
from tests.support.waiting import wait_for

pytestmark = [pytest.mark.rabbitmq, pytest.mark.xdist_group("rabbitmq")]


@pytest.fixture(scope="session")
def broker(authority):
    with RabbitMq(authority) as broker:
        yield broker


@pytest.fixture
def queue(broker):
    broker.declare(name := uuid.uuid4().hex)
    return name


@pytest.fixture
def fields(broker, queue):
    def fields(password=PASSWORD, client_certificate="", **changes):
        config = {"server_url": broker.url, "username": USER, "routing_key": queue}
        config["ca_certificate"] = broker.authority.cert_pem.bytes().decode()
        credentials = {"password": password, "client_certificate": client_certificate}
        return {"kind": "rabbitmq", "config": config | changes, "credentials": credentials}

    return fields


def numbers(messages):
    return [json.loads(body)["data"]["n"] for _, _, body in messages]


def test_a_backlog_is_stored_signed_and_persistent_over_few_connections(
    api, worker, broker, queue, fields, operator, to
):
    with Relay(broker.tls_port) as relay:
        links = set()
        relay.on_request = lambda link, chunk: links.add(link)
        url = broker.url.replace(str(broker.tls_port), str(relay.port))
        made = api.post("endpoints", fields(server_url=url))
        values = [*range(600), "é\u2028" * 15_000]
        publish_all(api, values)
        worker.work()
    assert set(statuses()) == {"succeeded"} and len(links) <= 4
    messages = broker.drain(queue)
    assert sorted(map(str, numbers(messages))) == sorted(map(str, values))
    for _, properties, body in messages:
        Webhook(made["secret"]).verify(body, properties.headers)
        facts = properties.delivery_mode, properties.content_type, properties.type
        assert facts == (2, "application/json", "webhook_test")
    page = text(operator.get(to("delivery", Delivery.objects.first().id)))
    assert "basic.ack" in page and url in page
    assert "POST" not in page and "No response" not in page and "None" not in page


def test_an_ordered_endpoint_keeps_its_order_and_a_retry_by_hand_has_a_new_id(
    api, worker, broker, queue, fields
):
    api.post("endpoints", fields() | {"ordered": True})
    publish_all(api, range(10))
    worker.work()
    api.post(f"deliveries/{api.deliveries()[0]['id']}/retry")
    worker.work()
    messages = broker.drain(queue)
    assert numbers(messages) == [*range(10), 0]
    assert len({properties.message_id for _, properties, _ in messages}) == 11


@pytest.mark.parametrize(
    ("change", "error", "words", "advice"),
    [
        ({"password": "wrong-password"}, "status", "403 ACCESS_REFUSED", "Check the user name"),
        ({"server_url": "/closed"}, "status", "530 NOT_ALLOWED", "virtual host exists"),
        ({"server_url": "/missing"}, "status", "530 NOT_ALLOWED", "virtual host exists"),
        ({"exchange": "open-missing"}, "status", "404 NOT_FOUND", "Declare the exchange"),
        ({"exchange": "private"}, "status", "403 ACCESS_REFUSED", "write permission"),
        ({"exchange": "amq.direct"}, "status", "312 NO_ROUTE", "Bind a queue"),
        ({"routing_key": "missing"}, "status", "312 NO_ROUTE", "Declare the queue 'missing'"),
        ({"ca_certificate": ""}, "tls", "certificate was refused", ""),
    ],
)
def test_a_fault_that_can_be_repaired_is_retried_and_explained(
    api, worker, broker, queue, fields, change, error, words, advice
):
    if path := change.get("server_url"):
        change = {"server_url": broker.url.replace("/shop%2Feu", path)}
    id = api.post("endpoints", fields(**change))["id"]
    publish_all(api, range(3))
    worker.work()
    assert statuses() == ["pending"] * 3
    for attempt in last_attempts():
        assert attempt.error == error
        assert words in attempt.error_detail and advice in attempt.error_detail
    api.patch(f"endpoints/{id}", fields())
    for delivery in api.deliveries():
        api.post(f"deliveries/{delivery['id']}/retry")
    worker.work()
    assert sorted(numbers(broker.drain(queue))) == [0, 1, 2]


@pytest.mark.parametrize("exchange", ["amq.direct", "amq.topic"])
def test_a_type_that_is_unrouted_or_forbidden_holds_back_and_repeats_no_other(
    api, worker, broker, queue, fields, exchange
):
    broker.declare(queue, (exchange, "webhook_test"))
    api.post("event-types", {"name": "other.type"})
    # This profile's signature is too long for its length to be read as ASCII.
    api.post(
        "endpoints", fields(exchange=exchange, routing_key="") | {"profile": "standard-ed25519"}
    )
    types = ["webhook_test", "webhook_test", "other.type", "webhook_test"]
    api.post("events/batch", {"events": [api.event({"n": n}, t) for n, t in enumerate(types)]})
    worker.work()
    assert statuses() == ["succeeded", "succeeded", "pending", "succeeded"]
    assert numbers(broker.drain(queue)) == [0, 1, 3]
    assert "'other.type'" in last_attempts()[2].error_detail


def test_a_message_that_is_too_large_fails_alone_and_nothing_is_repeated(
    api, worker, broker, queue, fields
):
    api.post("endpoints", fields())
    publish_all(api, [0, 1, "x" * MAX_MESSAGE, 3, 4])
    worker.work()
    assert statuses() == ["succeeded", "succeeded", "failed", "succeeded", "succeeded"]
    assert sorted(numbers(broker.drain(queue))) == [0, 1, 3, 4]
    [refused] = last_attempts(reason="refused")
    assert "406 PRECONDITION_FAILED - message size" in refused.error_detail


def test_a_returned_body_does_not_count_as_a_flood(api, worker, fields, monkeypatch):
    monkeypatch.setattr(sockets, "MAX_BYTES", 20_000)
    api.post("endpoints", fields(routing_key="missing"))
    api.publish({"n": "x" * 200_000})
    worker.work()
    assert "312 NO_ROUTE" in Attempt.objects.get().error_detail


def test_a_full_queue_slows_the_endpoint_down(api, worker, broker, fields):
    broker.declare("small", **{"x-max-length": 1, "x-overflow": "reject-publish"})
    api.post("endpoints", fields(routing_key="small"))
    for n in range(2):
        api.publish({"n": n})
        worker.work()
    assert statuses() == ["succeeded", "pending"] and Lane.objects.get().width == 1
    assert "(basic.nack). A queue is full" in last_attempts()[1].error_detail


def test_a_client_certificate_is_shown(api, worker, broker, queue, fields):
    for issuer in (broker.authority, trustme.CA()):
        pem = issuer.issue_cert("sender.test").private_key_and_cert_chain_pem.bytes().decode()
        api.post("endpoints", fields(client_certificate=pem))
    api.publish()
    worker.work()
    assert sorted(statuses()) == ["pending", "succeeded"] and len(broker.drain(queue)) == 1


@pytest.mark.parametrize("scheme", ["amqp", "amqps"])
def test_it_goes_through_the_proxy(api, settings, broker, queue, fields, scheme):
    port = broker.tls_port if scheme == "amqps" else broker.port
    change = {"server_url": f"{scheme}://127.0.0.1:{port}/shop%2Feu"}
    api.post("endpoints", fields(**change, **{"ca_certificate": ""} if scheme == "amqp" else {}))
    api.publish()
    with RawServer(proxy_to(port)) as proxy:
        settings.WEBHOOKS_PROXY = proxy.url
        Worker().work()
    assert proxy.requests[0].startswith(f"CONNECT 127.0.0.1:{port} ")
    assert numbers(broker.drain(queue)) == [1]


def test_a_connection_is_replaced_without_a_failure_and_ends_politely(
    api, worker, broker, queue, fields, settings
):
    with Relay(broker.port) as relay:
        url, chunks, kept = f"amqp://127.0.0.1:{relay.port}/shop%2Feu", [], set()
        api.post("endpoints", fields(server_url=url, ca_certificate=""))
        relay.on_request = lambda link, chunk: kept.add(link)
        api.publish({"n": 0})
        worker.work()
        relay.on_request = lambda link, chunk: link in kept and link.cut()
        api.publish({"n": 1})
        worker.work()
        relay.on_request = lambda link, chunk: chunks.append(chunk)
        settings.WEBHOOKS_IDLE_CONNECTION_SECONDS = 0.001
        api.publish({"n": 2})
        worker.work()
        wait_for(lambda: any(b"\0\x0a\0\x32\0\xc8" in each for each in chunks), what="a close")
    assert [each.error for each in Attempt.objects.all()] == [""] * 3
    assert numbers(broker.drain(queue)) == [0, 1, 2]


def test_a_blocked_broker_is_explained_and_delays_nobody(api, worker, broker, fields, receiver):
    api.post("endpoints", fields() | {"timeout_seconds": 3})
    hook = receiver.hook()
    api.endpoint(hook)
    api.publish()
    broker.control("set_vm_memory_high_watermark", "0")
    try:
        worker.start()
        worker.run_until(lambda: len(worker.outcomes) == 2)
    finally:
        broker.control("set_vm_memory_high_watermark", "0.4")
    other, blocked = (outcome.result for outcome in worker.outcomes)
    assert other.reply.status_code == 200 and blocked.pause == 30
    assert "blocks publishers (low on memory). Free some" in blocked.reply.detail


def test_the_guides_consumer_handles_only_what_is_signed(
    api, worker, broker, queue, fields, client, settings, tmp_path
):
    api.post("endpoints", fields())
    api.publish({"n": "by another secret"})
    worker.work()
    secret = api.post("endpoints", fields())["secret"]
    api.publish({"n": "é"})
    worker.work()
    call = f"consume_rabbitmq({broker.owners_url!r}, {queue!r}, {secret!r})"
    with consumer_of_guide(client, settings, "rabbitmq", call, tmp_path / "log") as handled:
        assert [json.loads(body)["data"] for body in handled(1)] == [{"n": "é"}]


def test_nothing_is_lost_when_the_broker_is_killed_mid_send(live, broker, queue, fields):
    sent = []

    def kill_part_way(link, chunk):
        sent.append(len(chunk))
        if sum(sent) > 20_000:
            relay.on_request = lambda link, chunk: None
            broker.process.kill()

    with Relay(broker.tls_port) as relay:
        url = broker.url.replace(str(broker.tls_port), str(relay.port))
        others = {"organization": live.organization, "retry_schedule": [1] * 30}
        id = live.post("endpoints", fields(server_url=url) | others)["id"]
        publish_all(live, range(200))
        live.settled()
        relay.on_request = kill_part_way
        publish_all(live, range(200, 400))
        wait_for(lambda: live.get(f"endpoints/{id}")["last_error"], what="a failure")
        live.post(f"endpoints/{id}/pause")
        broker.restart()
        live.post(f"endpoints/{id}/resume")
        assert {each["status"] for each in live.settled()} == {"succeeded"}
    assert set(numbers(broker.drain(queue))) == set(range(400))
