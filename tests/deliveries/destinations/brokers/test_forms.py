"""Setting up the endpoints of Pub/Sub, RabbitMQ and Kafka."""

import base64
import json

import pytest

from deliveries.destinations.kafka.form import KafkaForm
from deliveries.destinations.pubsub.form import PubSubForm
from deliveries.destinations.rabbitmq.form import RabbitMqForm, virtual_host
from tests.support import hosted_portal, manual, pubsub
from tests.support.pages import everything_stored, text
from webhooks.endpoints import kinds
from webhooks.models import Endpoint
from webhooks.models.endpoint.config import credentials_in

PASSWORD = "Zk3Qm8xT1vB7"
LOGIN = {"username": "events", "password": PASSWORD}
USUAL = {
    RabbitMqForm: {"server_url": "amqps://mq.test", "exchange": "orders", **LOGIN},
    KafkaForm: {"server_url": "k.test", "topic": "orders", "sasl_mechanism": "PLAIN", **LOGIN},
    PubSubForm: {"project_id": "acme-prod", "topic": "orders"},
}


def filled(form, **changes):
    key = {"service_account_json": pubsub.key_file()} if form is PubSubForm else {}
    return form(USUAL[form] | key | changes)


@pytest.mark.parametrize(
    ("typed", "kept", "vhost"),
    [
        ("amqps://mq.test", "amqps://mq.test:5671", "/"),
        (" AMQPS://MQ.test/ ", "amqps://mq.test:5671", "/"),
        ("amqp://mq.test/%2F", "amqp://mq.test:5672/%2F", "/"),
        ("amqps://mq.test//", "amqps://mq.test:5671//", "/"),
        ("amqps://mq.test:443/shop%2Feu", "amqps://mq.test:443/shop%2Feu", "shop/eu"),
        ("amqps://me:5672@[::1]/café", "amqps://[::1]:5671/caf%C3%A9", "café"),
    ],
)
def test_a_rabbitmq_url_gives_the_port_and_the_virtual_host(typed, kept, vhost):
    for given in (typed, kept):
        form = filled(RabbitMqForm, server_url=given)
        assert form.is_valid() and form.cleaned_data["server_url"] == kept
    assert virtual_host(kept) == vhost


@pytest.mark.parametrize("typed", ["k.test:9093", "k.test", "SASL_SSL://k.test:9093"])
def test_a_kafka_server_has_tls_unless_its_url_says_otherwise(typed):
    form = filled(KafkaForm, server_url=typed)
    assert form.is_valid() and form.cleaned_data["server_url"] == "kafka+ssl://k.test:9093"


@pytest.mark.parametrize(
    ("form", "field", "value", "cause"),
    [
        (RabbitMqForm, "server_url", "https://mq.test", "must start with amqps://"),
        (RabbitMqForm, "server_url", "amqps://10.0.0.1", "not a public address"),
        (RabbitMqForm, "server_url", "amqps://mq.test?heartbeat=5", "question mark"),
        (RabbitMqForm, "server_url", f"amqps://me:12/{PASSWORD}@mq.test", "%2F"),
        (RabbitMqForm, "server_url", f"amqps://me:12#{PASSWORD}@mq.test", "%23"),
        (RabbitMqForm, "server_url", f"amqps://me:a?{PASSWORD}@mq.test", "%3F"),
        (RabbitMqForm, "server_url", "amqps://me:****@mq.test", "in place of"),
        (RabbitMqForm, "server_url", f"amqps://{'u' * 300}:a@mq.test", "too long"),
        (RabbitMqForm, "server_url", "amqps://me:a%00b@mq.test", "Invisible"),
        (RabbitMqForm, "server_url", f"amqps://mq.test/{'é' * 128}", "255 bytes"),
        (RabbitMqForm, "exchange", "é" * 128, "255 bytes"),
        (RabbitMqForm, "exchange", "", "Give an exchange"),
        (RabbitMqForm, "password", "", "required"),
        (RabbitMqForm, "password", "\ud800", "characters"),
        (RabbitMqForm, "ca_certificate", "abc", "no certificate"),
        (RabbitMqForm, "client_certificate", "abc", "no certificate"),
        (KafkaForm, "server_url", "a.test:9093,b.test:9093", "only one"),
        (KafkaForm, "server_url", "k.test/orders", "only the host"),
        (KafkaForm, "topic", "a b", "letters"),
        (KafkaForm, "sasl_mechanism", "GSSAPI", "valid choice"),
        (PubSubForm, "project_id", "My Project", "not its name"),
        (PubSubForm, "topic", "orders/../x", "letters"),
        (PubSubForm, "endpoint_url", "https://p.test/v1", "only the server"),
        (PubSubForm, "endpoint_url", "https://10.0.0.1", "not a public address"),
        (PubSubForm, "service_account_json", "{", "whole JSON file"),
        (PubSubForm, "service_account_json", [1], "whole JSON file"),
        (PubSubForm, "service_account_json", {"type": "external_account"}, "Other types"),
        (PubSubForm, "service_account_json", {"type": "service_account"}, "lacks"),
    ],
)
def test_bad_input_is_refused_with_its_cause(form, field, value, cause):
    errors = str(filled(form, **{field: value}).errors.as_data())
    assert cause in errors and PASSWORD not in errors


