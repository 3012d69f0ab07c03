"""Svix's two polling protocols. `sdks` also runs them against a real server."""

from datetime import UTC, datetime, timedelta
from functools import partial

import pytest
from django.db import transaction
from svix.api import MessagePollerConsumerPollOptions, MessagePollerPollOptions
from svix.api_internal.message_pollerv2 import MessagePollerv2, MessagePollerv2ConsumerPollOptions
from svix.models import (
    DestinationIn,
    PollerV2CommitIn,
    PollingEndpointConsumerSeekIn,
    RotatePollerTokenIn,
)

from deliveries.models import Delivery
from deliveries.models.polling import PollLease
from tests.support import svix_sdk
from tests.support.cycles import elsewhere
from tests.support.routes import routes, undone
from tests.support.svix_sdk import invalid, refusal
from webhooks import ids, signals
from webhooks.models import ApiKey, Event
from webhooks_project.svix import urls
from webhooks_project.svix.polling import streams
from webhooks_project.svix.polling.models import Consumer, Stream, StreamEntry


class Sink:
    """A polling endpoint, and the SDK with its key."""

    def __init__(self, svix, api, client):
        self.api, self.svix = api, svix
        self.id = svix.destination.create("default", DestinationIn(type="pollingEndpoint")).id
        self.key = self.rotate().token
        sdk = svix_sdk.in_process(client, self.key)
        self.v1, self.v2 = sdk.message.poller, MessagePollerv2(sdk._client, sdk._httpx_client)

    def rotate(self, **fields):
        rotate = self.svix.authentication.rotate_stream_poller_token
        return rotate("default", self.id, RotatePollerTokenIn(**fields))

    def publish(self, *numbers, **options):
        return [self.api.publish({"n": n}, **options) for n in numbers]

    def poll(self, **options):
        return self.v1.poll("default", self.id, MessagePollerPollOptions(**options))

    def consume(self, name="a", **options):
        options = MessagePollerConsumerPollOptions(**options)
        return self.v1.consumer_poll("default", self.id, name, options)

    def seek(self, after, name="a"):
        body = PollingEndpointConsumerSeekIn(after=after)
        return self.v1.consumer_seek("default", self.id, name, body).iterator

    def receive(self, name="a", **options):
        options = MessagePollerv2ConsumerPollOptions(**options)
        return self.v2.consumer_poll("default", self.id, name, options)

    def commit(self, offset, name="a"):
        self.v2.consumer_commit("default", self.id, name, PollerV2CommitIn(offset=offset))


@pytest.fixture
def sink(svix, api, client):
    return Sink(svix, api, client)


def numbers(page):
    return [message.payload["n"] for message in page.data]


def statuses():
    return list(Delivery.objects.order_by("event_id").values_list("status", flat=True))


def test_an_iterator_confirms_what_came_before_it_and_can_be_used_again(sink):
    start = sink.poll()
    assert (start.data, start.done) == ([], True)
    events = sink.publish(1, 2, 3)
    first = sink.poll(iterator=start.iterator, limit=2)
    assert ([each.id for each in first.data], first.done) == ([e["id"] for e in events[:2]], False)
    assert statuses() == ["pending"] * 3
    second = sink.poll(iterator=first.iterator, limit=2)
    assert (numbers(second), second.done) == ([3], True)
    assert statuses() == ["succeeded", "succeeded", "pending"]
    assert sink.poll(iterator=second.iterator).iterator == second.iterator
    assert numbers(sink.poll(iterator=start.iterator)) == [1, 2, 3]
    assert statuses() == ["succeeded"] * 3


def test_a_poll_filters_by_type_channel_and_time(sink):
    sink.publish(1)
    sink.publish(2, channels=["eu"])
    between = datetime.now(UTC)
    sink.publish(3, 4)
    assert numbers(sink.poll(channel="eu")) == [2]
    assert numbers(sink.poll(event_type="other")) == []
    first = sink.poll(after=between, limit=1)
    assert numbers(first) + numbers(sink.poll(iterator=first.iterator)) == [3, 4]


