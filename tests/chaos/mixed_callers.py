"""Callers who mix good and bad requests against `tenterhook up` on SQLite. No writer may stall."""

import argparse
import random
import shutil
import signal
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import NamedTuple

import requests

from tests.support.processes import new_folder
from tests.support.receivers import Receiver
from tests.support.up import LOOPBACK, Up

CALLERS, ORGANIZATIONS = 8, 12
#: A freeze lasts for the whole lock timeout of 30 s. An ordinary wait for the lock is far shorter.
STALL_SECONDS = 20


class Result(NamedTuple):
    seconds: float
    status: int  # 0 if there was no response.
    request: str

    @property
    def is_failure(self):
        return not 0 < self.status < 500 or self.seconds >= STALL_SECONDS


def next_request(dice, url):
    """The callers share a few ids, so many requests meet a duplicate or a deleted organization."""
    organization = f"org{dice.randrange(ORGANIZATIONS)}"
    event = {
        "type": "webhook_test",
        "data": {"n": dice.randrange(99)},
        "organization": organization,
    }
    endpoint = {"url": url, "organization": organization}
    key = {"Idempotency-Key": f"key{dice.randrange(999)}"}
    return dice.choice(
        [
            *[("POST", "organizations", {"id": organization})] * 2,
            ("POST", "organizations", {"id": organization}, key),
            ("DELETE", f"organizations/{organization}"),
            ("PATCH", f"organizations/{organization}", {"name": "Renamed"}),
            ("POST", "endpoints", endpoint),
            *[("POST", "events", event)] * 3,
            ("POST", "events", event, key),
            ("POST", "events/batch", {"events": [event] * 5}),
            ("GET", f"deliveries?organization={organization}&search={dice.randrange(99)}"),
            ("GET", f"events?search={dice.randrange(99)}"),
            ("GET", "organizations"),
            # The caller switches to the new key. Noting its first use often finds the lock taken.
            *[("POST", "api-keys", {"name": "caller"})] * 2,
            ("GET", "deliveries?status=unknown"),
            ("GET", "endpoints/unknown"),
            ("POST", "organizations", {"id": ["not a string"]}),
            ("POST", "endpoints", endpoint | {"url": "not a URL"}),
            ("POST", "events", event | {"type": "unknown"}),
            ("POST", "events", b'{"type": '),
            ("POST", "events/batch", {"events": [event, {}]}),
        ]
    )


def run(api, url, seed, seconds):
    """Every call's result. The first failure ends the run."""
    stop, results = Event(), []

    def keep_calling(number):
        dice, caller = random.Random(f"{seed}:{number}"), api
        while not stop.is_set():
            request, started = next_request(dice, url), time.monotonic()
            try:
                response = caller.call(*request)
                status = response.status_code
            except requests.RequestException:
                status = 0
            result = Result(time.monotonic() - started, status, " ".join(request[:2]))
            results.append(result)
            if result.is_failure:
                stop.set()
            elif request[1] == "api-keys":
                caller = api.with_key(response.json()["key"])

    with ThreadPoolExecutor(CALLERS) as pool:
        callers = pool.map(keep_calling, range(CALLERS))
        try:
            stop.wait(seconds)
        finally:
            stop.set()
        list(callers)  # Raises what a caller raised.
    return results


def main():
    parser = argparse.ArgumentParser("python -m tests.chaos.mixed_callers", description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    # As on Ctrl-C, so that the servers are stopped too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    folder = new_folder("mixed")
    with Receiver() as receiver, Up(folder, **LOOPBACK) as up:
        api = up.api()
        results = run(api, receiver.hook().url, options.seed, options.minutes * 60)
        log = up.output
    shutil.rmtree(folder)
    failures = [result for result in results if result.is_failure]
    if failures or "Traceback" in log:
        print(log[-10_000:])
    statuses = sorted(Counter(result.status for result in results).items())
    print(f"Calls      {len(results):,}")
    print(f"Statuses   {', '.join(f'{status}: {count:,}' for status, count in statuses)}")
    print(f"Slowest    {max(results).seconds:.2f} s, {max(results).request}")
    for seconds, status, request in failures:
        print(f"Failed     {request}: {status or 'no response'} after {seconds:.2f} s")
    if failures:
        sys.exit(1)
    print("No stall and no 5xx.")


if __name__ == "__main__":
    main()
