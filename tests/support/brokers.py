"""A worker in the test's own thread that keeps its connections, and the guide's consumers."""

import sys
from contextlib import contextmanager
from functools import partial

from deliveries.models import Delivery
from deliveries.outbound import Client
from deliveries.sending import grouping
from tests.support.cycles import run_cycle
from tests.support.manual import FENCED
from tests.support.processes import Process, clean_environment
from tests.support.waiting import wait_for

HANDLE = "def handle(body):\n    print('handled', body)\n"


class Worker:
    def __init__(self):
        self.client, self.outcomes = Client(), []

    def start(self):
        """Claim what is due, and start its attempts. Returns the claims."""
        ended, self.outcomes = self.outcomes, []
        claims = run_cycle(ended)
        for claim in claims:
            if not claim.place:
                self.client.loop.spawn(partial(self._attempt, claim))
        return claims

    def run_until(self, condition):
        while not condition():
            self.client.loop.step()

    def work(self):
        while claims := self.start():
            self.run_until(lambda: len(self.outcomes) == len(claims))

    def _attempt(self, claim):
        outcomes = grouping.attempt(claim, self.client)
        self.outcomes += outcomes


def statuses(**filters):
    return list(Delivery.objects.filter(**filters).order_by("id").values_list("status", flat=True))


def last_attempts(**filters):
    return [each.attempts.last() for each in Delivery.objects.filter(**filters).order_by("id")]


def publish_all(api, values, **options):
    api.post("events/batch", {"events": [api.event({"n": n}, **options) for n in values]})


@contextmanager
def consumer_of_guide(client, settings, kind, call, log, **variables):
    """Runs the code in the kind's section. Gives a function that waits for so many bodies."""
    settings.WEBHOOKS_PUBLIC_DOCS, settings.WEBHOOKS_OFFERS = True, [kind]
    section = client.get("/docs/webhooks.md").text.partition("Events can go straight")[2]
    blocks = [code for _, code in FENCED.findall(section.partition("\n## ")[0])]
    assert "time.time()" not in blocks[0]
    command = [sys.executable, "-c", "\n".join([*blocks, HANDLE, call])]
    process = Process(command, log, env=clean_environment(**variables))

    def handled(count):
        assert process.running, process.output
        lines = [line for line in process.output.splitlines() if line.startswith("handled ")]
        return len(lines) >= count and [line.removeprefix("handled ") for line in lines]

    try:
        yield lambda count: wait_for(partial(handled, count), 60, "the consumer")
    finally:
        process.kill()