def test_each_consumer_gets_everything_and_resumes_where_it_was(sink):
    sink.publish(1, 2, 3)
    first = sink.consume(limit=1)
    second = sink.consume(limit=1, iterator=first.iterator)
    assert numbers(sink.consume()) == [2, 3]
    sink.consume(iterator=second.iterator)
    assert refusal(partial(sink.consume, iterator=first.iterator)) == (400, "invalid_iterator")
    assert numbers(sink.consume("b")) == numbers(sink.receive("c")) == [1, 2, 3]

    sought = sink.seek(ids.EPOCH)
    assert refusal(partial(sink.consume, iterator=second.iterator)) == (400, "invalid_iterator")
    assert numbers(sink.consume(iterator=sought)) == [1, 2, 3]
    sink.publish(4)  # It has no offset yet.
    sink.seek(datetime.now(UTC))
    sink.publish(5)
    assert numbers(sink.consume()) == [5]


def test_a_lease_lasts_until_its_last_offset_is_committed_or_it_ends(sink):
    sink.publish(1, 2, 3)
    one, two = (message.offset for message in sink.receive(limit=2).data)
    sink.commit(one)
    assert refusal(sink.receive) == (423, "no_available_lease")
    assert statuses() == ["succeeded", "pending", "pending"]
    Consumer.objects.update(leased_until=ids.EPOCH)
    again = sink.receive()
    assert (numbers(again), again.data[0].offset, again.done) == ([2, 3], two, True)
    for offset in (two + 1, two + 1, one):
        sink.commit(offset)
    assert sink.receive().data == sink.receive().data == []
    assert statuses() == ["succeeded"] * 3
    assert invalid(sink.commit, two + 2)[0] == "body.offset"
    assert refusal(sink.commit, one, "unknown") == (404, "not_found")


def test_a_consumer_that_starts_at_the_latest_skips_the_backlog_and_not_a_later_replay(sink, api):
    first, *_ = sink.publish(1, 2, 3)
    while not (page := sink.receive(starting_position="latest", limit=2)).done:
        assert page.data == []
    sink.publish(4)
    sink.svix.message_attempt.resend("default", first["id"], sink.id)
    assert sorted(numbers(sink.receive(starting_position="latest"))) == [1, 4]


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize("is_forgotten", [False, True])
def test_a_reader_that_returns_the_next_day_gets_nothing_twice(sink, api, ordered, is_forgotten):
    api.patch(f"endpoints/{sink.id}", {"ordered": ordered})
    sink.publish(1, 2)
    first, leases = sink.consume(), PollLease.objects.all()
    leases.delete() if is_forgotten else leases.update(expires_at=ids.EPOCH)
    sink.publish(3)
    second = sink.consume(iterator=first.iterator, limit=1)
    assert numbers(second) == [3]
    assert sink.consume(iterator=second.iterator).data == []
    assert statuses() == ["succeeded"] * 3


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_an_event_whose_transaction_commits_late_is_not_missed(sink):
    def read_past_it():
        sink.publish(2)
        sink.commit(sink.receive("b").data[0].offset, "b")
        return sink.consume(iterator=sink.consume().iterator).iterator

    with transaction.atomic():
        sink.publish(1)
        iterator = elsewhere(read_past_it)
    late = [sink.poll(iterator=iterator), sink.consume(iterator=iterator), sink.receive("b")]
    assert list(map(numbers, late)) == [[1]] * 3


def test_a_position_that_is_older_than_retention_is_an_error(sink, api):
    prune = partial(signals.pruning.send, None, cutoff=datetime.now(UTC) + timedelta(days=1))
    stale = sink.consume("slow").iterator
    sink.publish(1)
    sink.consume(iterator=sink.consume().iterator)
    Event.objects.all().delete()
    prune()
    assert not StreamEntry.objects.exists()
    assert refusal(partial(sink.poll, iterator=stale)) == (409, "conflict")
    assert refusal(sink.receive, "slow") == (409, "conflict")
    sink.commit(1, "slow")
    assert sink.receive("slow").done and sink.poll().done and sink.consume().done
    api.delete(f"endpoints/{sink.id}")
    prune()
    assert not (Stream.objects.exists() or Consumer.objects.exists())


