"""Fairness between endpoints, slowing down, the circuit breaker and order."""

import random
import time
from datetime import datetime
from email.utils import formatdate
from itertools import groupby, pairwise

import pytest

from deliveries.models import Delivery, Lane
from tests.support.processes import free_port
from tests.support.receivers import Gate
from tests.support.waiting import wait_for


def stats(live, endpoint):
    return live.get(f"endpoints/{endpoint['id']}/stats")


def test_hanging_endpoints_with_backlogs_hold_up_no_other(lent_stack, receiver):
    api = lent_stack.with_settings(WEBHOOKS_WORKER_SLOTS=64).up().api
    hanging, healthy = receiver.hook(gate := Gate()), receiver.hook()
    for _ in range(30):
        api.endpoint(hanging, timeout_seconds=60)
    api.publish_many(100)
    hanging.wait(30)
    other = api.new_organization()
    other.endpoint(healthy)
    other.publish_many(200)
    healthy.wait(200)
    assert hanging.in_flight == len(hanging.arrivals) < 64
    gate.open()


def test_a_newcomer_does_not_wait_behind_a_backlog(live, receiver):
    busy, newcomer = receiver.hook(), receiver.hook()
    live.endpoint(busy)
    named = live.endpoint(newcomer, events=[])
    live.post(
        "events/batch", {"events": [live.event()] * 999 + [live.event(endpoint_ids=[named["id"]])]}
    )
    [arrival] = newcomer.wait()
    assert sum(earlier.at < arrival.at for earlier in busy.arrivals) < 100


def test_an_endpoint_is_pressed_gently_at_first_and_never_past_the_cap(live, receiver):
    hook = receiver.hook(gate := Gate())
    live.endpoint(hook)
    live.publish_many(400)
    hook.wait(4)
    hook.answer(lambda arrival: time.sleep(0.1) or 200)
    assert len(hook.arrivals) == 4
    gate.open()
    live.settled()
    assert 16 < hook.most_in_flight <= 32


@pytest.mark.parametrize("form", ["seconds", "date"])
def test_retry_after_delays_the_retry_and_pauses_the_endpoint(live, receiver, form):
    def busy(arrival):
        return (
            503,
            {"Retry-After": 2 if form == "seconds" else formatdate(arrival.at + 3, usegmt=True)},
            b"",
        )

    hook = receiver.hook(busy, 200)
    endpoint = live.endpoint(hook, retry_schedule=[0])
    live.publish()
    live.attempted()
    assert stats(live, endpoint)["paused_until"]
    live.publish()
    first, *others = hook.wait(3)
    assert all(1.95 < arrival.at - first.at < 4 for arrival in others)


def test_retry_after_is_capped_and_a_manual_retry_ends_the_pause(live, receiver):
    hook = receiver.hook((429, {"Retry-After": 10**9}, b""), 200)
    live.endpoint(hook, retry_schedule=[0])
    live.publish()
    delivery = live.attempted()
    assert (
        3590 < datetime.fromisoformat(delivery["next_attempt_at"]).timestamp() - time.time() < 3601
    )
    live.post(f"deliveries/{delivery['id']}/retry")
    assert live.attempted(2)["status"] == "succeeded"


@pytest.mark.parametrize("status", [429, 502, 504])
def test_an_overloaded_endpoint_is_slowed_down(live, receiver, status):
    hook = receiver.hook(status)
    live.endpoint(hook, retry_schedule=[3600])
    live.publish_many(50)
    arrivals = hook.wait(6)
    assert all(later.at - earlier.at > 0.95 for earlier, later in pairwise(arrivals[3:]))


def test_the_breaker_probes_one_at_a_time_and_ramps_up_on_the_first_success(live, receiver):
    hook = receiver.hook(gate := Gate())
    endpoint = live.endpoint(hook, timeout_seconds=1, retry_schedule=[3600])
    live.publish_many(200)
    wait_for(lambda: stats(live, endpoint)["circuit_open"])
    before = len(hook.arrivals)
    probes = hook.wait(before + 2)[before:]
    assert probes[1].at - probes[0].at > 1.9

    widths = []

    def recovered(arrival):
        widths.append(sum(arrival.at - other.at < 0.09 for other in hook.arrivals))
        time.sleep(0.1)
        return 200

    hook.answer(recovered)
    hook.wait(200)
    assert (widths[0], max(widths[:3]) <= 2, max(widths) > 8) == (1, True, True)
    assert not stats(live, endpoint)["circuit_open"]
    gate.open()


