"""An organization with more endpoints than the workers have slots, all of which begin to hang."""

import re
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from tests.support.raw_servers import OK_AND_CLOSE
from tests.support.waiting import wait_for

ORGANIZATION = "noisy"
HOST = re.compile(rb"POST http://(n\d+)\.noisy\.test/")
TIMEOUT_SECONDS, RETRIES = 60, [0]
#: How long the others may take beside it. Untimed, they must only not wait for its timeouts.
DELAY_SECONDS, UNTIMED_DELAY_SECONDS = 10, 45
ENDED = """
    SELECT count(*) FROM deliveries_delivery WHERE event_id = %s
        AND status = 'failed' AND reason = 'exhausted' AND attempt_count = %s
"""


class Neighbour:
    """The proxy stands in for its receivers, which saves thousands of threads and sockets."""

    def __init__(self, run, slots):
        self._run, self._count, self._api = run, slots + slots // 20, None
        self._hangs, self._over = False, threading.Event()
        self._requests = []
        run.site.proxy.stand_in = self._stand_in

    def hang(self):
        """Yields the problems found."""
        run, began = self._run, time.time()
        self._succeed_once()
        owed = len(run.ledger.expected)
        run.wait(lambda: run.is_delivered(owed))  # An earlier backlog is no delay of its making.
        self._hangs, self._requests = True, []
        self._over.clear()
        event = self._api.publish()["id"]
        self._await_its_fill()
        run.publish(range(20))
        owed = len(run.ledger.expected)
        allowed = DELAY_SECONDS if run.is_timed else UNTIMED_DELAY_SECONDS
        delay = run.wait(lambda: run.is_delivered(owed), allowed)
        run.say(f"     Beside {len(self._requests)} hanging requests, a burst took {delay:.1f} s.")
        if delay > allowed:
            yield f"Beside the noisy neighbour, others waited over {allowed} s"
        self._over.set()

        attempts = 1 + len(RETRIES)
        run.wait(lambda: run.count(ENDED, [event, attempts]) == self._count)
        served = list(Counter(self._requests).values()).count(attempts)
        if others := self._count - min(served, run.count(ENDED, [event, attempts])):
            yield f"{others} hanging endpoints did not fail after exactly {attempts} attempts"
        outages = "SELECT count(*) FROM deliveries_outage WHERE started_at > to_timestamp(%s)"
        if run.count(outages, [began]):
            yield "One organization's hanging endpoints were taken for an outage"

    def _succeed_once(self):
        """So that they count as quick, and have a vote on outages."""
        if not self._api:
            self._api = api = self._run.stack.api.new_organization(id=ORGANIZATION)
            options = {"timeout_seconds": TIMEOUT_SECONDS, "retry_schedule": RETRIES}
            urls = (f"http://n{n}.noisy.test/" for n in range(self._count))
            with ThreadPoolExecutor(4) as pool:
                list(pool.map(lambda url: api.endpoint(url, **options), urls))
            self._run.say(f"     The noisy neighbour has {self._count} endpoints.")
        self._hangs = False
        event = self._api.publish()["id"]
        query = "SELECT count(*) FROM deliveries_delivery WHERE event_id = %s AND status = %s"
        wait_for(lambda: self._run.count(query, [event, "succeeded"]) == self._count, 120)

    def _await_its_fill(self):
        """Until it has as many slots as the workers will give it."""
        seen = 0
        while seen < (seen := wait_for(lambda: len(self._requests), 60, "a hanging request")):
            time.sleep(1)

    def _stand_in(self, peer, head):
        if not (host := HOST.match(head)):
            return False
        if self._hangs:
            self._requests.append(host[1])
            self._over.wait(2 * TIMEOUT_SECONDS)
        else:
            peer.send(OK_AND_CLOSE)
        return True
