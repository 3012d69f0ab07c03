"""Batches through a worker's steps, in this process, to a real receiver."""

import json
from datetime import timedelta

import pytest
from django.db import transaction
from django.db.models import F
from standardwebhooks import Webhook

from deliveries.actions import endpoint_tests, expunging
from deliveries.models import Attempt, Delivery, Lane, Lease
from deliveries.models.queue import Speed
from deliveries.queue import cycle, repair
from deliveries.queue.capacity import LARGE_BYTES, Capacity
from deliveries.queue.groups import outcomes, reading
from deliveries.sending.claims import Outcome, Unsent
from deliveries.testing import captured_requests
from tests.support.cycles import answered, elsewhere, lose_leases, run_cycle
from tests.support.pages import everything_stored
from tests.support.processes import free_port
from tests.support.verification import SECRET, attempts, proving, work
from webhooks import ids, publish, sql
from webhooks.models import Endpoint, Event

URL = "https://receiver.test/"
either_order = pytest.mark.parametrize("ordered", [False, True])


def add(api, hook, events=4, wait=0, size=None, **fields):
    batch = {"max_events": events, "max_wait_seconds": wait, "max_bytes": size}
    return api.endpoint(hook, batch=batch, **{"retry_schedule": [60]} | fields)


def numbers(arrival):
    return [each["body"]["data"]["n"] for each in arrival.json["events"]]


def received(hook):
    return list(map(numbers, hook.arrivals))


def statuses(api):
    return [each["status"] for each in api.deliveries()]


def act(api, number, action):
    api.post(f"deliveries/{api.deliveries()[number]['id']}/{action}")


def pass_time(seconds=100):
    def earlier(*names):
        return {name: F(name) - timedelta(seconds=seconds) for name in names}

    Delivery.objects.update(**earlier("created_at", "next_attempt_at"))
    Lane.objects.update(**earlier("due_at", "cool_until", "rate_at"), head_at=ids.EPOCH)


def test_a_batch_is_signed_once_and_each_event_keeps_its_bytes_and_its_row(api, receiver):
    endpoint = add(api, hook := receiver.hook())
    data = '{"z":1.10000000000000000001,"n":0,"é":"\\u0000"}'
    first = api.post("events", f'{{"type":"webhook_test","data":{data}}}'.encode())
    events = [first, *api.publish_many(5)]
    work()
    full, rest = sorted(hook.arrivals, key=lambda each: -len(each.body))
    sent = [Webhook(endpoint["secret"]).verify(a.body, a.headers)["events"] for a in (full, rest)]
    assert [each["id"] for each in sent[0] + sent[1]] == [event["id"] for event in events]
    assert f'"body":{Delivery.objects.get(event=first["id"]).body}}}'.encode() in full.body
    assert Event.objects.get(id=first["id"]).data.encode() in full.body
    members = api.deliveries(batch=rest.id)
    assert [each["event"] for each in members] == [event["id"] for event in events[4:]]
    [attempt] = api.get(f"deliveries/{members[1]['id']}")["attempts"]
    assert attempt["batch_id"] == attempt["request_headers"]["webhook-id"] == rest.id
    assert statuses(api) == ["succeeded"] * 6 and not Lease.objects.exists()
    assert (attempt["number"], attempt["trigger"], attempt["status_code"]) == (1, "automatic", 200)
    assert api.get(f"endpoints/{endpoint['id']}/stats")["attempts"] == 6


def test_a_batch_waits_until_it_is_full_or_its_oldest_has_waited(api, receiver):
    add(api, hook := receiver.hook(), wait=90)
    api.publish_many(3)
    result = cycle.run([], Capacity())
    oldest = Delivery.objects.earliest("id").created_at
    assert (result.claims, result.next_due_at) == ([], oldest + timedelta(seconds=90))
    api.publish_many(2)
    work()
    assert received(hook) == [[0, 1, 2, 0]]
    pass_time()
    work()
    assert received(hook)[1:] == [[1]]


def test_no_batch_of_several_is_longer_than_its_limit(api, receiver):
    add(api, hook := receiver.hook(), events=100, size=8000, ordered=True)
    for n, length in enumerate([1000] * 6 + [9000, 10]):
        publish("webhook_test", {"n": n, "text": "語" * length})
    work()
    assert [n for each in received(hook) for n in each] == list(range(8))
    assert [numbers(each) for each in hook.arrivals if len(each.body) > 8000] == [[6]]


