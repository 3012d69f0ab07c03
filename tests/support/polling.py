"""A polling endpoint, as its consumer calls it."""

from deliveries.models import PollLease
from webhooks import ids


class Consumer:
    def __init__(self, api, **fields):
        self.endpoint = api.post(
            "endpoints", {"kind": "polling", "organization": api.organization, **fields}
        )
        self.id, self.key = self.endpoint["id"], self.endpoint["polling_key"]
        self.api, self.path = api.with_key(self.key), f"endpoints/{self.id}/poll"

    def poll(self, done=(), **options):
        """`done` are earlier results, to acknowledge."""
        body = {"acknowledge": [each["id"] for each in done], **options}
        return self.api.post(self.path, body)["results"]

    def refusal(self, status, **body):
        return self.api.refusal("POST", self.path, body, status)


def event_ids(results):
    return [each["headers"]["webhook-id"] for each in results]


def end_leases():
    PollLease.objects.update(expires_at=ids.EPOCH)
