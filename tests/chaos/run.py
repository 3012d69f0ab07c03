"""One run: an installation with three workers, a publisher, and a fault after every burst."""

import itertools
import math
import random
import threading
import time
from contextlib import contextmanager, suppress
from functools import partial

import redis
import requests

from tests.chaos import neighbour
from tests.chaos.backup import Backup
from tests.chaos.faults import DISK_FULL, FAULTS, UPGRADES
from tests.chaos.ledger import PUBLISH_SECONDS, RECOVERY_SECONDS, Fault, Ledger
from tests.chaos.newer import NEWER, Consumers
from tests.chaos.site import Site
from tests.support.receivers import Receiver
from tests.support.waiting import wait_for
from webhooks.conf import Conf

WORKERS = 3
PLAIN = ("steady", "slow", "slower", "flaky")
ORDERED = "ordered"
#: These receive only the trickle.
IN_ORDER = (ORDERED, *(name for name, fields in NEWER.items() if fields.get("ordered")))
#: Three, so that they can show an outage without the vote of the noisy neighbour, which is idle.
ORGANIZATIONS = {"default": ("steady", "slow", ORDERED), "second": ("slower",), "third": ("flaky",)}
PAYLOADS_PER_BATCH = 1000 // len(ORGANIZATIONS)
SECONDS_TO_ANSWER = {"steady": 0.01, "slow": 0.1, "slower": 0.3, "flaky": 0.05, ORDERED: 0.005}
SECONDS_TO_ANSWER |= {"batched": 0.1}
FAILS = {"flaky": 0.1, "batched": 0.1, ORDERED: 0.1}
TRICKLE_SECONDS = 0.1
#: Without timing, how long a recovery may take, and how far the ordered endpoint may fall behind.
PATIENCE_SECONDS, BACKLOG = 300, 20
RETRIES = [0.2] * 20
OF_THE_LEDGER = "SELECT count(*) FROM deliveries_delivery WHERE endpoint_id = ANY(%s)"
# Makes the database drop one endpoint's delivery of every event of this size.
DOOMED = "x" * 777
LOSE = f"""
    CREATE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
    CREATE TRIGGER lose BEFORE INSERT ON deliveries_delivery FOR EACH ROW
    WHEN (NEW.size = {len(DOOMED) + 2} AND NEW.endpoint_id = '{{}}') EXECUTE FUNCTION lose()
"""


