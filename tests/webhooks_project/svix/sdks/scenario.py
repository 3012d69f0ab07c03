"""Every method of Svix's Python SDK, 1.x or 2.x. `test_sdks.py` runs this as a program."""

import base64
import functools
import inspect
import json
import sys
import time
from datetime import UTC, datetime, timedelta

import httpx
import svix
from svix import api, models
from svix.autoconfig import AutoConfigConsumer
from svix.exceptions import HttpError, HTTPValidationError
from svix.webhooks import Webhook, WebhookVerificationError

SERVER, PEER, KEY, NAME = sys.argv[1:]
assert all(url.startswith("http://127.0.0.1:") for url in (SERVER, PEER))
IS_OLD = svix.__version__.startswith("1.")
SECRET, NEXT_SECRET = ("whsec_" + base64.b64encode(fill * 24).decode() for fill in (b"a", b"b"))
PAID, SENT = f"{NAME}.paid", f"{NAME}.sent"
SINCE = datetime.now(UTC) - timedelta(hours=1)
#: Where the two versions differ in a name only.
UPSERT, TYPES = ("update", "filter_types") if IS_OLD else ("upsert", "event_types")
called = set()


def client(key=KEY, url=SERVER, **options):
    return api.Svix(key, api.SvixOptions(server_url=url, timeout=90, **options))


def methods(resource, prefix=""):
    for name in dir(type(resource)):
        if not name.startswith("_"):
            member = getattr(resource, name)
            if callable(member):
                yield prefix + name, member
            else:
                yield from methods(member, f"{prefix}{name}.")


def record_calls(method):
    @functools.wraps(method.__func__)
    def recording(self, *args, **kwargs):
        result = method.__func__(self, *args, **kwargs)
        called.add(recording)
        return result

    setattr(type(method.__self__), method.__name__, recording)


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline, inspect.getsource(condition)
        time.sleep(0.05)
    return value


def raised(kind, call, *args):
    try:
        call(*args)
    except kind as error:
        return error
    raise AssertionError(f"{call} raised no {kind}.")


def arrivals(message, count=1):
    """The deliveries of a message, once there are this many."""

    def enough():
        found = [a for a in peer.get("/hook").json() if a["headers"]["svix-id"] == message.id]
        return len(found) >= count and found

    return eventually(enough)


def attempts(message):
    return sdk.message_attempt.list_by_msg(NAME, message.id).data


def pages(fetch, options):
    found, iterator = [], None
    while True:
        page = fetch(options(limit=2, iterator=iterator))
        assert len(page.data) <= 2
        found, iterator = found + page.data, page.iterator
        if page.done:
            return found


def publish(number, type=PAID, sender=None, **fields):
    message = api.MessageIn(event_type=type, payload={"n": number, "who": "Zoë"}, **fields)
    return (sender or sdk).message.create(NAME, message)


def event_types():
    types, schemas = sdk.event_type, {"1": {"type": "object", "examples": [{"sample": True}]}}
    assert types.create(api.EventTypeIn(name=PAID, description="a", schemas=schemas)).name == PAID
    body = models.EventTypeUpdate if IS_OLD else models.EventTypeUpsertIn
    assert getattr(types, UPSERT)(SENT, body(description="b")).name == SENT
    assert types.patch(SENT, api.EventTypePatch(deprecated=True)).description == "b"
    assert types.get(PAID).schemas == schemas
    page = types.list(api.EventTypeListOptions(iterator=PAID, limit=1))
    assert [(each.name, each.deprecated) for each in page.data] == [(SENT, True)]
    name = f"{NAME}.imported"
    content = {"content": {"application/json": {"schema": {"type": "object"}}}}
    spec = {"openapi": "3.1.0", "webhooks": {name: {"post": {"requestBody": content}}}}
    assert types.import_openapi(api.EventTypeImportOpenApiIn(spec=spec)).data.modified == [name]
    types.delete(name)
    assert types.get(name).archived
    types.delete(name, api.EventTypeDeleteOptions(expunge=True))
    assert raised(HttpError, types.get, name).code == "not_found"


