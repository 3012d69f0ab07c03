from types import SimpleNamespace

import pytest

from deliveries.destinations.http import authenticating
from deliveries.outbound import Client
from deliveries.queue.endpoints import load_endpoints
from tests.support.sending import request_to


@pytest.fixture
def sender(api):
    """Sends for endpoints that the API made, with a worker's client in the test's own thread."""
    own = SimpleNamespace(client=None)

    def start(endpoint, timeout=20, url=None):
        """A list that gets the reply."""
        own.client, replies = own.client or Client(), []
        [row] = load_endpoints([endpoint["id"]]).values()

        def post():
            try:
                request = request_to(url or row.url, timeout)
                replies.append(authenticating.send(own.client, request, row))
            except Exception as error:
                replies.append(error)

        own.client.loop.spawn(post)
        return replies

    def finish(*started):
        while not all(started):
            own.client.loop.step()
        return [replies[0] for replies in started]

    own.start, own.finish = start, finish
    own.send = lambda *args, **kwargs: finish(start(*args, **kwargs))[0]
    own.send_together = lambda endpoints: finish(*map(start, endpoints))
    return own