def test_a_broker_needs_tls_unless_the_operator_allows_http(settings, authority):
    plain = {"server_url": "amqp://mq.test", "ca_certificate": authority.cert_pem.bytes().decode()}
    assert "needs a URL with amqps://" in str(filled(RabbitMqForm, **plain).errors)
    settings.WEBHOOKS_ALLOW_HTTP = False
    assert "must use amqps://" in str(filled(RabbitMqForm, **plain).errors)


def test_a_key_file_is_read_in_every_form_and_loses_its_urls():
    written = json.dumps(pubsub.key_file(), indent=2)
    spellings = [f"\ufeff{written}".replace("\n", "\r\n"), written.replace("\\n", "\n")]
    spellings += [base64.b64encode(written.encode()).decode(), pubsub.key_file()]
    field = PubSubForm.base_fields["service_account_json"]
    [kept] = set(map(field.clean, spellings))
    assert "http" not in kept.replace(json.dumps(pubsub.key_file()["private_key"]), "")
    for file in (pubsub.key_file(1024), pubsub.key_file(private_key="abc")):
        assert "damaged" in str(filled(PubSubForm, service_account_json=file).errors)


@pytest.mark.parametrize(
    ("server", "is_googles"),
    [
        ("", True),
        ("https://europe-west1-pubsub.googleapis.com", True),
        ("https://pubsub.europe-west1.rep.googleapis.com", True),
        ("https://pubsub.storage.googleapis.com", False),
        ("https://pubsub.googleapis.com.evil.test", False),
    ],
)
def test_only_googles_own_hosts_need_no_proof(server, is_googles):
    config = USUAL[PubSubForm] | {"endpoint_url": server}
    assert kinds.get("pubsub").needs_proof(config) != is_googles


def test_the_manuals_examples_work_and_store_no_secret_in_the_clear(api):
    key = base64.b64encode(json.dumps(pubsub.key_file()).encode()).decode()
    examples = "".join(manual.blocks("how-to/send-to-brokers.md", "sh"))
    made = manual.call_with(api, examples, {"KEY_FILE_IN_BASE64": key, "PASSWORD": PASSWORD})
    assert [each["url"] for each in made] == [
        "https://pubsub.googleapis.com/v1/projects/acme-prod/topics/orders:publish",
        "https://mq.example.com:5671/shop",
        "https://kafka.example.com:9093/",
    ]
    for each in made:
        assert set(each["credentials"].values()) == {"****"}
        read = api.get(path := f"endpoints/{each['id']}")
        assert api.expect([200], "PUT", path, read) == read
    stored = str(everything_stored())
    assert PASSWORD not in stored and pubsub.key_file()["private_key"][100:140] not in stored


def test_a_customer_pastes_a_url_with_its_login_which_stays_with_that_server(
    api, settings, authority
):
    settings.WEBHOOKS_OFFERS, settings.WEBHOOKS_VERIFY_ENDPOINTS = ["rabbitmq"], True
    hosted_portal.install(settings)
    portal, add = hosted_portal.member(api), f"{hosted_portal.ROOT}endpoints/add/?kind=rabbitmq"
    assert "amq.default" in text(portal.get(add))
    typed = {"events": "*", "config.server_url": f"amqps://me:{PASSWORD}%2F@mq.test/shop"}
    typed["config.ca_certificate"] = authority.cert_pem.bytes().decode()
    portal.post(add, typed | {"config.routing_key": "orders"})
    endpoint = Endpoint.objects.get()
    assert endpoint.enabled and endpoint.config["username"] == "me"
    assert credentials_in(endpoint.encrypted_credentials) == {"password": f"{PASSWORD}/"}
    assert PASSWORD not in str(everything_stored())
    page = text(portal.get(f"{hosted_portal.ROOT}endpoints/{endpoint.id}/"))
    assert "amqps://mq.test:5671/shop" in page and "https://mq.test" not in page
    assert "O=trustme" in page and "BEGIN CERTIFICATE" not in page
    for other in ("amqps://other.test/shop", "amqp://mq.test:5671/shop"):
        change = {"config": endpoint.config | {"server_url": other, "ca_certificate": ""}}
        assert api.refusal("PATCH", f"endpoints/{endpoint.id}", change)["code"] == "other_origin"
