"""One transaction of a worker: record its outcomes, and claim what it has capacity for."""

import secrets
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import count

from django.db import Error

from deliveries.counters.tallies import Counts
from deliveries.models import SharedRate
from deliveries.outages import detection
from deliveries.queue import (
    candidates,
    clock,
    lanes,
    leases,
    lines,
    quota,
    recording,
    selection,
    skipping,
)
from deliveries.queue.capacity import Capacity
from deliveries.queue.endpoints import events_soon, load_events, renderer_of
from deliveries.queue.gathering import Bounds, Gathering
from deliveries.queue.groups import membership
from deliveries.queue.groups.outcomes import fill_a_cycle, spoken_for
from deliveries.queue.health import HealthUpdates
from deliveries.queue.pacing import INITIAL_CONCURRENCY, LaneRow
from deliveries.queue.rate_limits import lock_shared
from deliveries.sending.claims import Claim, DeliveryRow, EndpointRow, Outcome, Sent, Unsent
from deliveries.sending.verdicts import Verdict
from deliveries.waking.notices import Notices
from webhooks import sql
from webhooks.conf import conf
from webhooks.events import operational

WRONG_KEY_PAUSE, OBSTACLE_PAUSE = timedelta(seconds=5), timedelta(seconds=1)
#: How many closed endpoints' queues a cycle empties: for one organization, and in all.
CLOSED_EACH, CLOSED_IN_ALL = 10, 40
BYTES_BEFORE_COMMIT = 64 * 1024


@dataclass(slots=True)
class Result:
    clock: clock.Clock
    claims: list[Claim] = field(default_factory=list)
    #: When the next lane's time comes, or now if there are notices left to read.
    next_due_at: datetime | None = None
    #: The cycle claimed or skipped something, so another may run at once if more is due.
    progressed: bool = False
    #: Due work was left that this worker may have room for, or that another worker could take.
    left_work: bool = False
    needs_help: bool = False
    #: An endpoint that was served has more due, which waits for its requests in flight.
    left_a_queue: bool = False


def run(outcomes: list[Outcome], capacity: Capacity, bounds: Bounds | None = None) -> Result:
    detection.judge_before_giving_up(outcomes)
    with sql.pipelined():
        sql.read_committed()
        cycle = Cycle(outcomes, capacity, bounds or Bounds())
        claims = cycle.run()
        ahead = cycle.gathered.look_ahead()
        # Larger events are read after the commit, so that no lock waits on them.
        is_little = sum(claim.delivery.size for claim in claims) <= BYTES_BEFORE_COMMIT
        events = events_soon(claims) if is_little else None
    if claims:
        with suppress(Error):  # A claim left with no event is handed back.
            load_events(claims, events)
    return cycle.conclude(ahead())


