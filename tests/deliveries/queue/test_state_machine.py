"""Whatever the order of claims, outcomes, crashes and operators' actions, the books balance."""

from collections import Counter
from contextlib import suppress

import pytest
from django.db import transaction
from hypothesis import given
from hypothesis import strategies as st

from deliveries.actions import cancelling, resending
from deliveries.counters import summaries, tallies
from deliveries.jobs import replaying
from deliveries.models import Delivery, Lease
from deliveries.queue import cycle
from deliveries.queue.capacity import Capacity
from deliveries.sending.claims import Outcome, Unsent
from tests.support import cycles
from tests.support.examples import examples
from webhooks import ids, publish
from webhooks.errors import Conflict
from webhooks.models import Endpoint, Event

ACTIONS = ["publish"] * 3 + ["claim"] * 3 + ["succeed", "fail", "fail", "hand_back", "lose_leases"]
ACTIONS += ["retry", "skip", "disable", "enable", "replay", "erase"]


def pick(items, index):
    return [items[index % len(items)]] if items else []


def answered(claim, status):
    retries = status != 200 and claim.delivery.retries_used < 1
    return cycles.answered(claim, status, 0 if retries else None)


class World:
    def __init__(self):
        url = "https://receiver.test/"
        self.endpoints = [Endpoint.objects.create(url=url, ordered=o) for o in (False, True)]
        self.held, self.lost = [], []

    def run(self, outcomes=(), batch=0):
        self.held += cycle.run(list(outcomes), Capacity(batch=batch)).claims

    def report(self, index, outcome_of):
        for claim in pick(self.held + self.lost, index):
            stale = claim in self.lost
            (self.lost if stale else self.held).remove(claim)
            row = Delivery.objects.filter(id=claim.delivery.id).values_list(
                "attempt_count", "error"
            )
            before = list(row)
            # Stale outcomes may share a group with fresh ones.
            self.run([*map(outcome_of, self.lost), outcome_of(claim)])
            assert not stale or list(row.all()) == before

    def act(self, action, index):
        endpoint = self.endpoints[index % 2]
        chosen = pick(list(Delivery.objects.order_by("id")), index)
        match action:
            case "publish":
                publish("webhook_test", {})
            case "claim":
                self.run(batch=1 + index % 5)
            case "succeed" | "fail":
                self.report(
                    index, lambda claim: answered(claim, 200 if action == "succeed" else 500)
                )
            case "hand_back":
                self.report(index, lambda claim: Outcome(claim, Unsent.HANDED_BACK))
            case "lose_leases":
                cycles.lose_leases()
                self.held, self.lost = [], self.lost + self.held
            case "retry" | "skip" if chosen:
                (resending.retry if action == "retry" else cancelling.skip_one)(*chosen)
            case "erase" if chosen:
                Event.objects.filter(id=chosen[0].event_id).delete()
            case "disable" | "enable":
                getattr(endpoint, action)()
            case "replay":
                replaying.replay(endpoint, ids.EPOCH)

    def check(self):
        held = [claim.delivery.id for claim in self.held]
        assert sorted(held) == sorted(Lease.objects.values_list("delivery_id", flat=True))
        assert sum(claim.endpoint.ordered for claim in self.held) <= 1
        deliveries = Delivery.objects.prefetch_related("attempts")
        for each in deliveries:
            assert [a.number for a in each.attempts.all()] == list(range(1, each.attempt_count + 1))
            assert (
                (each.status == "pending") == bool(each.next_attempt_at) != bool(each.finished_at)
            )
            assert (each.status in ("failed", "skipped")) == bool(each.reason)
            assert each.status == "pending" or each.id not in held
        totals = summaries.ever()
        counted = Counter({status: totals[status] for status in tallies.STATUSES})
        assert counted == Counter(each.status for each in deliveries)


@pytest.mark.django_db
@examples(60)
@given(st.lists(st.tuples(st.sampled_from(ACTIONS), st.integers(0, 20)), min_size=15, max_size=40))
def test_any_history_keeps_the_invariants_and_drains(steps):
    with transaction.atomic():
        world = World()
        for action, index in steps:
            with suppress(Conflict):
                world.act(action, index)
            world.check()
        for _ in range(100):
            outcomes, world.held = [answered(claim, 200) for claim in world.held], []
            world.run(outcomes, batch=100)
            if not Delivery.objects.pending().exists():
                break
        world.check()
        assert not Delivery.objects.pending().exists()
        transaction.set_rollback(True)
