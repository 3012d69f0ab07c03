"""Each kind against moto, which checks signatures and permissions, and S3 against MinIO too.

boto3 reads each message back, and the consumers of the public guide verify it.
"""

import json
import time

import pytest
import requests
import time_machine

from deliveries.models import Delivery
from tests.support import aws, manual
from tests.support.receivers import Hook, Receiver
from tests.support.verification import work

pytestmark = pytest.mark.moto

#: What JSON, XML and forms each escape, and a number that a parser would change.
DATA = b'{"z": "<&>+%20 \\" \\\\ \\n \xc3\xa9 \xf0\x9f\x8e\x89 \xe2\x80\xa8", "a": 1.10}'
OTHER_SECRET = "whsec_" + "A" * 32


def add(api, kind, server, action=None, options=None, **config):
    """Its key allows only what the set-up text names."""
    key = server.new_user(*action.split())[1] if action else server.key
    return api.post("endpoints", aws.fields(kind, server, key, **config) | (options or {}))


def send(api, count=3):
    """The bodies that were sent."""
    for _ in range(count):
        api.post("events", b'{"type": "webhook_test", "data": %s}' % DATA)
    work()
    sent = Delivery.objects.all()
    assert [d.attempts.last().error_detail for d in sent if d.status != "succeeded"] == []
    return sorted(each.body for each in sent)


def check(consumer, read, messages, secret, bodies):
    """A day later, the consumer takes each message with the right secret, and with no other."""
    with time_machine.travel(time.time() + 86_400):
        for key, expected in ((OTHER_SECRET, []), (secret, bodies)):
            for message in messages:
                read(message, key)
            assert sorted(consumer.handled) == expected


def test_the_manuals_example_sends_to_sqs(api, moto, ambient, consumer):
    (url, _), key = moto.new_queue(), moto.new_user("sqs:SendMessage*")[1]
    [example] = manual.blocks("how-to/send-to-queues.md", "sh")
    own = {f'{aws.QUEUE_URL}"': f'{url}", "region": "{aws.REGION}"', "AKIA…": key["access_key_id"]}
    [endpoint] = manual.call_with(api, example, own | {"…": key["secret_access_key"]})
    bodies = send(api, 12)
    ambient(moto, moto.key)
    for _ in range(2):
        consumer.read_queue(url, endpoint["secret"])
    assert sorted(consumer.handled) == bodies


@pytest.mark.parametrize("fifo", [False, True])
def test_sns_passes_messages_on_to_a_queue(api, moto, consumer, fifo):
    attributes = {"FifoTopic": "true"} if fifo else {}
    topic = moto["sns"].create_topic(Name=aws.unique() + ".fifo" * fifo, Attributes=attributes)
    (url, queue), arn = moto.new_queue(fifo=fifo), topic["TopicArn"]
    moto["sns"].subscribe(TopicArn=arn, Protocol="sqs", Endpoint=queue)
    endpoint = add(api, "sns", moto, "sns:Publish*", topic_arn=arn)
    bodies = send(api)
    notifications = [json.loads(each["Body"]) for each in moto.drain(url)]
    check(consumer, consumer.read_notification, notifications, endpoint["secret"], bodies)


def test_an_eventbridge_rule_matches_the_source_and_the_event_type(api, moto, consumer):
    events, bus, (url, queue) = moto["events"], aws.unique(), moto.new_queue()
    events.create_event_bus(Name=bus)
    pattern = json.dumps({"source": ["tenterhook"], "detail-type": ["webhook_test"]})
    events.put_rule(Name=bus, EventBusName=bus, EventPattern=pattern)
    events.put_targets(Rule=bus, EventBusName=bus, Targets=[{"Id": "a", "Arn": queue}])
    endpoint = add(api, "eventbridge", moto, "events:PutEvents", event_bus_name=bus)
    bodies = send(api)
    received = [json.loads(each["Body"]) for each in moto.drain(url)]
    check(consumer, consumer.read_event, received, endpoint["secret"], bodies)


@pytest.mark.parametrize("ordered", [False, True])
def test_kinesis_gets_records_by_event_or_in_order(api, moto, consumer, ordered):
    kinesis, name = moto["kinesis"], aws.unique()
    kinesis.create_stream(StreamName=name, ShardCount=1)
    stream = kinesis.describe_stream(StreamName=name)["StreamDescription"]
    given, options = stream["StreamARN"] if ordered else name, {"ordered": ordered}
    endpoint = add(api, "kinesis", moto, "kinesis:PutRecords", options, stream_name=given)
    bodies = send(api)
    start = {"ShardId": stream["Shards"][0]["ShardId"], "ShardIteratorType": "TRIM_HORIZON"}
    iterator = kinesis.get_shard_iterator(StreamName=name, **start)["ShardIterator"]
    records = kinesis.get_records(ShardIterator=iterator)["Records"]
    check(consumer, consumer.read_record, [r["Data"] for r in records], endpoint["secret"], bodies)
    keys = {endpoint["id"] if ordered else each["event"] for each in api.deliveries()}
    assert {each["PartitionKey"] for each in records} == keys


