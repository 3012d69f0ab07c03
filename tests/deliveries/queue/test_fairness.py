"""A worker's slots and cycles are shared between organizations first, and then endpoints."""

import time
from collections import Counter
from copy import copy
from datetime import timedelta

import pytest

from deliveries.models import Delivery, Lane
from deliveries.models.queue import Speed
from deliveries.monitoring.delays import measure_backlog
from deliveries.queue import cycle, health, lines
from deliveries.queue.capacity import Capacity
from deliveries.queue.turns import Turns
from deliveries.sending.senders import Unstarted
from tests.support.cycles import answered
from webhooks import publish, sql
from webhooks.models import Endpoint, Organization

SLOTS = 50


class Worker:
    """Played by hand. A request hangs until the test ends it."""

    def __init__(self):
        self.held, self.turns = [], Turns()

    def cycle(self, outcomes=(), batch=None):
        for outcome in outcomes:
            self.held.remove(outcome.claim)
        capacity = Capacity.beside(self.held, slots=SLOTS, turns=self.turns)
        capacity.batch = capacity.batch if batch is None else batch
        self.result = cycle.run(list(outcomes), capacity)
        self.held += self.result.claims
        return self.result.claims

    def fill(self, outcomes=()):
        claims = [*self.cycle(outcomes)]
        while self.result.left_work and self.result.progressed:
            claims += self.cycle()
        return claims


@pytest.fixture
def worker(db):
    return Worker()


def add(organization, count=1, speed=Speed.NEW):
    owner, _ = Organization.objects.get_or_create(id=organization)
    made = [Endpoint.objects.create(url="https://receiver.test/", organization=owner)]
    for n in range(1, count):  # Much quicker than validating each.
        made.append(copy(made[0]))
        made[-1].id += f"{n:02}"
    Endpoint.objects.bulk_create(made[1:])
    lanes = (Lane(each.id, width=4, in_flight=0, strikes=0, speed=speed) for each in made)
    Lane.objects.bulk_create(lanes)
    return [endpoint.id for endpoint in made]


def send(organization, endpoint_ids=None, events=1):
    for _ in range(events):
        publish("webhook_test", {}, organization=organization, endpoint_ids=endpoint_ids)


def after(seconds, claim, status=200, retry_in=None):
    claim.started = time.monotonic() - seconds - 1
    return answered(claim, status, retry_in)


def owners(claims):
    return Counter(claim.endpoint.organization_id for claim in claims)


@pytest.mark.parametrize("speed", Speed)
def test_one_organizations_endpoints_leave_slots_for_anothers_of_the_same_speed(worker, speed):
    add("noisy", SLOTS + 5, speed), add("other", 1, speed)
    send("noisy", events=2)
    worker.fill()
    send("other")
    assert owners(worker.fill()) == {"other": 1}


@pytest.mark.parametrize("speed", [Speed.NEW, Speed.SLOW, Speed.HANGING])
def test_many_organizations_leave_slots_for_every_quicker_endpoint(worker, speed):
    for n in range(SLOTS + 5):
        add(f"down{n}", 1, speed)
        send(f"down{n}")
    worker.fill()
    for quicker in reversed(range(speed)):
        add(f"up{quicker}", 1, quicker)
        send(f"up{quicker}")
        assert owners(worker.fill()) == {f"up{quicker}": 1}


@pytest.mark.parametrize("speed", [Speed.NEW, Speed.SLOW, Speed.HANGING])
def test_a_single_tenants_quick_endpoints_keep_a_quarter_of_the_slots(worker, speed):
    quick, others = add("default", 12, Speed.QUICK), add("default", SLOTS + 5, speed)
    send("default", quick[:1])
    worker.cycle([answered(claim) for claim in worker.fill()])
    send("default", others, events=2)
    worker.fill()
    send("default", quick)
    assert {claim.endpoint.id for claim in worker.fill()} == set(quick)


@pytest.mark.parametrize("speed", [Speed.QUICK, Speed.NEW, Speed.SLOW])
def test_a_lone_organization_uses_nearly_the_whole_worker(worker, speed):
    add("default", SLOTS + 5, speed)
    send("default")
    assert 0.9 * SLOTS <= len(worker.fill()) < SLOTS


@pytest.mark.parametrize(
    ("seconds", "status", "speed"),
    [(0, 200, Speed.QUICK), (0, None, Speed.QUICK), (2, 500, Speed.SLOW), (2, None, Speed.HANGING)],
)
def test_an_endpoints_speed_is_what_its_last_attempt_showed(worker, seconds, status, speed):
    add("default", 1, Speed.HANGING)
    send("default")
    [claim] = worker.fill()
    worker.cycle([after(seconds, claim, status) if seconds else answered(claim, status)])
    assert Lane.objects.get().speed == speed


