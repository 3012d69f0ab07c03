"""Svix's `destination` calls, with its own SDK. The kinds' own tests cover the sending."""

import json
from functools import partial

import pytest
from svix.api import DestinationListOptions
from svix.models import DestinationIn, DestinationPatch

from tests.support import pubsub
from tests.support.pages import everything_stored
from tests.support.svix_sdk import invalid, pages, refusal
from webhooks.models import AuditEntry, Endpoint
from webhooks.models.endpoint.config import credentials_in

SECRET, ROLE = "SECRETofTheKey", "arn:aws:iam::123456789012:role/webhooks"
LOGIN = {"accessKeyId": "AKIAEXAMPLE", "secretAccessKey": SECRET}
QUEUE = "https://sqs.eu-west-1.amazonaws.com/123456789012/orders"
TOPIC = "arn:aws:sns:eu-west-1:123456789012:orders"
SQS = {"type": "sqs", "config": {"queueUrl": QUEUE, **LOGIN}}
RABBIT = {"uri": f"amqps://me:{SECRET}@mq.test/shop", "routingKey": "orders"}


def given(**fields):
    return DestinationIn.model_validate(fields)


def change(type, **fields):
    return DestinationPatch.model_validate({"type": type, **fields})


def stored_credentials():
    return credentials_in(Endpoint.objects.get().encrypted_credentials)


@pytest.mark.parametrize(
    ("type", "config", "kind", "field", "shown"),
    [
        ("sqs", SQS["config"], "sqs", "region", "eu-west-1"),
        ("rabbitMq", RABBIT, "rabbitmq", "uri", "amqps://mq.test:5671/shop"),
        ("sns", {"topicArn": TOPIC, **LOGIN}, "sns", "topic_arn", TOPIC),
        ("amazonS3", {"bucket": "log", "region": "us-east-1", **LOGIN}, "s3", "bucket", "log"),
        (
            "eventBridge",
            {"eventBusName": "default", "region": "us-east-1", **LOGIN},
            *("eventbridge", "access_key_id", "****"),
        ),
        ("googleCloudPubSub", {"projectId": "a1", "topicId": "log"}, "pubsub", "topic_id", "log"),
    ],
)
def test_each_shared_kind_is_created_read_changed_and_deleted(
    svix, app, type, config, kind, field, shown
):
    config = config | ({"credentials": json.dumps(pubsub.key_file())} if kind == "pubsub" else {})
    made = svix.destination.create("acme", given(type=type, config=config, uid="main"))
    row, before = Endpoint.objects.get(), stored_credentials()
    assert (row.id, row.kind, row.ordered, row.profile_id) == (made.id, kind, True, "svix")
    assert (made.type, made.status, getattr(made.config, field)) == (type, "enabled", shown)
    assert svix.destination.list("acme").data == [svix.destination.get("acme", "main")] == [made]
    assert svix.endpoint.list("acme").data == []
    assert not any(each in str(everything_stored()) for each in (SECRET, "PRIVATE KEY"))

    patch = change(type, status="disabled", channels=["a"])
    changed = svix.destination.patch("acme", "main", patch)
    assert (changed.status, changed.channels, changed.config) == ("disabled", ["a"], made.config)
    again = svix.destination.upsert("acme", "main", given(type=type, config=config, channels=[]))
    assert (again.id, again.status, again.channels) == (made.id, "enabled", None)
    assert stored_credentials() == before
    svix.destination.delete("acme", "main")
    assert refusal(svix.destination.get, "acme", made.id) == (404, "not_found")
    assert AuditEntry.objects.filter(subject_id=made.id).count() == 4


