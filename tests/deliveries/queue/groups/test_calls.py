"""A kind that takes several messages in a call."""

import pytest

from deliveries.destinations import Kind, Reply, Result, Verdict
from deliveries.models import Lane
from deliveries.monitoring import slots
from deliveries.outbound import LocalFailure
from deliveries.queue.capacity import Capacity
from deliveries.queue.pacing import INITIAL_CONCURRENCY
from tests.support.cycles import run_cycle
from tests.support.verification import attempts, work
from webhooks import publish
from webhooks.endpoints import kinds


class Bulk(Kind):
    most_per_call = 10

    def send_many(self, messages, client):
        self.calls.append(messages)
        return self.respond(messages)


@pytest.fixture
def kind(api, monkeypatch):
    monkeypatch.setattr(kinds, "_paths", dict(kinds._paths))
    kinds.register("bulk", f"{__name__}.Bulk")
    kind = kinds.get("bulk")
    kind.calls, kind.respond = [], all_get(Verdict.DELIVERED)
    yield kind
    kinds.get.cache_clear()


def all_get(verdict):
    return lambda messages: [Result(verdict, Reply(200))] * len(messages)


def add(api, **fields):
    return api.post("endpoints", {"kind": "bulk", **fields})


def sizes(kind):
    return [len(call) for call in kind.calls]


def test_a_call_takes_what_is_due_and_one_slot(api, kind):
    add(api)
    api.publish_many(63)
    claims = run_cycle()
    assert len(claims) == 10 * INITIAL_CONCURRENCY and not run_cycle(beside=claims)
    assert Capacity.beside(claims).held == slots.measure().in_use == INITIAL_CONCURRENCY
    run_cycle(attempts(run_cycle(attempts(claims))))
    assert sizes(kind) == [10] * 6 + [3]
    assert {each["status"] for each in api.deliveries()} == {"succeeded"}


@pytest.mark.parametrize("fields", [{"ordered": True}, {"rate_limit": 100_000}])
def test_order_or_a_rate_limit_means_one_message_in_a_call(api, kind, fields):
    add(api, **fields)
    api.publish_many(3)
    work()
    assert set(sizes(kind)) == {1}


def test_each_message_has_its_own_verdict(api, kind):
    add(api, retry_schedule=[60])
    api.publish_many(3)
    reply, verdicts = Reply(200), (Verdict.RETRY, Verdict.DELIVERED, Verdict.REFUSED)
    kind.respond = lambda messages: [Result(verdict, reply) for verdict in verdicts]
    work()
    found = [(each["status"], each["error"]) for each in api.deliveries()]
    assert found == [("pending", "status"), ("succeeded", None), ("failed", "status")]


def test_a_call_that_gets_no_response_is_one_failure(api, kind):
    add(api, retry_schedule=[60])
    api.publish_many(10)
    kind.respond = all_get(Verdict.UNREACHABLE)
    work()
    assert Lane.objects.get().strikes == 1


def test_a_call_stays_within_its_bytes_whatever_the_claim_guessed(api, kind):
    kind.bytes_per_call = 8000
    add(api)
    for _ in range(5):
        publish("webhook_test", {"text": "語" * 1000})
    work()
    assert sizes(kind) == [2, 2, 1]


def test_a_missing_result_fails_the_call_and_a_fault_of_ours_uses_no_attempt(api, kind):
    def obstructed(messages):
        raise LocalFailure("No more files can be opened.")

    add(api)
    api.publish_many(2)
    kind.respond = obstructed
    claims = run_cycle(attempts(run_cycle()))
    assert {(d["status"], d["attempt_count"]) for d in api.deliveries()} == {("pending", 0)}
    kind.respond = lambda messages: all_get(Verdict.DELIVERED)(messages[1:])
    run_cycle(attempts(claims))
    assert {each["reason"] for each in api.deliveries()} == {"internal_error"}


def test_the_deduplication_id_changes_only_when_it_is_sent_again_by_hand(api, kind):
    add(api, retry_schedule=[0, 0])
    api.publish()
    kind.respond = all_get(Verdict.RETRY)
    for _ in range(2):
        work()
        api.post(f"deliveries/{api.deliveries()[0]['id']}/retry")
    ids = [message.deduplication_id for [message] in kind.calls]
    assert ids == [ids[0]] * 3 + [ids[3]] * 3 and ids[0] != ids[3]