def test_a_pause_holds_messages_back_and_a_disabled_endpoint_says_so(sink, api):
    sink.publish(1)
    api.post(f"endpoints/{sink.id}/pause")
    assert (sink.poll().data, sink.poll().done) == ([], True)
    assert sink.svix.destination.get("default", sink.id).status == "paused"
    api.post(f"endpoints/{sink.id}/resume")
    assert numbers(sink.poll()) == [1]
    api.post(f"endpoints/{sink.id}/disable")
    assert refusal(sink.poll) == (409, "conflict")


def test_pages_consumers_and_polls_are_bounded(sink, settings, monkeypatch):
    sink.publish(1, 2)
    assert numbers(sink.poll()) == [1, 2]
    monkeypatch.setattr(streams.taking, "MOST_BYTES", 1)
    monkeypatch.setattr(streams, "MOST_CONSUMERS", 1)
    assert (numbers(sink.consume()), sink.consume().done) == ([1], False)
    assert refusal(sink.consume, "b") == (400, "limit_reached")
    Consumer.objects.update(seen_at=ids.EPOCH)
    assert numbers(sink.consume("b")) == [1]
    settings.WEBHOOKS_ORGANIZATION_POLLS_PER_MINUTE = 1
    assert 429 in [sink.api.call("GET", f"app/default/poller/{sink.id}").status_code for _ in "abc"]


def test_bad_input_is_refused(sink, svix, api, client):
    own, other = sink.poll().iterator, Sink(svix, api, client).poll().iterator
    for iterator in ("x", other, own.replace("-0-0-", "-0-1-"), f"{own}{'9' * 19}"):
        assert invalid(partial(sink.poll, iterator=iterator))[0] == "query.iterator"
    assert sink.poll(iterator=f"{own}{'9' * 18}").data == []
    assert refusal(sink.consume, "a" * 257) == (400, "invalid_consumer")
    assert invalid(partial(sink.rotate, old_token_expiry=300))[0] == "body.oldTokenExpiry"
    assert invalid(partial(sink.rotate, expiry=300))[0] == "body.expiry"
    body = {"sink": {"type": "poller", "config": {"channels": ["eu"]}}}
    api.with_key(sink.key).expect([403], "PUT", f"app/default/endpoint/{sink.id}/auto-config", body)
    sink.rotate(old_token_expiry=0)
    assert refusal(sink.poll) == (401, "authentication_failed")


@pytest.mark.slow
def test_access_to_each_route_by_each_key(sink, svix, api, client, settings):
    """`test_access.py` walks the other routes with the API keys."""
    settings.WEBHOOKS_OFFERS = ["polling"]
    keyless = ("/api/v1/health", "/api/v1/auth/logout")
    walked = [e for e in routes(urls.urlpatterns, part=r"{\1}") if not e[1].startswith(keyless)]
    managing = {e for e in walked if "/destination" in e[1] or "/poller/token" in e[1]}
    polling = {e for e in walked if "/poll" in e[1] or "/auto-config" in e[1]} - managing
    bodies = [{"type": "pollingEndpoint"}, {"after": "2020-01-01T00:00:00Z"}, {"offset": 0}]
    bodies += [{"sink": {"type": "poller"}}, {}]
    names = {"app": "default", "endpoint": sink.id, "consumer": "a"}
    names |= dict.fromkeys(["message", "attempt", "task", "name"], "x")
    sink.consume()

    def allowed(key, among):
        found = set()
        for method, route in among:
            with undone():
                for body in [None] if method in ("GET", "DELETE") else bodies:
                    path = route.removeprefix("/api/v1/").format(**names)
                    if (status := api.with_key(key).call(method, path, body).status_code) != 422:
                        break
            assert status < 300 or status in (401, 403, 404), (method, route)
            found |= {(method, route)} if status < 300 else set()
        return found

    def with_key(**fields):
        return allowed(ApiKey.objects.create(**fields).key, polling | managing)

    assert (len(polling), len(managing)) == (6, 7)
    assert allowed(sink.key, walked) == polling
    assert allowed(Sink(svix, api, client).key, polling) == allowed(None, polling) == set()
    assert with_key() == with_key(organization_id="default") == polling | managing
    assert with_key(access="read") == {each for each in managing if each[0] == "GET"}
    assert with_key(access="publish") == with_key(access="backend") == set()
    assert with_key(organization_id=api.new_organization().organization) == set()