class Run:
    retry_seconds = sum(RETRIES)

    def __init__(self, seed, settings, kinds=tuple(FAULTS), say=print, is_timed=True):
        """On a machine that it shares, a run cannot be timed."""
        self.is_timed = is_timed
        self.recovery_seconds = RECOVERY_SECONDS if is_timed else PATIENCE_SECONDS
        self.kinds, self.after_recovery = sorted(kinds), []
        self.chance, self.settings, self.say = random.Random(seed), settings, say
        self.sweep_seconds = settings.get("WEBHOOKS_SWEEP_SECONDS", Conf.sweep_seconds)
        self.lease_seconds = settings.get("WEBHOOKS_LEASE_SECONDS", Conf.lease_seconds)
        self.ledger, self.latest_arrival = Ledger(), None
        self._answers, self._keys = random.Random(seed + 1), itertools.count()
        #: Where arrivals are noted, and the problems that faults have found by themselves.
        self.received, self.problems = self.ledger.received, []
        self.backup = Backup(self)
        self._done, self._responding = threading.Event(), threading.Event()
        self._responding.set()
        self._subscribers, self._trickling = dict(ORGANIZATIONS), threading.Lock()

    def play(self, deliveries, faults, lose_one=False):
        """Returns the problems found."""
        releases = [version for name, version in UPGRADES.items() if name in self.kinds]
        options = {"small_disk": DISK_FULL in self.kinds, "releases": releases}
        slots = WORKERS * self.settings.get("WEBHOOKS_WORKER_SLOTS", Conf.worker_slots)
        with (
            Receiver() as receiver,
            Site(receiver, self.settings, **options) as self.site,
            Consumers(self, self.site.stack) as self.consumers,
        ):
            self.stack = self.site.stack.up(WORKERS)
            self.endpoints = self._add_endpoints(receiver)
            self.neighbour = neighbour.Neighbour(self, slots)
            if lose_one:
                self.site.query(LOSE.format(self.endpoints["steady"]))
                self.publish([DOOMED])
            trickle = threading.Thread(target=self._trickle, daemon=True)
            trickle.start()
            burst = -(-deliveries // (faults * len(PLAIN)))
            try:
                for name in itertools.islice(self._shuffled_faults(), faults):
                    self._add_newer_endpoints(receiver)
                    for start in range(0, burst, PAYLOADS_PER_BATCH):
                        self.publish(range(burst)[start : start + PAYLOADS_PER_BATCH])
                    self._inject(name)
            finally:
                self._done.set()
            trickle.join()
            self.wait(lambda: not self._pending())
            self.consumers.stop()
            self.logs = self.stack.logs
            bounds = (PUBLISH_SECONDS if self.is_timed else math.inf, self.recovery_seconds)
            self.problems += [*self.ledger.problems(IN_ORDER, *bounds), *self._leftovers()]
            if self.backup.accepted:
                self.problems += self.backup.restore(IN_ORDER)
            return self.problems

    @contextmanager
    def receivers_waiting(self):
        """Meanwhile, some deliveries are in flight and others wait behind them."""
        self._responding.clear()
        try:
            began = time.time()
            self.publish(range(PAYLOADS_PER_BATCH // 3))
            wait_for(lambda: self.latest_arrival and self.latest_arrival.at > began, 60)
            yield
        finally:
            self._responding.set()

    def _add_endpoints(self, receiver):
        api = self.stack.api
        api.post("profiles", api.get("profiles/standard") | {"name": "strict", "disable_after": 1})
        for id in ORGANIZATIONS.keys() - {"default"}:
            api.new_organization(id=id)
        return {
            name: self._add_endpoint(receiver, name, owner)["id"]
            for owner, names in ORGANIZATIONS.items()
            for name in names
        }

    def _add_newer_endpoints(self, receiver):
        """Once the run has reached today's code. They then stay, also through a rollback."""
        if self.site.version or self.endpoints.keys() >= NEWER.keys():
            return
        with self._trickling:  # So that the ledger knows which events they are owed.
            made = {n: self._add_endpoint(receiver, n, "default", **NEWER[n]) for n in NEWER}
            self.endpoints |= {name: endpoint["id"] for name, endpoint in made.items()}
            self._subscribers["default"] += tuple(NEWER)
        self.consumers.start({n: e["polling_key"] for n, e in made.items() if e["kind"] != "http"})

    def _add_endpoint(self, receiver, name, owner, **fields):
        """Each has its own host, and is disabled by one delivery that runs out of retries."""
        if "kind" not in fields:
            hook = receiver.hook(partial(self._answer, name))
            url = hook.url.replace("127.0.0.1", f"{name}.test")
            fields |= {"url": url, "retry_schedule": RETRIES, "timeout_seconds": 60}
        fields |= {"organization": owner, "profile": "strict", "ordered": name in IN_ORDER}
        events = ["secret_create"] if name in IN_ORDER else ["*"]
        return self.stack.api.post("endpoints", fields | {"events": events})

    def _answer(self, name, arrival):
        self.latest_arrival = arrival
        fails = self._answers.random() < FAILS.get(name, 0)
        if not fails:
            is_batch = "batch" in NEWER.get(name, ())
            for id in [each["id"] for each in arrival.json["events"]] if is_batch else [arrival.id]:
                self.received[name, id].append(arrival.at)
        self._responding.wait()
        time.sleep(SECONDS_TO_ANSWER[name])
        return 500 if fails else 200

    def _shuffled_faults(self):
        first = self.chance.sample(self.kinds, len(self.kinds))
        # The run starts on the earliest release.
        yield from sorted(first, key=lambda name: UPGRADES.get(name, math.inf))
        while True:
            yield from self.chance.sample(self.kinds, len(self.kinds))

    def _trickle(self):
        while not self._done.wait(TRICKLE_SECONDS * self._slowness()):
            with self._trickling:
                self.publish([{}], "secret_create")

    def _slowness(self):
        """The ordered endpoint takes one at a time, and a busy machine would never catch up."""
        if self.is_timed:
            return 1
        behind = sum(name == ORDERED for name, _ in self.ledger.missing())
        return 10 if behind > BACKLOG else 1

    def publish(self, payloads, type="webhook_test"):
        """As a careful publisher does: the same keys again until the answer is 202."""
        api = self.stack.api
        events = [
            api.event(data, type, organization=id, idempotency_key=str(next(self._keys)))
            for data in payloads
            for id in ORGANIZATIONS
        ]
        deadline = time.time() + 3 * RECOVERY_SECONDS
        while True:
            began, response = time.time(), None
            with suppress(requests.RequestException):
                response = api.call("POST", "events/batch", {"events": events})
            status = None if response is None else response.status_code
            self.ledger.calls.append((began, time.time(), status))
            if status == 202:
                break
            assert time.time() < deadline, (
                f"Publishing gets {status}: {self.stack.web.output[-3000:]}"
            )
            time.sleep(TRICKLE_SECONDS)
        self.ledger.expected += [
            (name, accepted["id"])
            for event, accepted in zip(events, response.json()["results"], strict=True)
            for name in self._subscribers[event["organization"]]
            if name not in IN_ORDER or type == "secret_create"
        ]

    def is_delivered(self, owed):
        """Whether none of the ledger's first `owed` deliveries is pending."""
        return not self._pending(max(id for _, id in self.ledger.expected[:owed]))

    def _inject(self, name):
        fault = Fault(name)
        self.ledger.faults.append(fault)
        FAULTS[name](self, fault)
        fault.ended, owed = time.time(), len(self.ledger.expected)
        fault.recovery = self.wait(
            lambda: (
                len(self.ledger.expected) > owed and self.is_delivered(owed) and self._is_whole()
            )
        )
        self.say(f"{len(self.ledger.faults):3}  {name:<30} recovered in {fault.recovery:4.1f} s")
        while self.after_recovery:
            self.after_recovery.pop()()

    def _is_whole(self):
        with suppress(requests.RequestException):
            return self.stack.readiness()["ok"] and self._listening_workers() == WORKERS

    def _listening_workers(self):
        """Those that wait on Redis for a task; a worker that has stalled does not."""
        clients = redis.Redis("127.0.0.1", self.stack.redis_port).client_list()
        return sum(client["cmd"] == "brpop" and int(client["idle"]) < 5 for client in clients)

    def wait(self, condition, seconds=None):
        """How long it took, which is over `seconds` if the condition never held."""
        began = time.time()
        while not condition() and time.time() - began <= (seconds or self.recovery_seconds):
            time.sleep(0.2)
        return time.time() - began

    def _pending(self, up_to="msg_g"):
        query = f"{OF_THE_LEDGER} AND status = 'pending' AND event_id <= %s"
        return self.count(query, [list(self.endpoints.values()), up_to])

    def _leftovers(self):
        endpoints = list(self.endpoints.values())
        if left := self.count(f"{OF_THE_LEDGER} AND status <> 'succeeded'", [endpoints]):
            yield f"{left} deliveries did not end as succeeded"
        if disabled := self.count("SELECT count(*) FROM webhooks_endpoint WHERE NOT enabled"):
            yield f"{disabled} endpoints were disabled"
        if statuses := {status for *_, status in self.ledger.calls} - {202, 503, None}:
            yield f"Publishing answered {statuses}"
        for process in self.stack.processes:
            if not process.running:
                yield f"{process.log.stem} ended by itself: {process.output[-6000:]}"

    def count(self, query, params=None):
        return self.site.query(query, params)[0][0]