class Cycle:
    """Rows are locked in one order: own leases and deliveries, lanes, the shared rate, usage.

    It usually takes three round trips: to end leases and take notices, to record outcomes and
    read lanes, and to claim and commit.
    """

    def __init__(self, outcomes: list[Outcome], capacity: Capacity, bounds: Bounds) -> None:
        starting = clock.begin_soon()
        self.outcomes, self.ending = outcomes, leases.end([each.claim for each in outcomes])
        self.capacity, self.gathered = capacity, Gathering(capacity, bounds)
        capacity.takes_groups = not fill_a_cycle(outcomes)
        self.clock = starting()
        self.now = self.clock.now
        self.result = Result(self.clock)
        self.writes, self.counts = sql.Writes(), Counts()
        self.reports: list[operational.Report] = []
        self.lanes, self.endpoints = self.gathered.lanes, self.gathered.endpoints
        self.with_tests = self.gathered.with_tests
        self.closed: Counter[str] = Counter()
        self.rate_opens_at: datetime | None = None

    def run(self) -> list[Claim]:
        notices = self.gathered.take_notices()
        # The heavy writes come first, while no lane is locked.
        settled = recording.record(self.outcomes, self.ending(), self.clock, self.counts)
        answered = {each.claim.endpoint.id for each in self.outcomes}
        self.gathered.lock(answered, settled, notices, self.now, self.writes)
        if self.lanes:
            self._learn(settled)
            self._claim()
            self.gathered.save(self.writes)
        self.counts.write(self.writes)
        self.writes.send()
        operational.announce(self.reports)
        return self.result.claims

    def conclude(self, ahead: lanes.Ahead) -> Result:
        result, (due_at, line) = self.result, ahead
        is_due = due_at is not None and due_at <= self.now
        result.needs_help = is_due or line is not None
        if self.rate_opens_at and self.rate_opens_at > self.now:
            due_at = self.rate_opens_at if line else due_at and max(due_at, self.rate_opens_at)
            result.needs_help = False
        result.left_work = result.needs_help and (is_due or self._has_room())
        if line and result.needs_help and not self.gathered.saw_lines:
            result.left_work = result.progressed = True
        result.progressed |= self.gathered.has_more
        result.next_due_at = self.now if self.gathered.has_more else due_at
        return result

    def _learn(self, settled: list[recording.Settled]) -> None:
        health, unheard = HealthUpdates(self.reports), spoken_for(settled)
        for each in settled:
            id = each.claim.endpoint.id
            if id not in self.endpoints:
                continue
            lane = self.lanes[id]
            if each.claim.is_test:
                if each.status == "pending":
                    self.with_tests.add(id)
                continue
            if each.next_attempt_at:
                lane.joined(each.next_attempt_at)
            elif lane.blocker_id == each.claim.delivery.id:
                lane.blocker_id = None
            if each.claim in unheard:
                health.report_if_exhausted(self.endpoints[id], each)
            elif obstacle := each.claim.obstacle:
                # If it affects all, this worker holds back, and another may take the lane at once.
                if not obstacle.affects_all:
                    lane.pause(self.now + OBSTACLE_PAUSE)
            elif isinstance(each.result, Sent):
                ended_at = self.clock.at(each.result.ended)
                has_responded = each.result.verdict is not Verdict.UNREACHABLE
                lane.took(each.result.ended - each.claim.started, has_responded=has_responded)
                lane.learn(each.result, ended_at, self.now)
                health.learn(self.endpoints[id], each, each.result, ended_at)
            elif each.result is Unsent.WRONG_KEY:
                lane.pause(self.now + WRONG_KEY_PAUSE)
            elif each.result is Unsent.SCRIPT_ERROR:
                # A script that has begun to loop must not keep the slots that it had earned.
                lane.concurrency = min(lane.concurrency, INITIAL_CONCURRENCY)
                lane.took(self.clock.monotonic - each.claim.started)
        health.disable_failing(self.now)
        health.write(self.writes)

    def _claim(self) -> None:
        for id, ended in self.capacity.finished().items():
            # An ordered endpoint waits until the outcome is stored.
            if id in self.endpoints and not self.endpoints[id].ordered:
                self.lanes[id].in_flight = max(0, self.lanes[id].in_flight - ended)
        opens_at = {id: self._opens_at(lane) for id, lane in self.lanes.items()}
        ready = [
            (self.lanes[id], self.endpoints[id])
            for id, moment in opens_at.items()
            if moment and moment <= self.now and self.endpoints[id].enabled
        ]
        ready.sort(key=lambda pair: min(pair[0].due_at or self.now, self.now))
        shared = lock_shared(self.now) if ready or self.with_tests else None
        if shared:
            self.capacity.batch = min(self.capacity.batch, shared.available)
        selections = selection.choose(ready, self.capacity, self.now, self.gathered.read_ahead)
        chosen = [(delivery, each.endpoint) for each in selections for delivery in each.chosen]
        self._lease(selections, self._over_quota(chosen))
        if shared:
            self.rate_opens_at = shared.spend(sum(not each.place for each in self.result.claims))
            self.writes.update(SharedRate, [{"id": 1, "rate_at": self.rate_opens_at}])
        for each in selections:
            id = each.endpoint.id
            moment = each.lane.opens_at(each.endpoint)
            opens_at[id] = moment and max(moment, each.next_at() or moment)
        self.result.left_a_queue = any(each.taken and each.has_due(self.now) for each in selections)
        served = {each.endpoint.id for each in selections if each.taken}
        for id, lane in self.lanes.items():
            lane.schedule(self.endpoints.get(id), opens_at[id], self.now, id in served)
        self.result.progressed |= any(each.taken or each.deferred_until for each in selections)

    def _opens_at(self, lane: LaneRow) -> datetime | None:
        """When to come back to the lane. A closed endpoint's queue is emptied here."""
        endpoint = self.endpoints.get(lane.endpoint_id)
        if endpoint is None:
            return None
        if endpoint.enabled or endpoint.is_held:
            return lane.opens_at(endpoint)
        if lane.head_at and not self._empty(endpoint):
            lane.due_at, self.result.progressed = self.now, True
            return self.now
        lane.head_at = lane.blocker_id = None
        lane.resume()
        return None

    def _empty(self, endpoint: EndpointRow) -> bool:
        """Skip what waits for a closed endpoint, if it is its turn. Returns whether that is all."""
        owner = endpoint.organization_id
        if self.closed[owner] >= CLOSED_EACH or self.closed.total() >= CLOSED_IN_ALL:
            return False
        has_more = skipping.skip_waiting(endpoint.id, endpoint.deleted, self.now, self.counts)
        self.closed[owner] += CLOSED_EACH if has_more else 1
        self.result.progressed |= self.closed[owner] > 1
        return not has_more

    def _over_quota(self, chosen: list[tuple[DeliveryRow, EndpointRow]]) -> set[DeliveryRow]:
        """Charge the quota, and skip and return what does not fit."""
        refused = quota.charge(chosen, self.now, self.writes, self.reports)
        if not refused:
            return refused
        kept = [delivery for delivery, _ in chosen if delivery not in refused]
        barred = {d for d, endpoint in chosen if d in refused and endpoint.max_endpoints == 0}
        for reason, some in (("plan", barred), ("quota", refused - barred)):
            if some:
                skipping.skip_over_quota(some, kept, self.now, self.counts, reason)
        return refused

    def _tests(self) -> list[DeliveryRow]:
        ids = self.with_tests & self.endpoints.keys()
        if self.capacity.is_stopping:  # Only a notice leads another worker to them.
            notices = Notices()
            for id in ids:
                notices.joined(id, None)
            notices.write(self.writes)
            return []
        found = candidates.tests(ids)
        dead = [delivery for delivery in found if self.endpoints[delivery.endpoint_id].deleted]
        skipping.skip_unless_locked(dead, "deleted", self.now, self.counts)
        return [delivery for delivery in found if delivery not in dead]

    def _lease(self, selections: list[selection.Selection], refused: set[DeliveryRow]) -> None:
        start_by, tokens = self.clock.monotonic + conf().lease_seconds, count(secrets.randbits(62))

        def claim(endpoint: EndpointRow, rows: list[DeliveryRow]) -> list[Claim]:
            renderer, speed = renderer_of(endpoint), self.lanes[endpoint.id].speed
            kept = [row for row in rows if row not in refused] if refused else rows
            made = [Claim(row, endpoint, renderer, next(tokens), start_by, speed) for row in kept]
            self.result.claims += made
            return made

        for each in selections:
            if each.front:
                for group in each.front.groups[: each.taken]:
                    if made := claim(each.endpoint, group.rows):
                        membership.unite(made, group, each.front.limits)
                        if each.endpoint.ordered:  # The quota may have refused its first member.
                            each.lane.blocker_id = made[0].delivery.id
                    else:
                        each.lane.in_flight -= 1
            elif each.taken:
                each.lane.in_flight -= each.taken - len(claim(each.endpoint, each.chosen))
        for test in self._tests():
            claim(self.endpoints[test.endpoint_id], [test])
        self.capacity.turns.note(self.result.claims)
        leases.take(self.result.claims, self.now, self.writes)

    def _has_room(self) -> bool:
        """For some of what waits. Hanging endpoints may wait for long, and must cost no cycles."""
        waiting = {lane.line for lane in self.lanes.values() if lane.line}
        is_blind = not (self.capacity.batch and self.capacity.held)
        if is_blind or self.gathered.served_lines:
            return True
        return any(self.capacity.admits(lines.demand_of(line)) for line in waiting)