@either_order
def test_a_retry_is_the_same_after_failures_crashes_and_edits(api, receiver, ordered):
    endpoint = add(api, hook := receiver.hook(200, 500, 200), ordered=ordered)
    api.publish_many(3)
    attempts(run_cycle())
    api.publish({"n": 3})
    lose_leases()
    work()
    edit = {"batch": {"max_events": 2, "max_wait_seconds": 0}, "profile": "hex"}
    api.patch(f"endpoints/{endpoint['id']}", edit)
    pass_time()
    work()
    same = [(each.id, each.body) for each in hook.arrivals if 0 in numbers(each)]
    assert len(same) >= 2 + ordered and len(set(same)) == 1
    assert sorted(received(hook))[-1] == [3] and statuses(api) == ["succeeded"] * 4
    assert not Delivery.objects.exclude(batch_key=None).exists()


def test_a_batchs_leases_are_freed_together(api):
    add(api, URL)
    api.publish_many(4)
    claims = run_cycle()
    Lease.objects.filter(batch_place=2).update(expires_at=ids.EPOCH, doubted=True)
    assert repair.free_expired_leases() == 4
    assert [(c.delivery.id, c.batch_key) for c in run_cycle()] == [
        (c.delivery.id, c.batch_key) for c in claims
    ]


def test_a_413_splits_it_with_new_ids_and_uses_no_retry(api, receiver):
    hook = receiver.hook(lambda arrival: 413 if len(numbers(arrival)) > 2 else 200)
    endpoint = add(api, hook, events=5, ordered=True, retry_schedule=[])
    api.publish_many(6)
    work()
    assert received(hook) == [[0, 1, 2, 3, 4], [0, 1, 2], [0, 1], [2], [3, 4], [5]]
    assert len({each.id for each in hook.arrivals}) == 6 and statuses(api) == ["succeeded"] * 6
    assert api.get(f"endpoints/{endpoint['id']}")["last_error"] is None


@either_order
@pytest.mark.parametrize("status", [400, 500])
def test_an_event_that_is_always_refused_fails_alone(api, receiver, ordered, status):
    hook = receiver.hook(lambda arrival: status if 2 in numbers(arrival) else 200)
    add(api, hook, events=8, ordered=ordered)
    api.publish_many(10)
    for _ in range(2):
        work()
        pass_time()
    assert statuses(api) == ["succeeded"] * 2 + ["failed"] + ["succeeded"] * 7
    taken = [n for each in received(hook) if 2 not in each for n in each]
    assert (taken if ordered else sorted(taken)) == [0, 1, *range(3, 10)]


def test_a_batch_that_reaches_nobody_is_one_failure_and_is_not_split(api):
    endpoint = add(api, f"http://127.0.0.1:{free_port()}/", retry_schedule=[])
    api.endpoint(URL, organization="system", events=["system.delivery.exhausted"], rate_limit=1)
    api.post("organizations/system/pause")
    api.publish_many(4)
    work()
    assert [(d["reason"], d["attempt_count"]) for d in api.deliveries()] == [("exhausted", 1)] * 4
    assert api.get(f"endpoints/{endpoint['id']}")["consecutive_failures"] == 1
    assert Lane.objects.get(endpoint_id=endpoint["id"]).strikes == 1
    assert Event.objects.filter(event_type="system.delivery.exhausted").count() == 4


@either_order
@pytest.mark.parametrize("how", ["skip", "erase", "expunge"])
def test_the_rest_go_on_under_a_new_id_without_a_member(api, receiver, ordered, how):
    add(api, hook := receiver.hook(500, 200), ordered=ordered)
    first = api.publish_many(3)[0]["id"]
    work()
    if ordered:
        api.publish({"n": 3})
    match how:
        case "skip":
            act(api, 0, "skip")
        case "erase":
            Event.objects.get(id=first).delete()
        case "expunge":
            expunging.expunge_data([first])
    pass_time()
    work()
    assert received(hook) == [[0, 1, 2], [1, 2], *[[3]] * ordered]
    assert hook.arrivals[0].id != hook.arrivals[1].id


def test_a_member_that_is_erased_or_skipped_after_the_claim_is_left_out(api, receiver):
    add(api, hook := receiver.hook(500, 200))
    events = api.publish_many(4)
    claims = run_cycle()
    Event.objects.get(id=events[0]["id"]).delete()
    claims[0].event = None
    claims = run_cycle(attempts(claims))
    act(api, 1, "skip")
    run_cycle(attempts(claims))
    pass_time()
    work()
    assert received(hook) == [[1, 2, 3], [1, 3]]


