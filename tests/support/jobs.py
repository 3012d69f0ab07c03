"""Stepping through jobs in this process. Nothing is sent."""

from datetime import UTC, datetime

from deliveries.jobs import feeding, running
from deliveries.models import Job
from deliveries.models.job import Feed
from tests.support.cycles import answered, run_cycle
from webhooks import ids


def steps():
    """Run every step that is due, as if a moment had passed."""
    Feed.objects.exclude(fed_at=ids.EPOCH).update(fed_at=datetime.now(UTC) - feeding.INTERVAL)
    Feed.objects.update(due_at=ids.EPOCH)
    Job.objects.update(due_at=ids.EPOCH)
    while running.step():
        pass


def deliver_all():
    sent, claims = [], run_cycle()
    while claims:
        sent += [(claim.endpoint.id, claim.delivery.event_id) for claim in claims]
        claims = run_cycle([answered(claim) for claim in claims])
    return sent


def finish(api, job):
    """The finished job, and what was sent."""
    sent = []
    for _ in range(100):
        steps()
        sent += deliver_all()
        if (job := api.get(f"jobs/{job['id']}"))["status"] != "running":
            break
    assert job["status"] == "finished"
    return job, sent
