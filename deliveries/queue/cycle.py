"""One transaction of a worker: record its outcomes, and claim what it has capacity for."""

import secrets
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db import Error, transaction

from deliveries.counters.tallies import Counts
from deliveries.models import Notice, SharedRate
from deliveries.outages import detection
from deliveries.queue import clock, lanes, leases, lines, quota, recording, selection, skipping
from deliveries.queue.capacity import Capacity
from deliveries.queue.endpoints import load_endpoints, load_events, renderer_of
from deliveries.queue.health import HealthUpdates
from deliveries.queue.pacing import INITIAL_CONCURRENCY, LaneRow
from deliveries.queue.rate_limits import lock_shared
from deliveries.sending.claims import Claim, DeliveryRow, EndpointRow, Outcome, Sent, Unsent
from deliveries.sending.verdicts import Verdict
from webhooks import sql
from webhooks.conf import conf
from webhooks.events import operational

WRONG_KEY_PAUSE, OBSTACLE_PAUSE = timedelta(seconds=5), timedelta(seconds=1)
#: How many closed endpoints' queues a cycle empties: for one organization, and in all.
CLOSED_EACH, CLOSED_IN_ALL = 10, 40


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


def run(outcomes: list[Outcome], capacity: Capacity) -> Result:
    detection.judge_before_giving_up(outcomes)
    with transaction.atomic():
        result = Cycle(capacity).run(outcomes)
    if result.claims:
        # After the commit, so that no lock waits on large payloads. A claim left with no
        # event is handed back.
        with suppress(Error):
            load_events(result.claims)
    return result


