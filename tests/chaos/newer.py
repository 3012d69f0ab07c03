"""The endpoints that earlier releases cannot make, and the consumers of those that are polled."""

import random
import threading
import time

import requests

#: Each one's fields. One with no `kind` gets a URL, and needs its time in `SECONDS_TO_ANSWER`.
NEWER = {
    "polled": {"kind": "polling"},
    "polled-in-order": {"kind": "polling", "ordered": True},
    "batched": {"batch": {"max_events": 20, "max_wait_seconds": 0.2}},
}
POLL = {"limit": 500, "wait_seconds": 1, "lease_seconds": 1}
#: The share of responses that a consumer loses, as if it had crashed.
LOST = 0.05


class Consumers:
    """One for each endpoint. It repeats its acknowledgements, so no fault excuses a duplicate."""

    def __init__(self, run, stack):
        self._run, self._stack, self._done, self._threads = run, stack, threading.Event(), []
        #: The polling keys, by the endpoints' names.
        self.keys = {}

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        self.stop()

    def start(self, keys):
        self.keys = keys
        for name in keys:
            self._threads.append(threading.Thread(target=self._consume, args=[name], daemon=True))
            self._threads[-1].start()

    def stop(self):
        self._done.set()
        for thread in self._threads:
            thread.join()

    def _consume(self, name):
        run, api = self._run, self._stack.api.with_key(self.keys[name])
        path, handled, chance = f"endpoints/{run.endpoints[name]}/poll", [], random.Random(name)
        while not self._done.wait(0.1):
            try:
                response = api.call("POST", path, POLL | {"acknowledge": handled})
            except requests.RequestException:
                continue
            if response.status_code == 200:
                results = [] if chance.random() < LOST else response.json()["results"]
                handled = [each["id"] for each in results]
                for each in results:
                    run.received[name, each["headers"]["webhook-id"]].append(time.time())
            elif response.status_code not in (404, 503):  # An earlier release has no such route.
                run.problems.append(f"A poll got {response.status_code}: {response.text[:300]}")
                self._done.wait(1)
