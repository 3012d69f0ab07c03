"""Servers that hang, flood or speak something else, and those that may not be reached."""

import struct
import threading

import pytest

from deliveries.destinations.kafka import protocol as kafka
from deliveries.destinations.rabbitmq import protocol as amqp
from deliveries.models import Attempt
from tests.support.brokers import statuses
from tests.support.raw_servers import OK, RawServer, tls_context
from webhooks.endpoints import redaction

pytestmark = pytest.mark.slow
PASSWORD = "Zk3Qm8xT1vB7"
MANY = struct.pack(">ii", 0, 40_000) + bytes(12 * 40_000)
START = amqp.method((10, 10))


def fields(kind, server, host="127.0.0.1", **changes):
    scheme, own = {"rabbitmq": ("amqp", "exchange"), "kafka": ("kafka", "topic")}[kind]
    config = {"server_url": f"{scheme}://{host}:{server.port}", "username": "me", own: "orders"}
    return {"kind": kind, "config": config | changes, "credentials": {"password": PASSWORD}}


def saying(data, forever=False):
    return lambda peer: peer.repeat(data) if forever else (peer.send(data), peer.hang())


def response(api, data):
    return struct.pack(">ii", len(data) + 4, api[0]) + data


def acting_as_kafka(respond):
    """`respond` is given the key and the body of each request after the handshake."""

    def behave(peer):
        while size := int.from_bytes(peer.file.read(4)):
            request = peer.file.read(size)
            key = int.from_bytes(request[:2])
            data = bytes(6) if key == kafka.HANDSHAKE[0] else respond(key, request[18:])
            peer.send(response([key], data))

    return behave


@pytest.mark.parametrize(
    ("kind", "behave", "words"),
    [
        ("rabbitmq", saying(OK), "does not speak AMQP"),
        ("rabbitmq", saying(b"AMQP\0\1\0\0"), "does not speak AMQP"),
        ("rabbitmq", saying(b"\1\0\0\xff\xff\xff\xff"), "does not speak AMQP"),
        ("rabbitmq", saying(START + amqp.method((10, 30))), "does not speak AMQP"),
        ("rabbitmq", saying(amqp.frame(8, 0, b"") * 200), "sent too much"),
        ("rabbitmq", saying(amqp.method((10, 50), "Bs", 403, f"\0{PASSWORD}")), "(403 ****)"),
        ("rabbitmq", saying(amqp.frame(8, 0, bytes(100_000)), forever=True), "sent too much"),
        ("rabbitmq", saying(amqp.method((10, 50), "Bs", 530, b"caf\xc3")), "(530 caf\ufffd)"),
        ("kafka", saying(response(kafka.HANDSHAKE, bytes(5000))), "does not speak Kafka"),
        ("kafka", acting_as_kafka(lambda key, body: MANY if key == 3 else bytes(8)), "At most 512"),
        ("kafka", saying(OK), "does not speak Kafka"),
        ("kafka", saying(response(kafka.HANDSHAKE, b"\0\0\x7f\xff\xff\xff")), "does not speak"),
        ("kafka", saying(response(kafka.HANDSHAKE, b"\0\x21\0\0\0\1\0\6GSSAPI")), "offers GSSAPI"),
    ],
)
def test_an_odd_server_fails_the_attempt_with_a_cause(api, worker, kind, behave, words):
    with RawServer(behave) as server:
        api.post("endpoints", fields(kind, server))
        api.publish()
        worker.work()
    assert statuses() == ["pending"] and words in Attempt.objects.get().error_detail


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        (b",s=c2FsdA==,i=999999999", "not one of Kafka's"),
        (b",s=c=Fs,i=4096", "not one of Kafka's"),
        (b",s=c2FsdA==,i=4096", "did not prove"),
    ],
)
def test_a_scram_server_cannot_stall_the_worker_or_skip_its_proof(api, worker, rest, words):
    def respond(key, body):
        challenge = b"r=" + body.rpartition(b"r=")[2] + rest
        return bytes(4) + struct.pack(">i", len(challenge)) + challenge

    with RawServer(acting_as_kafka(respond)) as server:
        api.post("endpoints", fields("kafka", server, sasl_mechanism="SCRAM-SHA-256"))
        api.publish()
        worker.work()
    assert words in Attempt.objects.get().error_detail


def test_a_partition_that_has_moved_is_followed_and_a_quota_pauses(api, worker):
    asked, codes = [], [6, 0]

    def respond(key, body):
        asked.append(key)
        if key == kafka.METADATA[0]:
            brokers = struct.pack(">iiih9sihh", 0, 1, 7, 9, b"127.0.0.1", server.port, -1, -1)
            return brokers + struct.pack(">iihhbihiiii", 7, 1, 0, 0, 0, 1, 0, 0, 7, 0, 0)
        if key == kafka.PRODUCE[0]:
            return struct.pack(">ihiihqqqi", 1, 0, 1, 0, codes.pop(0), 41, 0, 0, 2500)
        return bytes(8)

    with RawServer(acting_as_kafka(respond)) as server:
        api.post("endpoints", fields("kafka", server))
        api.publish()
        worker.start()
        worker.run_until(lambda: worker.outcomes)
    [(_, sent)] = worker.outcomes
    assert (asked, sent.reply.body, sent.pause) == ([36, 3, 0, 3, 0], "partition 0, offset 41", 2.5)


@pytest.mark.parametrize("kind", ["rabbitmq", "kafka"])
def test_a_broker_that_hangs_delays_nobody(api, worker, receiver, kind):
    let_go = threading.Event()
    with RawServer(lambda peer: let_go.wait(60)) as server:
        api.post("endpoints", fields(kind, server) | {"timeout_seconds": 30})
        api.publish()
        worker.start()
        worker.client.loop.step(block=False)
        api.endpoint(receiver.hook())
        api.publish()
        worker.start()
        worker.run_until(lambda: worker.outcomes)
        assert [outcome.result.reply.status_code for outcome in worker.outcomes] == [200]
        let_go.set()
        worker.run_until(lambda: len(worker.outcomes) == 3)
    assert [outcome.result.reply.error for outcome in worker.outcomes[1:]] == ["connect"] * 2


@pytest.mark.parametrize("kind", ["rabbitmq", "kafka"])
@pytest.mark.parametrize("setting", ["ALLOWED_NETWORKS", "ALLOW_HTTP"])
def test_the_address_guard_applies(api, worker, settings, kind, setting):
    with RawServer(saying(OK)) as server:
        api.post("endpoints", fields(kind, server, "localhost"))
        setattr(settings, f"WEBHOOKS_{setting}", [] if "NETWORKS" in setting else False)
        api.publish()
        worker.work()
    attempt = Attempt.objects.get()
    assert (attempt.error, server.connections) == ("blocked", 0)
    assert redaction.for_customer("blocked", attempt.error_detail).endswith("only with TLS.")


def test_tls_does_not_announce_http(api, worker, authority):
    chosen, context = [], tls_context(authority.issue_cert("127.0.0.1"))
    context.set_alpn_protocols(["http/1.1"])
    with RawServer(lambda peer: chosen.append(peer.link.selected_alpn_protocol()), context) as own:
        url, pem = f"amqps://127.0.0.1:{own.port}", authority.cert_pem.bytes().decode()
        api.post("endpoints", fields("rabbitmq", own, server_url=url, ca_certificate=pem))
        api.endpoint(own.url, ca_certificate=pem)
        api.publish()
        worker.work()
    assert set(chosen) == {None, "http/1.1"}