@pytest.fixture(params=["moto", pytest.param("minio", marks=pytest.mark.minio)])
def s3_server(request):
    if request.param == "moto":
        yield request.getfixturevalue("moto")
    else:
        with aws.Minio() as server:
            yield server


def test_s3_has_one_object_for_each_event_and_a_retry_restores_it(
    api, s3_server, ambient, consumer
):
    s3, bucket = s3_server["s3"], aws.unique()
    endpoint = add(api, "s3", s3_server, bucket=bucket, prefix="in/day=1")
    assert "NoSuchBucket" in (detail := failure(api)) and "Create the bucket" in detail
    s3.create_bucket(Bucket=bucket)
    [delivery] = api.deliveries()
    key = f"in/day=1/{endpoint['id']}/{delivery['event']}.json"
    s3.put_object(Bucket=bucket, Key=key, Body=b"Damaged")
    api.post(f"deliveries/{delivery['id']}/retry")
    bodies = send(api, 2)
    keys = [each["Key"] for each in s3.list_objects_v2(Bucket=bucket)["Contents"]]
    assert s3.head_object(Bucket=bucket, Key=key)["ContentType"] == "application/json"
    ambient(s3_server, s3_server.key)
    for secret in (OTHER_SECRET, endpoint["secret"]):
        for each in keys:
            consumer.read_object(bucket, each, secret)
    assert sorted(consumer.handled) == bodies

    if isinstance(s3_server, aws.Minio):  # moto cannot check the signature of an escaped path.
        config = endpoint["config"] | {"prefix": "a b/é+%?"}
        api.patch(f"endpoints/{endpoint['id']}", {"config": config})
        send(api, 1)
        assert s3.list_objects_v2(Bucket=bucket, Prefix="a b/é+%?/")["KeyCount"] == 1
        api.patch(f"endpoints/{endpoint['id']}", {"credentials": wrong(s3_server.key)})
        assert "SignatureDoesNotMatch" in failure(api)


def test_a_fifo_queue_keeps_order_and_drops_only_automatic_repeats(api, moto):
    def relay(arrival):
        """The first message is stored, and its response is lost."""
        session = requests.Session()
        session.trust_env = False
        response = session.post(moto.url, arrival.body, headers=arrival.headers)
        return 500 if arrival.number == 1 else (response.status_code, {}, response.content)

    url, _ = moto.new_queue(fifo=True)
    with Receiver() as server:
        hook = server.hooks[""] = Hook(server.origin, [relay])
        fields = aws.fields("sqs", hook, moto.key, queue_url=url, region=aws.REGION)
        endpoint = api.post("endpoints", fields | {"ordered": True, "retry_schedule": [0]})
        api.publish_many(3)
        work()
        api.post(f"deliveries/{api.deliveries()[0]['id']}/retry")
        work()
    assert len(hook.arrivals) == 5
    messages = moto.drain(url)
    assert [json.loads(each["Body"])["data"]["n"] for each in messages] == [0, 1, 2, 0]
    assert {each["Attributes"]["MessageGroupId"] for each in messages} == {endpoint["id"]}


def test_a_message_that_can_never_fit_fails_alone(api, moto):
    url, _ = moto.new_queue(MaximumMessageSize="1024")
    add(api, "sqs", moto, queue_url=url, region=aws.REGION)
    for text in ("a", "x" * 2000, "\uffff", "b"):
        body = json.dumps(api.event({"text": text}), ensure_ascii=False)
        api.post("events", body.encode())
    work()
    assert [each["reason"] or "" for each in api.deliveries()] == ["", "refused", "refused", ""]
    assert len(moto.drain(url)) == 2


@pytest.mark.parametrize("kind", ["sqs", "sns", "eventbridge", "kinesis"])
def test_a_fault_that_can_be_repaired_is_explained(api, moto, kind):
    path = f"endpoints/{add(api, kind, moto)['id']}"
    assert "or correct its name and region." in failure(api)
    api.patch(path, {"credentials": moto.new_user("s3:PutObject")[1]})
    assert "for the role or the key's user." in failure(api)
    api.patch(path, {"credentials": wrong(moto.key)})
    assert "Check that the access key is active" in failure(api)


def wrong(key):
    return key | {"secret_access_key": "not-the-secret"}


def failure(api):
    """The detail of a new event's first attempt, which is to be retried."""
    api.publish()
    work()
    delivery = api.get(f"deliveries/{api.deliveries()[-1]['id']}")
    assert delivery["status"] == "pending"
    return delivery["attempts"][0]["error_detail"]
