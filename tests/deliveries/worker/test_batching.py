import time
from datetime import UTC, datetime

import pytest

from deliveries.queue import cycle
from deliveries.queue.capacity import Capacity
from deliveries.queue.clock import Clock
from deliveries.queue.cycle import Result
from deliveries.worker.batching import LONGEST, Batching
from tests.support.cycles import answered
from webhooks import publish
from webhooks.models import Endpoint


def after_traffic(per_second, **flags):
    """Three seconds of cycles. They lie ahead, so that the last is still recent when it is read."""
    batching, last = Batching(), time.monotonic() + 60
    for step in range(-150, 1):
        clock = Clock(datetime.now(UTC), last + step / 50)
        batching.note(Result(clock, claims=[None] * (per_second // 50), **flags))
    return batching, last


@pytest.mark.parametrize(
    ("per_second", "flags", "is_spaced"),
    [
        (50, {}, False),
        (1000, {}, True),
        (1000, {"left_work": True}, False),
        (1000, {"left_a_queue": True}, False),
    ],
)
def test_cycles_are_spaced_only_under_quick_traffic_with_no_backlog(per_second, flags, is_spaced):
    batching, last = after_traffic(per_second, **flags)
    assert (batching.seconds_to_wait + time.monotonic() > last + LONGEST / 2) is is_spaced


@pytest.mark.parametrize(
    ("trips", "is_early"), [([], False), ([0.004, 0.0002, 0.003], False), ([0.004, 0.002], True)]
)
def test_a_busy_machine_is_not_taken_for_a_distant_database(trips, is_early):
    batching, _ = after_traffic(1000, left_a_queue=True)
    batching.round_trips += trips
    assert batching.starts_early(unstarted=1) is is_early


def test_an_ordered_queue_counts_as_a_backlog_until_its_last_delivery(db):
    Endpoint.objects.create(url="https://receiver.test/", ordered=True)
    publish("webhook_test", {}), publish("webhook_test", {})
    first = cycle.run([], Capacity())
    second = cycle.run([answered(claim) for claim in first.claims], Capacity())
    assert [(len(r.claims), r.left_a_queue) for r in (first, second)] == [(1, True), (1, False)]


def test_the_last_event_of_quick_traffic_needs_no_sweep(new_stack, receiver):
    api, hook = new_stack(WEBHOOKS_SWEEP_SECONDS=600).up(beat=False).api, receiver.hook()
    for _ in range(20):
        api.endpoint(hook)
    for burst in range(1, 4):
        for _ in range(30):
            api.publish()
        assert len(hook.wait(600 * burst)) == 600 * burst
