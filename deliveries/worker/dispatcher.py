"""A worker process's loop: cycle, send, and cycle again as outcomes and wake-ups come."""

import logging
import os
import threading
import time
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from django.db import InterfaceError, OperationalError, connections

from deliveries.outbound import Client
from deliveries.queue import clock, cycle, health, leases, pacing
from deliveries.queue.capacity import Capacity
from deliveries.queue.gathering import Bounds
from deliveries.queue.groups import outcomes as groups
from deliveries.queue.turns import Turns
from deliveries.sending.claims import Claim, Outcome, Unsent
from deliveries.sending.senders import Senders
from deliveries.waking import wakeups
from deliveries.worker import batching, logs
from deliveries.worker.alarm import Alarm
from deliveries.worker.deadline import Deadline
from deliveries.worker.failures import Failures
from deliveries.worker.holding import Hold
from deliveries.worker.renewal import Renewal
from webhooks import sql
from webhooks.encryption import WrongKey

logger = logging.getLogger(__name__)

POLL = 0.25  # Between cycles while requests are in flight; also the shortest countdown.
CONTENDED = 0.02  # Before trying again for due work that another worker had locked.
GATHER = 0.02  # The longest that an outcome waits for others to be recorded with.
RECRUIT = 0.25  # Between requests for one more worker, while work is left over.
UNPROMPTED = 0.25  # How long a busy worker does without wake-ups, before it needs the next.
REPLAN = 3  # How long the database's query plans are kept.
FIRST_TRIPS = 5  # Any one round trip may be slow for other reasons than distance.
PROBLEM_SECONDS = 30
LAST_TRY_SECONDS = 60  # How long a stopping worker waits for the database to take its outcomes.
UNAVAILABLE = (OperationalError, InterfaceError)  # A released name. Use `sql.is_unavailable`.


