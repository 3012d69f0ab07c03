"""Through `tenterhook serve`, beside real workers."""

import json
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest
from django.db import transaction

from deliveries.models import Inbox, PollLease
from tests.support import manual
from tests.support.polling import Consumer, event_ids
from tests.support.waiting import readable, wait_for
from webhooks import publish
from webhooks.models import Throttle
from webhooks.models.api_key import digest


def begin_poll(stack, consumer, **asked):
    """A connection on which a poll has been sent."""
    body, link = json.dumps(asked), socket.create_connection(("127.0.0.1", stack.port), 30)
    head = f"POST /api/v1/{consumer.path} HTTP/1.1\r\nHost: 127.0.0.1\r\n"
    head += f"Authorization: Bearer {consumer.key}\r\nContent-Length: {len(body)}\r\n\r\n"
    link.sendall((head + body).encode())
    return link


def await_poll(consumer):
    wait_for(Inbox.objects.filter(pk=consumer.id).exclude(polled_at=None).exists, what="the poll")


def test_a_poll_has_the_body_and_headers_of_a_push(live, receiver):
    consumer, hook = Consumer(live), receiver.hook()
    live.endpoint(hook, secret=consumer.endpoint["secret"])
    event = json.dumps(live.event("DATA")).replace('"DATA"', '{"b": 1.10, "a": "é\\u0000😀"}')
    live.post("events", event.encode())
    [polled], [pushed] = consumer.poll(), hook.wait(1)
    assert polled["body"].encode() == pushed.body
    timed = ("webhook-timestamp", "webhook-signature")
    assert all(pushed.headers[n.lower()] == v or n in timed for n, v in polled["headers"].items())


def test_a_waiting_poll_ends_with_an_event_a_test_a_lease_or_its_time(live):
    consumer, began = Consumer(live), time.monotonic()
    assert consumer.poll(wait_seconds=0.2) == []
    assert time.monotonic() - began >= 0.2
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(consumer.poll, wait_seconds=60, lease_seconds=1)
        event = live.publish()["id"]
        assert event_ids(waiting.result()) == [event]
        again = consumer.poll(wait_seconds=60)
        assert event_ids(again) == [event]
        test = threads.submit(live.call, "POST", f"endpoints/{consumer.id}/test")
        consumer.poll(consumer.poll(again, wait_seconds=60))
        assert test.result().status_code in (200, 409)  # The latter, on a very slow machine.
    assert [d["status"] for d in live.deliveries()] == ["succeeded"] * 2


def test_consumers_share_the_work_and_each_message_goes_to_one(live):
    consumer, seen = Consumer(live), []

    def consume():
        results = []
        while len(seen) < 200:
            results = consumer.poll(results, limit=7, wait_seconds=0.2, lease_seconds=600)
            seen.extend(event_ids(results))
        consumer.poll(results)

    with ThreadPoolExecutor() as threads:
        running = [threads.submit(consume) for _ in range(4)]
        ids = [event["id"] for _ in range(4) for event in live.publish_many(50)]
        [each.result() for each in running]
    assert sorted(seen) == sorted(ids)
    assert {(d["status"], d["attempt_count"]) for d in live.deliveries()} == {("succeeded", 1)}


@pytest.mark.postgresql
def test_an_event_that_commits_late_is_not_missed(live):
    consumer = Consumer(live, ordered=True)
    with ThreadPoolExecutor() as threads:
        with transaction.atomic():
            late = publish("webhook_test", {}, organization=live.organization).id
            early = live.publish()["id"]
            first = consumer.poll()
            assert event_ids(first) == [early] and late < early
            waiting = threads.submit(consumer.poll, first, wait_seconds=60)
            wait_for(lambda: live.deliveries(status="succeeded"))
        assert event_ids(waiting.result()) == [late]


def test_a_key_that_is_rotated_during_a_wait_gets_nothing(stack, live):
    consumer = Consumer(live)
    with begin_poll(stack, consumer, wait_seconds=60) as link:
        await_poll(consumer)
        live.post(f"endpoints/{consumer.id}/rotate-polling-key")
        live.publish()
        assert link.recv(12) == b"HTTP/1.1 401"


def test_waiting_polls_hold_no_thread_are_limited_and_end_with_the_server(new_stack):
    stack = new_stack(WEBHOOKS_ORGANIZATION_WAITING_POLLS=40)
    stack.up(workers=0, beat=False, web_options=("--workers", "1", "--threads", "1"))
    many, gone = Consumer(stack.api), Consumer(owner := stack.api.new_organization())
    with begin_poll(stack, gone, wait_seconds=60):
        await_poll(gone)
    with ExitStack() as cleanup:
        links = [cleanup.enter_context(begin_poll(stack, many, wait_seconds=60)) for _ in range(60)]
        wait_for(lambda: len(readable(links)) >= 10, what="the limit")
        [server] = psutil.Process(stack.web.pid).children()
        assert server.num_threads() < 20
        many.poll(limit=0)  # It queues behind the others, so they have all begun.
        owner.publish()  # For a poll whose client has left, and so must take nothing.
        stack.api.publish()
        wait_for(PollLease.objects.exists)
        assert stack.web.terminate() == 0
        responses = [link.makefile("rb").read() for link in links]
    assert {response[:12] for response in responses} == {b"HTTP/1.1 200"}
    assert sum(b"webhook-id" in response for response in responses) == 1
    assert 10 <= sum(b"retry-after" in response.lower() for response in responses) <= 21
    assert PollLease.objects.get().endpoint_id == many.id
    assert "Traceback" not in stack.logs


def test_an_idle_consumers_next_poll_skips_django_and_is_checked_all_the_same(stack, live):
    """Polls are not counted on the short path, which is how this test tells that it was taken."""
    consumers, asked = [Consumer(live.new_organization()) for _ in range(4)], {"wait_seconds": 2}
    idle, fed, rotated, disabled = consumers

    def poll_all():
        return [threads.submit(each.api.call, "POST", each.path, asked) for each in consumers]

    with ThreadPoolExecutor(4) as threads:
        first = [each.result() for each in poll_all()]
        live.post(f"endpoints/{rotated.id}/rotate-polling-key")
        live.post(f"endpoints/{disabled.id}/disable")
        live.publish(organization=fed.endpoint["organization"])
        Inbox.objects.filter(pk=idle.id).update(polled_at=None)
        second = [each.result() for each in poll_all()]
    assert [each.status_code for each in second] == [200, 200, 401, 409]
    assert len(second[1].json()["results"]) == 1
    assert second[0].content == first[0].content
    assert second[0].headers.keys() == first[0].headers.keys()
    await_poll(idle)
    counted = Throttle.objects.filter(subject=digest(f"polls:{idle.endpoint['organization']}"))
    assert counted.get().uses == 1


@pytest.mark.curl
def test_the_manuals_example(stack, live):
    adding, polling = manual.blocks("how-to/let-customers-poll.md", "sh")
    [made] = manual.call_with(live, adding, {"org_globex": live.organization})
    event = live.publish()["id"]
    command = polling.replace("https://hooks.example.com", stack.url)
    output = manual.run(command, ENDPOINT=made["id"], POLLING_KEY=made["polling_key"])
    assert event_ids(json.loads(output)["results"]) == [event]