def applications():
    apps = sdk.application
    made = apps.create(api.ApplicationIn(name="Acme", uid=NAME, metadata={"plan": "gold"}))
    assert apps.get_or_create(api.ApplicationIn(name="Other", uid=NAME)).id == made.id
    assert apps.patch(made.id, api.ApplicationPatch(name="Acme 2")).metadata == {"plan": "gold"}
    assert getattr(apps, UPSERT)(NAME, api.ApplicationIn(name="Acme 3", uid=NAME)).metadata == {}
    assert apps.get(NAME).name == "Acme 3"
    first = apps.list(api.ApplicationListOptions(limit=1))
    second = apps.list(api.ApplicationListOptions(limit=1, iterator=first.iterator))
    assert not first.done
    assert first.data[0].id < second.data[0].id


def errors():
    for status, code, call, argument in [
        (401, "authentication_failed", client("wrong").application.get, NAME),
        (404, "not_found", sdk.application.get, f"{NAME}-unknown"),
        (409, "conflict", sdk.application.create, api.ApplicationIn(name="Twin", uid=NAME)),
    ]:
        error = raised(HttpError, call, argument)
        assert (error.status_code, error.code) == (status, code)
        assert error.detail
    error = raised(HTTPValidationError, sdk.endpoint.create, NAME, api.EndpointIn(url="ftp://x"))
    assert error.detail[0].loc == ["body", "url"]


def endpoints():
    """These are disabled, and receive nothing."""
    ours, url = sdk.endpoint, f"{PEER}/unused"
    made = [ours.create(NAME, api.EndpointIn(url=url, disabled=True)).id for _ in range(2)]
    body = models.EndpointUpdate if IS_OLD else models.EndpointUpsertIn
    made.append(getattr(ours, UPSERT)(NAME, "spare", body(url=url, disabled=True)).id)
    listed = pages(functools.partial(ours.list, NAME), api.EndpointListOptions)
    assert [each.id for each in listed] == sorted(made, reverse=True)
    ours.patch(NAME, "spare", api.EndpointPatch(channels=["eu"], **{TYPES: [SENT]}))
    spare = ours.get(NAME, "spare")
    assert (spare.channels, getattr(spare, TYPES), spare.disabled) == (["eu"], [SENT], True)

    given = api.EndpointHeadersIn(headers={"X-A": "1", "X-B": "2", "Authorization": "Bearer x"})
    (ours.update_headers if IS_OLD else ours.set_headers)(NAME, "spare", given)
    change = api.EndpointHeadersPatchIn(headers={"X-C": "3"}, delete_headers=["X-A"])
    ours.patch_headers(NAME, "spare", change)
    headers = ours.get_headers(NAME, "spare")
    assert (headers.headers, headers.sensitive) == ({"X-B": "2", "X-C": "3"}, ["Authorization"])

    code = "function handler(webhook) { return webhook }"
    patch = ours.patch_transformation if IS_OLD else ours.transformation.patch
    read = ours.transformation_get if IS_OLD else ours.transformation.get
    patch(NAME, "spare", models.EndpointTransformationPatch(code=code, enabled=True))
    assert read(NAME, "spare").enabled
    off = models.EndpointTransformationIn(enabled=False)
    ours.transformation_partial_update(NAME, "spare", off)
    assert (read(NAME, "spare").code, read(NAME, "spare").enabled) == (code, False)
    for id in made:
        ours.delete(NAME, id)
    assert ours.list(NAME).data == []


