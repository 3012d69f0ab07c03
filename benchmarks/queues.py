"""A backlog to a stub of SQS, beside the same backlog to HTTP endpoints on the same server."""

import time

from benchmarks.rig import CORES, backlog, query
from benchmarks.sizes import size
from tests.support.waiting import wait_for

ENDPOINTS = 10
PENDING = "SELECT 1 FROM deliveries_delivery WHERE status = 'pending' LIMIT 1"
#: A call holds several messages, so the receiver's log cannot count them.
SUCCESSES = """
    SELECT count(*), count(*) FILTER (WHERE error = ''),
        extract(epoch FROM max(started_at) - min(started_at))
    FROM deliveries_attempt
"""


def sqs(rig):
    url = f"{rig.nginx.https}/sqs/calls"
    queue_url = "https://sqs.us-east-1.amazonaws.com/123456789012/orders"
    queue = {
        "kind": "sqs",
        "config": {"queue_url": queue_url, "endpoint_url": url},
        "credentials": {"access_key_id": "AKIA" + "B" * 16, "secret_access_key": "s3cr" * 10},
    }
    return {"to HTTP": rate(rig, {"url": f"{rig.nginx.https}/fast/"}), "to SQS": rate(rig, queue)}


def rate(rig, fields):
    events = size(2000, tiny=5)
    with rig.stack() as stack:
        api = stack.api.new_organization()
        for _ in range(ENDPOINTS):
            api.post("endpoints", fields | {"organization": api.organization})
        backlog(api, events)
        workers = [stack.add_worker() for _ in range(CORES)]
        # Asking more often would take CPU from the workers.
        wait_for(lambda: time.sleep(1) or not query(stack, PENDING), 300, "the backlog")
        for worker in workers:
            worker.terminate()
        [(attempts, succeeded, seconds)] = query(stack, SUCCESSES)
        assert attempts == succeeded == ENDPOINTS * events
        return succeeded / max(float(seconds), 0.001)
