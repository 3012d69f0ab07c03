"""What people paste into the forms, and where their messages would then go. Nothing is sent."""

import pytest
from django.core.checks import run_checks

from tests.support.aws import ACCOUNT, CONFIGS, KEY, QUEUE_URL
from webhooks.endpoints import kinds

ROLE = f"arn:aws:iam::{ACCOUNT}:role/webhooks"
AWS = "amazonaws.com"
NO_KEY = dict.fromkeys(KEY, "")


def filled(kind, **given):
    return kinds.get(kind).form(CONFIGS[kind] | KEY | given)


@pytest.mark.parametrize(
    ("kind", "given", "region", "url"),
    [
        ("sqs", {"queue_url": f" {QUEUE_URL}/\n"}, "us-east-1", QUEUE_URL),
        ("sqs", {"queue_url": f"arn:aws:sqs:us-east-1:{ACCOUNT}:orders"}, "us-east-1", QUEUE_URL),
        ("sqs", {"queue_url": (u := f"https://eu-west-1.queue.{AWS}/1/a.fifo")}, "eu-west-1", u),
        ("sqs", {"queue_url": (u := f"https://sqs.cn-north-1.{AWS}.cn/1/a")}, "cn-north-1", u),
        (
            "sqs",
            {"endpoint_url": "https://q.test/"},
            "us-east-1",
            f"https://q.test/{ACCOUNT}/orders",
        ),
        (
            "sns",
            {"topic_arn": (arn := f"arn:aws-us-gov:sns:us-gov-west-1:{ACCOUNT}:a.fifo")},
            "us-gov-west-1",
            f"https://sns.us-gov-west-1.{AWS}/{arn}",
        ),
        (
            "eventbridge",
            {"region": "EU-West-1"},
            "eu-west-1",
            f"https://events.eu-west-1.{AWS}/orders",
        ),
        (
            "kinesis",
            {
                "stream_name": (arn := f"arn:aws:kinesis:eu-west-1:{ACCOUNT}:stream/a"),
                "region": None,
            },
            "eu-west-1",
            f"https://{ACCOUNT}.data-kinesis.eu-west-1.{AWS}/{arn}",
        ),
        ("s3", {"bucket": "s3://orders/"}, "us-east-1", f"https://orders.s3.us-east-1.{AWS}/"),
        ("s3", {"bucket": "arn:aws:s3:::a.b"}, "us-east-1", f"https://s3.us-east-1.{AWS}/a.b/"),
        (
            "s3",
            {"endpoint_url": "https://r2.test", "region": "auto", "prefix": "/a b//é?"},
            "auto",
            "https://r2.test/orders/a%20b/%C3%A9%3F/",
        ),
    ],
)
def test_a_destination_is_understood_as_it_is_pasted(kind, given, region, url):
    form = filled(kind, **given)
    assert not form.errors
    assert (form.cleaned_data["region"], kinds.get(kind).url(form.cleaned_data)) == (region, url)


@pytest.mark.parametrize(
    ("kind", "given", "field", "cause"),
    [
        ("sqs", {"queue_url": "orders"}, "queue_url", "https://"),
        ("sqs", {"queue_url": f"https://console.{AWS}/sqs/home?a#/queues"}, "queue_url", "query"),
        ("sqs", {"queue_url": f"https://sqs.us-east-1.{AWS}/"}, "queue_url", "queue's URL"),
        ("sqs", {"queue_url": "https://me:pw@q.test/1/a"}, "queue_url", "password"),
        ("sqs", {"queue_url": "https://q.test/1/a"}, "region", "Give the"),
        ("sqs", {"region": "eu-west-1"}, "region", "is in us-east-1"),
        ("sns", {"topic_arn": f"arn:aws:sns:a.test/:{ACCOUNT}:a"}, "topic_arn", "topic's ARN"),
        ("eventbridge", {"source": "aws.s3"}, "source", "do not start"),
        ("kinesis", {"region": "US East (Ohio)"}, "region", "not a region's code"),
        ("kinesis", {"region": "us-east-1.a.test/"}, "region", "not a region's code"),
        ("kinesis", {"region": "s3-us-west-2"}, "region", "not a region's code"),
        ("s3", {"bucket": "a.test/orders"}, "bucket", "name alone"),
        ("s3", {"prefix": "a/../../other"}, "prefix", "folders"),
        ("s3", {"endpoint_url": "https://10.0.0.1"}, "endpoint_url", "not a public address"),
        ("s3", {"endpoint_url": "https://a.test", "region": "a/b"}, "region", "not a region"),
        ("s3", NO_KEY, "access_key_id", "Give a role, or an access key"),
        ("s3", {"secret_access_key": ""}, "secret_access_key", "secret"),
        ("s3", {"access_key_id": KEY["secret_access_key"]}, "access_key_id", "AKIA"),
        ("s3", {"access_key_id": "ASIA" + "A" * 16}, "access_key_id", "temporary"),
        ("s3", {"role_arn": ROLE}, "role_arn", "not both"),
        ("s3", NO_KEY | {"role_arn": ROLE.replace("role", "user")}, "role_arn", "role's ARN"),
    ],
)
def test_a_mistake_is_refused_at_its_field(settings, kind, given, field, cause):
    settings.WEBHOOKS_AWS_PRINCIPAL = ROLE
    [(name, [error])] = filled(kind, **given).errors.items()
    assert name == field and cause in error and KEY["secret_access_key"] not in error


def test_roles_are_refused_until_the_operator_allows_them(settings):
    assert "not available" in filled("sqs", **NO_KEY, role_arn=ROLE).errors["role_arn"][0]
    for principal, errors in {ACCOUNT: ["deliveries.E002"], ROLE: []}.items():
        settings.WEBHOOKS_AWS_PRINCIPAL = principal
        assert [each.id for each in run_checks(tags=["webhooks"]) if each.is_serious()] == errors
    assert not filled("sqs", **NO_KEY, role_arn=ROLE).errors


@pytest.mark.parametrize("kind", CONFIGS)
def test_only_a_server_other_than_the_services_own_needs_a_proof(kind):
    needs_proof = kinds.get(kind).needs_proof
    assert not needs_proof(filled_config(kind))
    assert needs_proof(filled_config(kind, endpoint_url="https://a.test"))
    if kind == "sqs":
        assert needs_proof(filled_config(kind, queue_url=f"https://a.elb.us-east-1.{AWS}/1/a"))


def filled_config(kind, **given):
    form = filled(kind, **given)
    assert not form.errors
    return form.cleaned_data