def delivery():
    given = api.EndpointIn(url=f"{PEER}/hook", uid="main", secret=SECRET, headers={"X-Team": "a"})
    endpoint = sdk.endpoint.create(NAME, given)
    assert sdk.endpoint.get_secret(NAME, "main").key == SECRET
    assert sdk.message.precheck(NAME, models.MessagePrecheckIn(event_type=PAID)).active
    message = publish(1, event_id="first", channels=["eu"], tags=["red"])
    [arrival] = arrivals(message)
    Webhook(SECRET).verify(arrival["body"], arrival["headers"])
    stranger = Webhook(NEXT_SECRET).verify
    raised(WebhookVerificationError, stranger, arrival["body"], arrival["headers"])
    assert json.loads(arrival["body"]) == {"n": 1, "who": "Zoë"}
    assert arrival["headers"]["x-team"] == "a"
    read = sdk.message.get(NAME, "first", api.MessageGetOptions(with_content=True))
    assert (read.id, read.payload["n"], read.tags) == (message.id, 1, ["red"])

    log = sdk.message_attempt
    [attempt] = eventually(lambda: attempts(message))
    assert (attempt.status, attempt.response_status_code) == (models.MessageStatus.SUCCESS, 200)
    assert [each.id for each in log.list_by_endpoint(NAME, "main").data] == [attempt.id]
    assert [each.id for each in log.list_attempted_messages(NAME, "main").data] == [message.id]
    assert [each.id for each in log.list_attempted_destinations(NAME, "first").data] == [
        endpoint.id
    ]
    assert log.get(NAME, "first", attempt.id).response == "thanks"
    log.expunge_content(NAME, "first", attempt.id)
    assert log.get(NAME, "first", attempt.id).response == "EXPUNGED"
    eventually(lambda: sdk.endpoint.get_stats(NAME, "main").success == 1)

    sdk.endpoint.rotate_secret(NAME, "main", api.EndpointSecretRotateIn(key=NEXT_SECRET))
    log.resend(NAME, "first", "main")
    again = arrivals(message, 2)[1]
    for secret in (SECRET, NEXT_SECRET):
        Webhook(secret).verify(again["body"], again["headers"])
    sdk.message.expunge_content(NAME, "first")
    read = sdk.message.get(NAME, "first", api.MessageGetOptions(with_content=True))
    assert read.payload == {"expired": True}


def tasks(early):
    def finish(task):
        eventually(lambda: sdk.background_task.get(task.id).status == "finished")
        return task.id

    ours = sdk.endpoint
    finish(ours.replay_missing(NAME, "main", api.ReplayIn(since=SINCE)))
    arrivals(early)
    missed = publish(2, SENT)  # The receiver responds 410 to it, once.
    eventually(lambda: ours.get(NAME, "main").disabled and attempts(missed))
    ours.patch(NAME, "main", api.EndpointPatch(disabled=False))
    finish(ours.recover(NAME, "main", api.RecoverIn(since=SINCE)))
    eventually(lambda: len(attempts(missed)) == 2)
    last = finish(
        ours.bulk_replay(NAME, "main", models.BulkReplayIn(since=SINCE, event_types=[SENT]))
    )
    arrivals(missed, 3)
    assert last in [each.id for each in sdk.background_task.list().data]


def retries():
    """The first response is lost, and the SDK's own retry must not publish again."""
    message = publish(3, sender=client(url=f"{PEER}/lossy"), event_id="retried")
    assert peer.get("/lost").json() == [202]
    later = publish(4, deliver_at=SINCE + timedelta(hours=3))
    listed = pages(functools.partial(sdk.message.list, NAME), api.MessageListOptions)
    assert len(listed) == len({each.id for each in listed}) == 5
    assert {message.id, later.id} < {each.id for each in listed}
    assert sdk.message.get(NAME, later.id).deliver_at
    arrivals(message)


def example():
    message = sdk.endpoint.send_example(NAME, "main", api.EventExampleIn(event_type=PAID))
    assert json.loads(arrivals(message)[0]["body"]) == {"sample": True}