def test_a_lone_delivery_follows_its_schedule_while_the_circuit_is_open(live):
    endpoint = live.endpoint(f"http://127.0.0.1:{free_port()}/", retry_schedule=[0.2] * 9)
    live.publish()
    starts = [datetime.fromisoformat(a["started_at"]) for a in live.attempted(10)["attempts"]]
    assert stats(live, endpoint)["circuit_open"]
    assert all(
        0.19 < (later - earlier).total_seconds() < 0.9 for earlier, later in pairwise(starts)
    )


def test_an_open_circuit_does_not_prevent_disabling(live):
    endpoint = live.endpoint(f"http://127.0.0.1:{free_port()}/", retry_schedule=[])
    live.publish_many(100)
    assert sum(delivery["attempt_count"] for delivery in live.settled()) == 10
    assert live.get(f"endpoints/{endpoint['id']}")["disabled_reason"] == "consecutive_failures"


@pytest.mark.slow
def test_2000_ordered_events_arrive_in_order_through_failures_and_a_killed_worker(
    lent_stack, receiver
):
    stack, chance = lent_stack.up(workers=3), random.Random(7)
    received, held = [], Gate(500)

    def answer(arrival):
        if arrival.number == 700:
            return held(arrival)
        if chance.random() < 0.1:
            return 500
        received.append(arrival.data["n"])
        return 200

    hook = receiver.hook(answer)
    stack.api.endpoint(hook, ordered=True, retry_schedule=[0.01] * 20, timeout_seconds=60)
    stack.api.publish_many(2000)
    hook.wait(700, seconds=120)
    assert hook.most_in_flight == 1
    stack.sender_of(hook.arrivals[-1]).kill()
    held.open()
    wait_for(lambda: not Delivery.objects.pending().exists(), 180)
    assert received == list(range(2000))
    assert [n for n, _ in groupby(arrival.data["n"] for arrival in hook.arrivals)] == list(
        range(2000)
    )


def test_a_failing_delivery_blocks_an_ordered_line_until_an_operator_skips_it(live, receiver):
    hook = receiver.hook(500, 200)
    endpoint = live.endpoint(hook, ordered=True, retry_schedule=[3600])
    live.publish_many(3)
    blocker = live.attempted()
    live.publish({"n": 3})
    wait_for(
        lambda: Lane.objects.get(endpoint_id=endpoint["id"]).due_at.timestamp() > time.time() + 3000
    )
    assert (stats(live, endpoint)["blocked_by"], len(hook.arrivals)) == (blocker["id"], 1)

    skipped = live.post(f"deliveries/{blocker['id']}/skip")
    assert (skipped["status"], skipped["reason"]) == ("skipped", "manual")
    assert [arrival.data["n"] for arrival in hook.wait(4)] == [0, 1, 2, 3]
    live.refusal("POST", f"deliveries/{blocker['id']}/skip", status=409)


def test_a_delivery_in_flight_is_skipped_once_its_attempt_fails(live, receiver):
    hook = receiver.hook(gate := Gate(500), 200)
    live.endpoint(hook, ordered=True, retry_schedule=[3600])
    live.publish_many(2)
    hook.wait()
    assert live.post(f"deliveries/{live.deliveries()[0]['id']}/skip")["status"] == "pending"
    gate.open()
    assert [(d["status"], d["attempt_count"]) for d in live.settled()] == [
        ("skipped", 1),
        ("succeeded", 1),
    ]


@pytest.mark.parametrize("release", ["exhausted", "erased", "unordered"])
def test_an_ordered_line_moves_on_when_its_blocker_no_longer_blocks(live, receiver, release):
    hook = receiver.hook(lambda arrival: 200 if arrival.data["n"] else 500)
    endpoint = live.endpoint(
        hook, ordered=True, retry_schedule=[0.2 if release == "exhausted" else 3600]
    )
    first, _ = live.publish_many(2)
    live.attempted()
    if release == "erased":
        live.delete(f"events/{first['id']}")
    elif release == "unordered":
        live.patch(f"endpoints/{endpoint['id']}", {"ordered": False})
    wanted = [0, 0, 1] if release == "exhausted" else [0, 1]
    assert [arrival.data["n"] for arrival in hook.wait(len(wanted))] == wanted
