"""A broadcast, beside the second release's worker."""

import pytest

from deliveries.jobs import running
from deliveries.models import Job
from tests.support.waiting import wait_for

pytestmark = pytest.mark.release


@pytest.mark.parametrize("version", [2], indirect=True)
def test_it_leaves_the_job_alone_and_sends_the_events(released, lent_stack, receiver):
    stack, hook = lent_stack.up(workers=0, beat=False), receiver.hook()
    stack.api.endpoint(hook)
    job = stack.api.post("events/broadcast", {"type": "webhook_test", "data": {}})
    # It takes the oldest job first, so by the end of this one it has passed over the broadcast.
    later = stack.api.post("deliveries/retry", {"status": "failed"})
    stack.add_worker(PYTHONPATH=released)
    wait_for(lambda: Job.objects.get(id=later["id"]).status == "finished", 90)
    assert stack.api.get(f"jobs/{job['id']}") == job
    running.run_due()  # What today's worker does.
    hook.wait()
    assert "Traceback" not in stack.logs