def test_editing_a_hanging_endpoint_gives_it_a_new_ones_chance(worker):
    [id] = add("default", 1, Speed.HANGING)
    endpoint = Endpoint.objects.get(id=id)
    endpoint.url = "https://fixed.test/"
    endpoint.save()
    worker.cycle()
    assert Lane.objects.get().speed == Speed.NEW


def test_hanging_endpoints_get_a_quarter_at_most_and_every_attempt_in_the_end(worker):
    add("default", 30, Speed.HANGING)
    send("default")
    claims = worker.fill()
    # Meanwhile they cause no cycles, and no alarm about the workers.
    Lane.objects.exclude(due_at=None).update(due_at=sql.now() - timedelta(hours=1))
    assert worker.cycle() == [] and not worker.result.left_work
    assert measure_backlog().unserved_seconds == 0
    while claims:
        assert len(worker.held) <= SLOTS / 4
        claims = worker.fill([after(15, claim, None) for claim in claims])
    assert Delivery.objects.filter(attempt_count=1).count() == 30


@pytest.mark.parametrize("speed", [Speed.NEW, Speed.SLOW, Speed.HANGING])
@pytest.mark.parametrize("organization", ["busy", "other"])
def test_no_endpoint_starves_behind_a_backlog_of_quick_ones(worker, speed, organization):
    quick, [waiting] = add("busy", SLOTS + 5, Speed.QUICK), add(organization, 1, speed)
    send("busy", quick, events=3)
    worker.fill()
    send(organization, [waiting])
    for _ in range(12):
        worker.cycle([answered(claim) for claim in worker.held if claim.speed == Speed.QUICK][:5])
    assert waiting in {claim.endpoint.id for claim in worker.held}


@pytest.mark.parametrize("batch", [1, 4])
def test_two_backlogs_get_equal_turns_however_many_endpoints_each_has(worker, batch):
    add("wide", 40, Speed.QUICK), add("narrow", 1, Speed.QUICK)
    send("wide", events=2), send("narrow", events=20)
    served = []
    while len(served) < 24:
        served += worker.cycle([answered(claim) for claim in worker.held], batch)
    assert owners(served) == {"wide": 12, "narrow": 12}
    assert len({claim.endpoint.id for claim in served}) == 13


@pytest.mark.slow
def test_a_worker_goes_round_more_lines_than_one_cycle_looks_at(worker):
    names = [f"o{n}" for n in range(lines.LOOKED_AT + 12)]
    for name in names:
        add(name, 1, Speed.QUICK)
        send(name)
    send(names[0], events=5), send(names[-1], events=5)
    worker.cycle(batch=0)
    served = []
    for _ in names:  # No outcome comes, so only the lines lead to the lanes.
        served += worker.cycle(batch=2)
        worker.held = []
    assert set(owners(served)) == set(names) and len(owners(served[:100])) >= 98


def test_a_line_that_an_earlier_release_left_behind_sends_nothing_early(worker):
    add("default")
    send("default")
    worker.cycle([answered(claim, 500, retry_in=3600) for claim in worker.fill()])
    Lane.objects.update(line="00default")
    assert worker.fill() == [] and Lane.objects.get().line == ""


def test_emptying_many_closed_endpoints_takes_turns_too(worker):
    add("leaving", 25), add("other")
    send("leaving"), send("other")
    Endpoint.objects.update(enabled=False)
    worker.cycle()
    skipped = Delivery.objects.filter(status="skipped").values_list("organization", flat=True)
    assert Counter(skipped) == {"leaving": cycle.CLOSED_EACH, "other": 1}
    worker.fill()
    assert not Delivery.objects.pending()


def test_a_cycle_disables_only_so_many_endpoints(worker):
    add("default", 20)
    send("default")
    claims = worker.fill()
    assert len(health.for_one_cycle(answered(claim, 500, 5) for claim in claims)) == 20
    *gone, fine = [answered(claim, 410) for claim in claims[1:]] + [answered(claims[0])]
    assert health.for_one_cycle([*gone, fine]) == [*gone[: health.DISABLED_PER_CYCLE], fine]


def test_the_sending_thread_starts_organizations_in_turns(worker):
    add("first", 3), add("second", 2)
    send("first"), send("second")
    unstarted = Unstarted()
    unstarted.extend(sorted(worker.fill(), key=lambda claim: claim.endpoint.organization_id))
    order = [unstarted.popleft().endpoint.organization_id for _ in range(len(unstarted))]
    assert order == ["first", "second", "first", "second", "first"] and not unstarted
