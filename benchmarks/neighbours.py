"""What 50 healthy organizations notice while their neighbours misbehave."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import cycle
from threading import Event

import requests

from benchmarks import traffic
from benchmarks.product import OWN_ORGANIZATIONS, url_of_customers
from benchmarks.rig import add_origins, query
from benchmarks.sizes import IS_TINY, size
from benchmarks.usage import peak_mb

ORGANIZATIONS, RATE = size((50, 50), tiny=(2, 5))
WARM_UP_SECONDS, SECONDS = size((5, 20), tiny=(0.4, 1))
#: What takes longer than this counts as never.
PATIENCE = size(10, tiny=90)
CALLS_PER_SECOND = 5


class Neighbourhood:
    """The processes of `tenterhook up`, and organizations with a product's receivers."""

    def __init__(self, rig, stack):
        self.rig, self.stack = rig, stack
        #: Set when the measurement ends, so that a disturbance can go on until then.
        self.is_over = Event()
        self.organizations = self._add_organizations()
        self._keys = [self.key_of(id) for id in self.organizations[:5]]

    @classmethod
    @contextmanager
    def started(cls, rig, **settings):
        with rig.like_up(**settings) as stack:
            yield cls(rig, stack)

    def key_of(self, organization):
        return self.stack.api.post("api-keys", {"name": "Bench", "organization": organization})[
            "key"
        ]

    def measure(self, label, disturb, *, after=0, seconds=SECONDS):
        """Call `disturb` on a thread, and count from `after` seconds later. Times are in ms."""
        after, seconds = size((after, seconds), tiny=(0, SECONDS))
        self._post(WARM_UP_SECONDS)
        self.is_over.clear()
        with ThreadPoolExecutor(3) as threads:
            start = time.time() + after
            calls = threads.submit(self._probe, "api/v1/endpoints", start)
            checks = threads.submit(self._probe, "healthz", start)
            disturbance = threads.submit(disturb)
            try:
                stamps = self._post(after + seconds)
            finally:
                self.is_over.set()
            waits = self._waits([stamp for stamp in stamps if float(stamp) >= start])
            disturbance.result()
        return {
            f"p99, {label}": p99(waits),
            f"API p99, {label}": p99(calls.result()),
            f"slowest /healthz, {label}": 1000 * max(checks.result()),
            f"worker MB, {label}": peak_mb(self.stack.workers[-1]),
        }

    def _add_organizations(self):
        if not self.stack.database_url.startswith("sqlite"):
            add_origins(self.stack, url_of_customers(self.rig), ORGANIZATIONS)
            return [id for (id,) in query(self.stack, OWN_ORGANIZATIONS)]
        urls = (url_of_customers(self.rig).format(n=n) for n in range(ORGANIZATIONS))
        return [add_origins(self.stack, url, 1).organization for url in urls]

    def _post(self, seconds):
        return traffic.post(self.stack, self.organizations, RATE, seconds, PATIENCE, skew=0) or []

    def _probe(self, path, start):
        """The seconds that each call took, from `start` on."""
        took = []
        with requests.Session() as session:
            session.trust_env = False
            for key in cycle(self._keys):
                headers = {"Authorization": f"Bearer {key}"}
                began, url = time.time(), f"{self.stack.url}/{path}"
                try:
                    is_served = session.get(url, headers=headers, timeout=PATIENCE).ok
                except requests.RequestException:
                    is_served = False
                if time.time() >= start:
                    took.append(time.time() - began if is_served else math.inf)
                if self.is_over.wait(1 / CALLS_PER_SECOND):
                    break
        return took or [math.inf]

    def _waits(self, stamps):
        waits = waits_of(self.rig.nginx, stamps)
        assert not IS_TINY or math.inf not in waits, "The healthy received nothing"
        return waits


def await_at_most(condition, seconds=PATIENCE):
    """Running out of time is a result here, and no error."""
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.1)


def waits_of(nginx, stamps, patience=PATIENCE):
    """The seconds from when each event was due to be posted until it arrived."""
    if not stamps:
        return [math.inf]
    await_at_most(lambda: nginx.waits().keys() >= set(stamps), patience)
    found = nginx.waits()
    return [found.get(stamp, math.inf) for stamp in stamps]


def p99(seconds):
    return 1000 * sorted(seconds)[int(len(seconds) * 0.99)]