def test_a_patch_keeps_what_it_leaves_out_and_credentials_stay_with_their_server(svix, app, api):
    id = svix.destination.create("acme", given(type="rabbitMq", config=RABBIT)).id
    patch = partial(svix.destination.patch, "acme", id)
    api.patch(f"endpoints/{id}", {"config": Endpoint.objects.get().config | {"exchange": "own"}})
    assert patch(change("rabbitMq", config={"routingKey": "b"})).config.routing_key == "b"
    assert Endpoint.objects.get().config["exchange"] == "own"
    assert stored_credentials() == {"password": SECRET}
    place, message = invalid(patch, change("rabbitMq", config={"uri": "amqps://other.test"}))
    assert (place, "another server" in message) == ("body.config", True)
    patch(change("rabbitMq", config={"uri": "amqps://you:new@other.test"}))
    assert stored_credentials() == {"password": "new"}
    assert refusal(patch, change("sqs")) == (409, "conflict")


def test_a_roles_external_id_is_shown_and_cannot_be_chosen(svix, app, settings):
    settings.WEBHOOKS_AWS_PRINCIPAL = "arn:aws:iam::999999999999:root"
    config, create = {"queueUrl": QUEUE, "roleArn": ROLE}, partial(svix.destination.create, "acme")
    own = create(given(type="sqs", config=config)).config.external_id
    place, message = invalid(create, given(type="sqs", config=config | {"externalId": "theirs"}))
    assert (place, own in message) == ("body.config.externalId", True)
    assert create(given(type="sqs", config=config | {"externalId": own})).config.role_arn == "****"


@pytest.mark.parametrize(
    ("body", "place", "cause"),
    [
        ({"type": "fifoEndpoint", "config": {"url": "https://a.test"}}, "type", "`ordered` and"),
        (SQS | {"config": {"queueUrl": "orders", **LOGIN}}, "config.queueUrl", "URL"),
        ({"type": "snowflake"}, "type", "Use one of: pollingEndpoint, sqs"),
        ({"config": {}}, "type", "required"),
        (SQS | {"batchSize": 100}, "batchSize", "message of its own"),
        (SQS | {"maxWaitSecs": 5}, "maxWaitSecs", "message of its own"),
        (SQS | {"eventTypes": ["unknown"]}, "eventTypes", "unknown"),
        (SQS | {"config": {"queueUrl": QUEUE}}, "config.accessKeyId", "access key"),
        (SQS | {"config": {"queueUrl": [QUEUE]}}, "config.queueUrl", "string"),
        (SQS | {"config": {"queue": QUEUE}}, "config.queue", "Unknown field"),
        ({"type": "rabbitMq", "config": RABBIT | {"mandatory": False}}, "config.mandatory", "true"),
        ({"type": "rabbitMq", "config": RABBIT | {"uri": "amqps://a.test"}}, "config.uri", "requ"),
        ({"type": "pollingEndpoint", "config": {"a": 1}}, "config.a", "Unknown field"),
    ],
)
def test_what_cannot_be_honoured_is_refused_with_svixs_name_for_it(app, api, body, place, cause):
    error = api.expect([422], "POST", "app/acme/destination", body)["detail"][0]
    assert (".".join(error["loc"]), cause in error["msg"]) == (f"body.{place}", True), error
    assert not Endpoint.objects.exists()


def test_an_organizations_key_needs_the_offer_and_a_read_key_sees_no_address(
    svix_with, app, api, settings
):
    customer = svix_with(organization=app.id).destination
    http = api.post("app/acme/endpoint", {"url": "https://a.test"})
    assert invalid(customer.create, "acme", given(**SQS))[0] == "body.type"
    settings.WEBHOOKS_OFFERS = ["sqs"]
    made = [customer.create("acme", given(**SQS)).id for _ in range(2)]
    settings.WEBHOOKS_OFFERS = []
    listed = pages(partial(customer.list, "acme"), DestinationListOptions, limit=1)
    assert [page.data[0].id for page in listed] == made[::-1]
    assert customer.patch("acme", made[0], change("sqs", channels=["a"])).channels == ["a"]
    other = change("sqs", config={"queueUrl": f"{QUEUE}2"})
    assert invalid(customer.patch, "acme", made[0], other)[0] == "body.config"
    assert refusal(customer.delete, "acme", http["id"]) == (404, "not_found")
    assert "orders" not in str(svix_with(access="read").destination.list("acme"))
