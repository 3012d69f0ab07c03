"""Running the client's loop in the test's own thread."""

from functools import partial

from deliveries.outbound import Client, Request
from deliveries.outbound.loop import ORGANIZATION
from tests.support.waiting import wait_for
from webhooks.endpoints import urls


def request_to(url, timeout=5):
    return Request(urls.parse(url), {}, b"{}", timeout)


def send_together(urls, client=None, timeout=5, organization=""):
    client, replies = client or Client(), {}

    def post(index, url):
        ORGANIZATION.set(organization)
        try:
            replies[index] = client.send(request_to(url, timeout))
        except Exception as error:
            replies[index] = error

    for index, url in enumerate(urls):
        client.loop.spawn(partial(post, index, url))
    while len(replies) < len(urls):
        client.loop.step()
    for reply in replies.values():
        if isinstance(reply, Exception):
            raise reply
    return [replies[index] for index in range(len(urls))]


def send(url, client=None, timeout=5, organization=""):
    return send_together([url], client, timeout, organization)[0]


def while_running(client, condition):
    """Wait for a condition, with the loop running as it would in a worker."""
    return wait_for(lambda: client.loop.step(block=False) or condition())