class Cycle:
    """Rows are locked in one order: own deliveries, lanes, the shared rate, usage."""

    def __init__(self, capacity: Capacity) -> None:
        self.capacity = capacity
        self.clock = clock.begin()
        self.now = self.clock.now
        self.result = Result(self.clock)
        self.writes, self.counts = sql.Writes(), Counts()
        self.reports: list[operational.Report] = []
        self.lanes: dict[str, LaneRow] = {}
        self.stored: dict[str, object] = {}
        self.endpoints: dict[str, EndpointRow] = {}
        self.closed: Counter[str] = Counter()
        self.with_tests: set[str] = set()
        self.rate_opens_at: datetime | None = None

    def run(self, outcomes: list[Outcome]) -> Result:
        # The heavy writes come first, while no lane is locked.
        settled = recording.record(outcomes, self.clock, self.counts)
        notices = lanes.take_notices()
        self._lock_lanes({outcome.claim.endpoint.id for outcome in outcomes}, notices)
        if self.lanes:
            self._learn(settled)
            self._claim()
            changed = (v for id, v in self.lanes.items() if lanes.values_of(v) != self.stored[id])
            lanes.save(changed, self.writes)
        self.counts.write(self.writes)
        self.writes.send()
        operational.announce(self.reports)
        self._look_ahead(more_notices=len(notices) == lanes.NOTICES_PER_CYCLE)
        return self.result

    def _lock_lanes(self, endpoint_ids: set[str], notices: list[lanes.Taken]) -> None:
        locked = lanes.lock(endpoint_ids | {notice.endpoint_id for notice in notices})
        missed = [notice._asdict() for notice in notices if notice.endpoint_id not in locked]
        self.writes.insert(Notice, missed)
        self.result.progressed = bool(missed)
        self.result.next_due_at = self.now if missed else None
        news = [n for n in notices if n.endpoint_id in locked and n.tells(locked[n.endpoint_id])]
        endpoint_ids |= {notice.endpoint_id for notice in news}
        self.lanes = {id: lane for id, lane in locked.items() if id in endpoint_ids}
        if self.capacity.batch:
            due = lanes.lock_due(self.now)
            in_turn = lines.next_in_turn(self.capacity)
            self.result.progressed |= len(due) == lanes.TIMERS_PER_CYCLE
            self.result.left_work = bool(in_turn)
            for lane in due + lanes.lock_waiting(in_turn):
                self.lanes.setdefault(lane.endpoint_id, lane)
        self.stored = {id: lanes.values_of(lane) for id, lane in self.lanes.items()}
        if self.lanes:
            self.endpoints = load_endpoints(list(self.lanes))
        for id, endpoint in self.endpoints.items():
            self.lanes[id].follow(endpoint, self.now)
        for notice in news:
            self._read(notice, self.lanes[notice.endpoint_id])

    def _read(self, notice: lanes.Taken, lane: LaneRow) -> None:
        if notice.due_at:
            lane.joined(notice.due_at)
        if notice.resume:
            lane.resume()
        if notice.has_test:
            self.with_tests.add(notice.endpoint_id)

    def _learn(self, settled: list[recording.Settled]) -> None:
        health = HealthUpdates(self.reports)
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
            if obstacle := each.claim.obstacle:
                # If it affects all, this worker holds back, and another may take the lane at once.
                if not obstacle.affects_all:
                    lane.pause(self.now + OBSTACLE_PAUSE)
            elif isinstance(each.result, Sent):
                ended_at = self.clock.at(each.result.ended)
                has_responded = each.result.verdict is not Verdict.UNREACHABLE
                lane.took(each.result.ended - _claimed_at(each.claim), has_responded=has_responded)
                lane.learn(each.result, ended_at)
                health.learn(self.endpoints[id], each, each.result, ended_at)
            elif each.result is Unsent.WRONG_KEY:
                lane.pause(self.now + WRONG_KEY_PAUSE)
            elif each.result is Unsent.SCRIPT_ERROR:
                # A script that has begun to loop must not keep the slots that it had earned.
                lane.concurrency = min(lane.concurrency, INITIAL_CONCURRENCY)
                lane.took(self.clock.monotonic - _claimed_at(each.claim))
        health.disable_failing(self.now)
        health.write(self.writes)

    def _claim(self) -> None:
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
        selections = selection.choose(ready, self.capacity, self.now)
        chosen = [(delivery, each.endpoint) for each in selections for delivery in each.chosen]
        self._lease(self._within_quota(chosen) + self._tests())
        if shared:
            self.rate_opens_at = shared.spend(len(self.result.claims))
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
        if endpoint.enabled:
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

    def _within_quota(self, chosen: list[tuple[DeliveryRow, EndpointRow]]) -> list[DeliveryRow]:
        refused = quota.charge(chosen, self.now, self.writes, self.reports)
        if not refused:
            return [delivery for delivery, _ in chosen]
        for delivery in refused:
            self.lanes[delivery.endpoint_id].in_flight -= 1
        kept = [delivery for delivery, _ in chosen if delivery not in refused]
        skipping.skip_over_quota(refused, kept, self.now, self.counts)
        return kept

    def _tests(self) -> list[DeliveryRow]:
        ids = self.with_tests & self.endpoints.keys()
        found = selection.tests(ids)
        dead = [delivery for delivery in found if self.endpoints[delivery.endpoint_id].deleted]
        skipping.skip(dead, "deleted", self.now, self.counts)
        return [delivery for delivery in found if delivery not in dead]

    def _lease(self, deliveries: list[DeliveryRow]) -> None:
        start_by = self.clock.monotonic + conf().lease_seconds
        for token, delivery in enumerate(deliveries, secrets.randbits(62)):
            endpoint = self.endpoints[delivery.endpoint_id]
            speed = self.lanes[endpoint.id].speed
            claim = Claim(delivery, endpoint, renderer_of(endpoint), token, start_by, speed)
            self.result.claims.append(claim)
        self.capacity.turns.note(self.result.claims)
        leases.take(self.result.claims, self.now, self.writes)

    def _look_ahead(self, *, more_notices: bool) -> None:
        result = self.result
        due_at, line = lanes.look_ahead()
        is_due = due_at is not None and due_at <= self.now
        result.needs_help = is_due or line is not None
        if self.rate_opens_at and self.rate_opens_at > self.now:
            due_at = self.rate_opens_at if line else due_at and max(due_at, self.rate_opens_at)
            result.needs_help = False
        result.left_work = result.needs_help and (is_due or result.left_work or self._has_room())
        if more_notices:
            result.next_due_at, result.progressed = self.now, True
        result.next_due_at = result.next_due_at or due_at

    def _has_room(self) -> bool:
        """For some of what waits. Hanging endpoints may wait for long, and must cost no cycles."""
        waiting = {lane.line for lane in self.lanes.values() if lane.line}
        is_blind = not (self.capacity.batch and self.capacity.held)
        return is_blind or any(self.capacity.admits(lines.demand_of(line)) for line in waiting)


def _claimed_at(claim: Claim) -> float:
    return claim.start_by - conf().lease_seconds
