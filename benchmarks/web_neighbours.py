"""Neighbours that would use up the web server's threads."""

import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial

from benchmarks.neighbours import Neighbourhood
from benchmarks.sizes import size

CALLERS = size(60, tiny=2)
LOOPING = "while (true) {}"
#: How long a caller rests after each response, whatever it was.
REST_SECONDS = 1


def web(rig):
    figures = {}
    for label, prepare in DISTURBANCES.items():
        with Neighbourhood.started(rig, WEBHOOKS_TRANSFORMATIONS="everyone") as hood:
            figures |= hood.measure(label, prepare(hood))
    return figures


def repeating(hood, calls, apart=0):
    """Make the calls side by side, each again and again until the measurement ends."""

    def repeat(call, number):
        hood.is_over.wait(number * apart)
        statuses = {call().status_code}
        while not hood.is_over.wait(REST_SECONDS):
            statuses.add(call().status_code)
        assert statuses <= {200, 202, 400, 409, 429}, statuses

    def disturb():
        with ThreadPoolExecutor(len(calls)) as threads:
            list(threads.map(repeat, calls, range(len(calls))))

    return disturb


def hanging_test(hood, *, by_customer):
    api = hood.stack.api.new_organization()
    endpoint = api.endpoint(f"{hood.rig.nginx.http}/hang", timeout_seconds=size(10, tiny=1))
    caller = api.as_customer() if by_customer else api
    return partial(caller.call, "POST", f"endpoints/{endpoint['id']}/test")


def hanging_tests(hood):
    """32 at once by an organization's key, and 32 by the operator's."""
    tests = [hanging_test(hood, by_customer=each) for each in (True, False)]
    return repeating(hood, size(32, tiny=1) * tests)


def many_testers(hood):
    """100 organizations each keep a test hanging. They begin within five seconds."""
    tests = [hanging_test(hood, by_customer=True) for _ in range(size(100, tiny=2))]
    return repeating(hood, tests, apart=0.05)


def slow_clients(hood):
    """Uploads that drip, with and without a key, half-sent headers, and unread responses."""
    api = hood.stack.api.new_organization()
    event, key = api.publish({"text": "x" * 1_000_000}), api.as_customer().key
    usual = "HTTP/1.1\r\nHost: 127.0.0.1\r\n"
    keyed = f"{usual}Authorization: Bearer {key}\r\n"
    body = f"Content-Length: 1000000\r\n\r\n{' ' * 70_000}"
    starts = [
        f"POST /api/v1/endpoints {keyed}{body}",
        f"POST /api/v1/events {usual}{body}",
        f"GET /api/v1/endpoints {usual}X-Slow: ",
        f"GET /api/v1/events/{event['id']} {keyed}\r\n",
    ]

    def disturb():
        with ExitStack() as stack:
            links = []
            for start in starts * CALLERS:
                links.append(stack.enter_context(socket.socket()))
                links[-1].setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
                links[-1].connect(("127.0.0.1", hood.stack.port))
                links[-1].sendall(start.encode())
            while not hood.is_over.wait(REST_SECONDS):
                for link in links:
                    with suppress(OSError):
                        link.send(b" ")

    return disturb


def looping_scripts(hood):
    api = hood.stack.api.new_organization()
    path = f"endpoints/{api.endpoint(f'{hood.rig.nginx.http}/fast')['id']}"
    save = partial(api.as_customer().call, "PATCH", path, {"transformation": LOOPING})
    return repeating(hood, size(40, tiny=2) * [save])


DISTURBANCES = {
    "hanging tests": hanging_tests,
    "many testers": many_testers,
    "slow clients": slow_clients,
    "looping scripts": looping_scripts,
}