@pytest.mark.parametrize("remove", [lambda id: Event.objects.get(id=id).delete(), None])
def test_no_other_member_keeps_what_the_response_repeated_of_erased_data(api, receiver, remove):
    add(api, receiver.hook(lambda arrival: (200, {}, arrival.body)))
    event = api.publish({"n": 0, "name": "Zebulon Quartermaine"})
    api.publish()
    work()
    remove(event["id"]) if remove else expunging.expunge_data([event["id"]])
    assert "Quartermaine" not in str(everything_stored())


@either_order
def test_retrying_a_waiting_member_by_hand_sends_its_whole_batch(api, receiver, ordered):
    add(api, hook := receiver.hook(500, 200), ordered=ordered)
    api.publish_many(3)
    work()
    act(api, 1, "retry")
    work()
    failed, again = hook.arrivals
    assert (again.id, again.body) == (failed.id, failed.body)
    for number in range(3):
        act(api, number, "retry")
    work()
    assert hook.arrivals[2].body == failed.body and hook.arrivals[2].id != failed.id


@either_order
def test_a_backlog_follows_batches_being_turned_off_and_on(api, receiver, ordered):
    endpoint = add(api, hook := receiver.hook(500), ordered=ordered, retry_schedule=[60] * 2)
    path = f"endpoints/{endpoint['id']}"
    api.publish_many(3)
    work()
    api.patch(path, {"batch": None})
    pass_time()
    work()
    assert sorted(each.data["n"] for each in hook.arrivals[1:]) == [0, 1, 2][: 3 - 2 * ordered]
    del hook.arrivals[:]
    hook.answer(200)
    api.patch(path, {"batch": {"max_wait_seconds": 300}})
    pass_time()
    work()
    taken = [n for each in received(hook) for n in each]
    assert (taken if ordered else sorted(taken)) == [0, 1, 2]


def test_the_quota_counts_events_and_rate_limits_count_requests(api, receiver, settings):
    settings.WEBHOOKS_RATE_LIMIT, settings.WEBHOOKS_RATE_BURST = 0.1, 2
    api.post("plans", {"name": "small", "daily_deliveries": 6})
    api = api.new_organization(plan="small")
    add(api, hook := receiver.hook(), rate_limit=0.1)
    api.publish_many(9)
    work()
    assert received(hook) == [[0, 1, 2, 3]]
    pass_time()
    work()
    assert received(hook)[1:] == [[4, 5]]
    assert [each["reason"] for each in api.deliveries()] == [None] * 6 + ["quota"] * 3


def test_a_test_is_a_batch_of_one_that_does_not_wait(api, receiver):
    add(api, hook := receiver.hook(), wait=300)
    endpoint_tests.queue(Endpoint.objects.get(), "webhook_test", "{}")
    work()
    assert len(hook.arrivals[0].json["events"]) == 1
    assert Attempt.objects.get().batch_id == hook.arrivals[0].id
    with captured_requests() as requests:
        event = publish("webhook_test", {})
    assert [each["id"] for each in json.loads(requests[0].body)["events"]] == [event.id]


def test_a_flood_of_batches_is_read_in_parts_and_another_organization_comes_next(api, monkeypatch):
    monkeypatch.setattr(reading, "ROWS_PER_CYCLE", 10)
    other = api.new_organization()
    for _ in range(6):
        add(api, URL, events=10)
    add(other, URL, events=10)
    api.publish_many(30)
    other.publish_many(10)
    capacity = Capacity()
    first = cycle.run([], capacity)
    second = cycle.run([], Capacity.beside(first.claims, turns=capacity.turns))
    assert len(first.claims) == len(second.claims) == 10 and first.progressed and first.left_work
    owners = {claim.endpoint.organization_id for claim in first.claims + second.claims}
    assert owners == {"default", other.organization}


def test_a_batch_counts_as_one_large_body(api):
    add(api, URL, events=10, size=4_000_000)
    for _ in range(60):
        publish("webhook_test", {"text": "x" * 200_000})
    held = []
    while claims := run_cycle(beside=held):
        held += claims
    assert 2_000_000 < Capacity.beside(held).held_bytes < LARGE_BYTES