class Dispatcher:
    """One per process. A second wake-up while it runs only makes it look again."""

    def __init__(self) -> None:
        # A thread of its own keeps its database connection; Celery closes a task thread's.
        self._thread = ThreadPoolExecutor(1, "dispatcher", initializer=sql.own_this_thread)
        self._client = Client()
        self._senders = Senders(self._client, self._on_outcomes)
        self._deadline = Deadline(self._client.loop)
        self._lock = threading.Lock()
        self._running = self._stopping = False
        self._nudged, self._news = threading.Event(), threading.Event()
        self._held: set[Claim] = set()
        self._outcomes: deque[Outcome] = deque()
        self._renewal = Renewal(self._held.copy)
        self._batching, self._hold, self._turns = batching.Batching(), Hold(), Turns()
        self._bounds = Bounds()
        self._failures, self._alarm = Failures(), Alarm(self.wake)
        self._polls_until = self._give_up_at = 0.0
        self._planned = self._recruited = self._wrong_key_until = 0.0

    @property
    def problem(self) -> str:
        return str(WrongKey()) if self._lacks_a_key else self._failures.problem

    @property
    def slots(self) -> int:
        return self._client.slots

    @property
    def _lacks_a_key(self) -> bool:
        return time.monotonic() < self._wrong_key_until

    def take_wakeup(self) -> Future[None] | None:
        """Like `wake`, for a message. Under steady traffic it polls, and asks for fewer."""
        seconds = UNPROMPTED if self._batching.is_busy and not self._stopping else 0
        wakeups.taken(wakeups.DELIVER, none_for=seconds)
        if seconds:
            self._polls_until = time.monotonic() + seconds + batching.LONGEST
        return self.wake()

    def wake(self) -> Future[None] | None:
        """Look for work. Returns the run that this starts, or None if one is under way."""
        with self._lock:
            self._nudged.set()
            self._news.set()
            if self._running or self._stopping:
                return None
            self._running = True
            return self._thread.submit(self._run)

    def stop(self) -> None:
        """Finish what is in flight and hand back the rest. Safe in a signal handler."""
        self._give_up_at = self._give_up_at or time.monotonic() + LAST_TRY_SECONDS
        self._deadline.start()
        self._stopping = True

    @property
    def is_stopping(self) -> bool:
        return self._stopping

    def join(self) -> None:
        # A project's tests go on to drop the database, which an open connection would prevent.
        with suppress(RuntimeError):  # It has been joined before.
            self._thread.submit(connections.close_all)
        self._thread.shutdown()
        self._renewal.stop()

    def _on_outcomes(self, outcomes: list[Outcome]) -> None:
        self._outcomes.extend(outcomes)  # In one step, so that no cycle takes a part of a group.
        if not self._news.is_set():
            self._news.set()

    def _run(self) -> None:
        while True:
            self._nudged.clear()
            self._news.clear()
            try:
                pause = self._step()
                self._failures.count = 0
            except Exception as error:
                pause = self._survive(error)
            with self._lock:
                if pause is None and (self._stopping or not self._nudged.is_set()):
                    self._running = False
                    break
            if pause is not None and not self._failures.count:
                self._wait(pause)
        if time.monotonic() < self._polls_until:  # It had asked for no wake-ups, and polls no more.
            wakeups.taken(wakeups.DELIVER)
            wakeups.deliver()

    def _step(self) -> float | None:
        """Run a cycle. Returns the longest wait before the next, or None when nothing is left."""
        if self._stopping:
            self._senders.hand_back()
        in_hand = self._outcomes.copy()
        in_hand.extend(self._deadline.cut_off(self._held, in_hand))
        outcomes = groups.for_one_cycle(health.for_one_cycle(in_hand))
        self._hold.learn(outcomes, is_waiting=len(self._held) > len(outcomes))
        if outcomes:  # Without any, a new event may be waiting for this cycle.
            self._replan()
        result = self._cycle(outcomes)
        self._hold.note(result.claims)
        self._batching.note(result)
        self._start(result.claims)
        now = time.monotonic()
        if result.needs_help and now > self._recruited + RECRUIT:
            self._recruited = now
            wakeups.recruit(RECRUIT)
        if not result.claims:
            self._replan()
        return self._pause(result) if len(outcomes) == len(in_hand) else 0

    def _replan(self) -> None:
        """This costs the database almost nothing, so it also measures the round trip."""
        if (now := time.monotonic()) <= self._planned + REPLAN:
            return
        self._planned, trips = now, self._batching.round_trips
        for _ in range(1 if trips else FIRST_TRIPS):
            started = time.monotonic()
            clock.forget_plans()
            trips.append(time.monotonic() - started)

    def _cycle(self, outcomes: list[Outcome]) -> cycle.Result:
        busy = self._held.difference(outcome.claim for outcome in outcomes)
        capacity = Capacity.beside(busy, self._senders.queued, self.slots, self._turns)
        capacity.is_stopping = self._stopping
        capacity.batch = 0 if capacity.is_stopping else self._hold.limit(capacity.batch)
        capacity.finished = lambda: pacing.places_freed(self._outcomes.copy(), busy)
        batch = capacity.batch
        try:
            result = cycle.run(outcomes, capacity, self._bounds)
        except Exception as error:
            if not sql.is_unavailable(error):
                self._record_apart(outcomes, min(batch, 1))
            raise
        self._done_with(outcomes)
        return result

    def _record_apart(self, outcomes: list[Outcome], batch: int) -> None:
        """Record the requests one by one, so that one that cannot be stored fails alone."""
        if outcomes:  # If a cycle fails without them too, they are not the cause, and all are kept.
            self._start(cycle.run([], Capacity(batch=batch)).claims)
        for own in groups.by_request(outcomes):
            for attempt in (own, [Outcome(claim, Unsent.BUG) for claim, _ in own]):
                try:
                    self._start(cycle.run(attempt, Capacity(batch=0)).claims)
                    break
                except Exception as error:
                    if sql.is_unavailable(error):
                        raise
                    logger.exception("Cannot record delivery %s.", own[0].claim.delivery.id)
            self._done_with(own)

    def _start(self, claims: list[Claim]) -> None:
        self._held.update(claims)
        self._senders.start(claims)

    def _done_with(self, outcomes: list[Outcome]) -> None:
        self._held.difference_update(outcome.claim for outcome in outcomes)
        in_hand = [self._outcomes.popleft() for _ in range(len(self._outcomes))]
        self._outcomes.extendleft([each for each in reversed(in_hand) if each.claim in self._held])
        logs.attempts(outcomes)
        if any(outcome.result is Unsent.WRONG_KEY for outcome in outcomes):
            if not self._lacks_a_key:
                logger.error("%s Deliveries wait meanwhile, and use no attempts.", WrongKey())
            self._wrong_key_until = time.monotonic() + PROBLEM_SECONDS

    def _pause(self, result: cycle.Result) -> float | None:
        due_at = result.next_due_at
        wait = result.clock.seconds_until(due_at) if due_at and not self._stopping else float("inf")
        if result.left_work or wait <= 0:
            # Due before the cycle, and yet not claimed: no capacity, or another worker has it.
            stuck = result.left_work and not result.progressed
            is_busy = (self._held or self._hold.is_on) and not self._senders.queued
            patience = min(POLL if is_busy else CONTENDED, wait if wait > 0 else POLL)
            wait = patience if stuck else 0
        wait = min(wait, self._bounds.seconds_to_whole_look)
        if result.clock.monotonic < self._polls_until:
            wait = min(wait, batching.LONGEST)
        if self._held or (wait <= POLL and not self._stopping):
            return min(wait, POLL)
        if due_at:
            wakeups.arm(wakeups.DELIVER, due_at, result.clock.at(time.monotonic()))
        self._alarm.set(wait)
        return None

    def _wait(self, pause: float) -> None:
        self._news.wait(pause)
        if self._batching.starts_early(self._senders.queued):
            return
        # A cycle's cost is mostly fixed, so fewer and larger ones leave more CPU for sending.
        started = time.monotonic()
        if seconds := self._batching.seconds_to_wait:
            time.sleep(seconds)
        self._senders.drained.wait(POLL / 2)
        unfinished = len(self._held) - len(self._outcomes)
        if unfinished and self._outcomes:
            self._nudged.wait(started + min(GATHER, unfinished / 10_000) - time.monotonic())

    def _survive(self, error: Exception) -> float | None:
        """Handle a failed cycle. Unrecorded outcomes are kept until the database takes them."""
        unconfirmed = leases.pop_unconfirmed()
        if sql.may_have_committed(error):
            # If these leases exist, nobody would send their deliveries until they expired.
            self._held.update(unconfirmed)
            self._outcomes.extend(Outcome(claim, Unsent.HANDED_BACK) for claim in unconfirmed)
        self._failures.survive(error)
        gives_up = self._stopping and (not self._held or time.monotonic() > self._give_up_at)
        return None if gives_up else 0


_dispatchers: dict[int, Dispatcher] = {}
_creating = threading.Lock()


def of_this_process() -> Dispatcher:
    with _creating:
        if os.getpid() not in _dispatchers:
            _dispatchers[os.getpid()] = Dispatcher()
        return _dispatchers[os.getpid()]


def if_started() -> Dispatcher | None:
    return _dispatchers.get(os.getpid())


def finish() -> None:
    if running := if_started():
        running.stop()
        running.join()


def forget_if_stopped() -> None:
    """A project's tests may start one worker after another in their process."""
    if (running := if_started()) and running.is_stopping:
        del _dispatchers[os.getpid()]
