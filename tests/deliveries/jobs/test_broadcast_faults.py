"""A broadcast on real workers."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from deliveries.jobs import window
from deliveries.models import Job
from tests.support.processes import TENTERHOOK
from tests.support.waiting import wait_for
from webhooks.models import Event, Organization

COUNT = 4 * window.PER_WORKER
# It says when it has stored a step's events, and then hangs before their commit.
HANGS_IN_ITS_SECOND_STEP = """
import itertools, time
from django.core.management import call_command
from webhooks import signals
steps = itertools.count()
def hang(time=time, steps=steps, **kwargs):
    if next(steps):
        print("Hanging", flush=True)
        time.sleep(600)
signals.event_published.connect(hang)
call_command("worker")
"""


def test_each_gets_one_event_through_a_killed_worker_and_a_repeated_key(lent_stack, receiver):
    stack, hook = lent_stack.up(workers=0), receiver.hook()
    organizations = [f"org{n:04}" for n in range(COUNT)]
    Organization.objects.bulk_create(Organization(id=id) for id in organizations)
    for id in (organizations[0], organizations[-1]):
        stack.api.endpoint(hook, organization=id)
    body = {"type": "webhook_test", "data": {}, "idempotency_key": "once"}
    with ThreadPoolExecutor(4) as threads:
        [id] = set(threads.map(lambda _: stack.api.post("events/broadcast", body)["id"], range(4)))

    doomed = stack.add_worker([*TENTERHOOK, "shell", "-c", HANGS_IN_ITS_SECOND_STEP])
    wait_for(lambda: "Hanging" in doomed.output, 90)
    doomed.kill()
    assert 0 < Event.objects.count() == Job.objects.get().queued < COUNT
    assert stack.api.post("events/broadcast", body)["id"] == id

    stack.add_worker(), stack.add_worker()
    wait_for(lambda: stack.api.get(f"jobs/{id}")["status"] == "finished", 90)
    events = Counter(Event.objects.values_list("organization_id", flat=True))
    assert events == dict.fromkeys(["default", *organizations], 1)
    wait_for(lambda: len({arrival.id for arrival in hook.arrivals}) == 2, 60)