def test_a_cycle_records_whole_groups_up_to_a_bound(api, monkeypatch):
    monkeypatch.setattr(outcomes, "MEMBERS_PER_CYCLE", 5)
    add(api, URL)
    api.publish_many(13)
    taken = outcomes.for_one_cycle([Outcome(claim, Unsent.HANDED_BACK) for claim in run_cycle()])
    assert [len(own) for own in outcomes.by_request(taken)] == [4, 4, 1]


def test_a_filling_batch_is_not_read_again_for_each_new_event(api):
    add(api, URL, events=1000, wait=300)
    api.publish_many(900)
    started = sql.now()
    run_cycle()
    assert Lane.objects.get().cool_until >= started + timedelta(seconds=0.9)


def test_a_challenge_is_not_put_in_a_batch(api, receiver, settings):
    settings.WEBHOOKS_VERIFY_ENDPOINTS = True
    endpoint = add(api, hook := receiver.hook(proving()), secret=SECRET)
    endpoint_tests.queue(Endpoint.objects.get(), "webhook_test", "{}")
    work()
    assert b"events" not in hook.arrivals[0].body
    assert api.get(f"endpoints/{endpoint['id']}")["verification"] == "challenge"


def test_lanes_that_wait_for_memory_are_hardly_read_and_small_batches_still_go(api):
    large = add(api, URL, events=100)["id"]
    api.publish_many(100)
    small = add(api, URL, events=100)["id"]
    api.publish()
    holders = {(Speed.NEW, "default")}
    result = cycle.run([], Capacity(held_bytes=LARGE_BYTES, large_holders=holders))
    assert [claim.endpoint.id for claim in result.claims] == [small]
    assert Lane.objects.get(endpoint_id=large).due_at > result.clock.now


def test_filling_batches_use_their_organizations_turn(api, monkeypatch):
    monkeypatch.setattr(reading, "ROWS_PER_CYCLE", 2)
    other, turns = api.new_organization(), Capacity().turns
    add(other, URL)
    other.publish()
    run_cycle(map(answered, cycle.run([], Capacity(turns=turns)).claims))
    for _ in range(3):
        add(api, URL, wait=300)
    api.publish_many(3)
    other.publish()
    assert [len(cycle.run([], Capacity(turns=turns)).claims) for _ in range(2)] == [0, 1]


def test_an_ordered_batch_holds_the_queue_when_the_quota_refuses_its_first_member(api):
    api.post("plans", {"name": "small", "daily_deliveries": 1})
    api = api.new_organization(plan="small")
    add(api, URL, ordered=True)
    api.publish_many(2)
    older, newer = Delivery.objects.order_by("id")
    Delivery.objects.filter(id=newer.id).update(next_attempt_at=ids.EPOCH)
    [claim] = run_cycle()
    assert claim.delivery.id == Lane.objects.get().blocker_id == older.id


def test_a_response_that_repeats_a_member_that_was_erased_in_flight_is_not_stored(api, receiver):
    add(api, receiver.hook(lambda arrival: (500, {}, arrival.body)))
    api.publish()
    event = api.publish({"name": "Zebulon Quartermaine"})
    made = attempts(run_cycle())
    Event.objects.get(id=event["id"]).delete()
    run_cycle(made)
    assert Attempt.objects.exists() and "Quartermaine" not in str(everything_stored())


@pytest.mark.postgresql
def test_the_sweep_leaves_a_batch_whole_while_one_of_its_leases_is_locked(lent_stack):
    lent_stack.await_ready(workers=0)
    add(lent_stack.api, URL)
    lent_stack.api.publish_many(4)
    run_cycle()
    Lease.objects.update(expires_at=ids.EPOCH, doubted=True)
    with transaction.atomic():
        Lease.objects.select_for_update().get(batch_place=2)
        assert elsewhere(repair.free_expired_leases) == 0
    assert repair.free_expired_leases() == 4


def test_a_cycle_that_records_many_members_claims_only_single_deliveries(api, monkeypatch):
    monkeypatch.setattr(outcomes, "MEMBERS_PER_CYCLE", 3)
    add(api, URL, ordered=True)
    api.publish_many(8)
    claims = run_cycle()
    single = api.endpoint(URL)["id"]
    api.publish()
    result = cycle.run(list(map(answered, claims)), Capacity())
    assert [claim.endpoint.id for claim in result.claims] == [single] and result.left_work
    assert len(run_cycle()) == 4