def portal():
    def opens(access):
        return httpx.get(access.url, trust_env=False, timeout=90).status_code < 400

    access = functools.partial(sdk.authentication.app_portal_access, NAME, api.AppPortalAccessIn())
    first, second, third = access(), access(), access()
    assert opens(first)
    client(second.token).authentication.logout()
    assert not opens(second)
    sdk.authentication.expire_all(NAME, api.ApplicationTokenExpireIn())
    assert not opens(third)
    if IS_OLD:
        assert opens(sdk.authentication.dashboard_access(NAME))


def destination():
    """Version 1 can only read one."""
    given = {"type": "pollingEndpoint", "uid": "pull", "eventTypes": [SENT]}
    if IS_OLD:
        url, headers = f"{SERVER}/api/v1/app/{NAME}/destination", {"Authorization": f"Bearer {KEY}"}
        return httpx.post(url, json=given, headers=headers, trust_env=False, timeout=90).json()[
            "id"
        ]
    ours, body = sdk.destination, models.DestinationIn.model_validate(given)
    ours.delete(NAME, ours.upsert(NAME, "pull", body).id)
    id = ours.create(NAME, body).id
    ours.patch(NAME, "pull", models.DestinationPatch(type="pollingEndpoint", metadata={"a": "b"}))
    assert ours.list(NAME).data == [ours.get(NAME, id)]
    return id


def polling():
    id, rotate = destination(), sdk.authentication.rotate_stream_poller_token
    key = rotate(NAME, id, models.RotatePollerTokenIn()).token
    poller, sent = client(key).message.poller, [publish(n, SENT).id for n in (5, 6)]
    assert [each.id for each in poller.poll(NAME, id).data] == sent
    first = poller.consumer_poll(NAME, id, "a", api.MessagePollerConsumerPollOptions(limit=1))
    rest = api.MessagePollerConsumerPollOptions(iterator=first.iterator)
    assert [each.payload["n"] for each in poller.consumer_poll(NAME, id, "a", rest).data] == [6]
    poller.consumer_seek(NAME, id, "a", models.PollingEndpointConsumerSeekIn(after=SINCE))
    assert [each.id for each in poller.consumer_poll(NAME, id, "a").data] == sent
    if IS_OLD:  # Its AutoConfigConsumer raises AttributeError before it sends anything.
        return

    parts = {"aid": NAME, "eid": id, "surl": SERVER, "esec": "", "tok": key}
    token = "auto_v1_" + base64.b64encode(json.dumps(parts).encode()).decode()
    consumer = AutoConfigConsumer(token, models.SinkInCommon(event_types=[SENT]))
    assert consumer.subscribe().id == id
    received = consumer.receive("b").data
    assert [each.id for each in received] == sent
    consumer.commit("b", received[-1].offset)
    assert consumer.receive("b").data == []
    assert sdk.endpoint.get_stats(NAME, id).success == 2


def response_to(method):
    """Of a method that the scenario has not used, with made-up arguments."""
    required = [p for p in inspect.signature(method).parameters.values() if p.default is p.empty]
    error = raised(
        HttpError,
        method,
        *("x" if p.annotation is str else p.annotation.model_construct() for p in required),
    )
    return {"status": error.status_code, "code": error.code, "detail": error.detail}


sdk, peer = client(retry_schedule=[]), httpx.Client(base_url=PEER, trust_env=False, timeout=90)
for _, each in methods(sdk):
    record_calls(each)
sdk.health.get()
event_types()
applications()
errors()
endpoints()
before_the_endpoint = publish(0)
delivery()
tasks(before_the_endpoint)
retries()
example()
portal()
polling()
sdk.application.delete(NAME)
assert raised(HttpError, sdk.application.get, NAME).status_code == 404
used = [name for name, each in methods(sdk) if each.__func__ in called]
others = {name: response_to(each) for name, each in methods(sdk) if name not in used}
print(json.dumps({"version": svix.__version__, "used": used, "others": others}))
