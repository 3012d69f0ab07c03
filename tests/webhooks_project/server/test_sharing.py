"""No caller can use up the web server."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import psutil
import pytest

from tests.support.receivers import Gate
from tests.support.waiting import wait_for
from tests.webhooks_project.server.test_threads import connect, exchange, head

OWN = """
from webhooks_project.settings import *
ROOT_URLCONF = "own_urls"
"""
# A request with `Held` keeps its thread until a file appears, as if it waited for a row's lock.
OWN_URLS = """
import os, time
from django.http import HttpResponse
from django.urls import path
from webhooks import turns
from webhooks.api.endpoints.views import EndpointViewSet
from webhooks_project.server import gunicorn, spools
from webhooks_project.urls import urlpatterns

turns.WAIT_SECONDS = 90
spools.MEMORY_BYTES = 100_000
if os.environ.get("IMPATIENT"):
    gunicorn.Connection._keepalive = property(lambda self: 2, lambda self, seconds: None)

def listing(self, request, usual=EndpointViewSet.list):
    if "HTTP_HELD" in request.META:
        os.write(1, b"held\\n")
        while not os.path.exists("released"):
            time.sleep(0.02)
    return usual(self, request)

EndpointViewSet.list = listing
urlpatterns = [path("large", lambda request: HttpResponse(b"x" * 30_000_000)), *urlpatterns]
"""


@pytest.fixture
def start(new_stack):
    def start(threads, workers=0, **settings):
        settings["WEBHOOKS_ORGANIZATION_WAITING_CALLS"] = 20
        stack = new_stack(DJANGO_SETTINGS_MODULE="own", **settings)
        (stack.folder / "own.py").write_text(OWN)
        (stack.folder / "own_urls.py").write_text(OWN_URLS)
        options = ("--workers", "1", "--threads", str(threads))
        return stack.up(workers=workers, beat=False, web_options=options)

    return start


def test_an_organization_holds_its_share_of_the_threads_and_the_rest_wait_or_are_refused(start):
    stack = start(threads=4)
    owner, other = stack.api.new_organization(), stack.api.new_organization().as_customer()
    body = {"name": "Reader", "organization": owner.organization, "access": "read"}
    reader, writer = owner.with_key(owner.post("api-keys", body)["key"]), owner.as_customer()
    with ThreadPoolExecutor(40) as pool:

        def hold(api, count):
            return [
                pool.submit(api.call, "GET", "endpoints", None, {"Held": "1"}) for _ in range(count)
            ]

        try:
            calls = hold(reader, 24)
            wait_for(lambda: sum(each.done() for each in calls) == 3)
            refusal = next(each.result() for each in calls if each.done())
            assert (refusal.status_code, refusal.headers["Retry-After"]) == (429, "90")
            assert "too many requests under way" in refusal.text
            assert writer.get("endpoints") and other.get("endpoints")

            # The operator is never refused, and leaves the last thread to others.
            calls += hold(stack.api, 8)
            wait_for(lambda: stack.web.output.count("held") == 3)
            assert other.get("endpoints") and owner.publish_many(2)

            calls += hold(writer, 1)
            wait_for(lambda: stack.web.output.count("held") == 4)
            assert stack.api.get("/healthz") == {"ok": True}
        finally:
            (stack.folder / "released").touch()
    assert sorted(each.result().status_code for each in calls) == [*[200] * 30, *[429] * 3]


def test_tests_that_hang_hold_no_thread(start, receiver):
    stack, hook = start(threads=1, workers=1), receiver.hook(gate := Gate())
    owners = [stack.api.new_organization() for _ in range(3)]
    paths = [f"endpoints/{each.endpoint(hook, timeout_seconds=60)['id']}/test" for each in owners]
    callers = [(each.as_customer(), path) for each, path in zip(owners, paths, strict=True)]
    with ThreadPoolExecutor(35) as pool:
        try:
            tests = [pool.submit(api.post, path) for api, path in callers]
            tests += [pool.submit(stack.api.post, paths[0]) for _ in range(32)]
            hook.wait(len(tests))
            assert callers[0][0].get("endpoints") and stack.api.publish_many(2)
            assert not any(each.done() for each in tests)
            if stack.database_url.startswith("postgres"):
                [web] = psutil.Process(stack.web.pid).children()
                assert len([c for c in web.net_connections() if c.laddr.port != stack.port]) < 6
        finally:
            gate.open()
    assert all(each.result()["succeeded"] for each in tests)
    assert "Traceback" not in stack.web.output


def test_slow_clients_hold_no_thread_and_are_cut_off_at_the_deadline(start):
    stack = start(threads=1, WEBHOOKS_REQUEST_SECONDS=2, IMPATIENT=1)
    upload = head("POST", "/api/v1/events/batch", **{"Content-Length": 10**6}) + b" " * 70_000
    with ExitStack() as links:

        def begin(request):
            link = links.enter_context(connect(stack))
            link.sendall(request)
            return link

        half, reader = begin(b"GET /healthz HTTP/1.1\r\nHo"), begin(head("GET", "/large"))
        port, uploads = reader.getsockname()[1], [begin(upload) for _ in range(4)]
        assert reader.recv(100).startswith(b"HTTP/1.1 200")
        body = json.dumps(stack.api.event({"text": "x" * 200_000})).encode()  # It goes to disk.
        request = head("POST", "/api/v1/events", **{"Content-Length": len(body)}) + body
        assert exchange(stack, request).startswith(b"HTTP/1.1 202")

        def drip(link):
            with suppress(ConnectionError):  # The response may be waiting already.
                link.sendall(b" ")
            with suppress(TimeoutError):
                return link.recv(100)

        for link in uploads:
            link.settimeout(0.1)
            assert wait_for(lambda link=link: drip(link)).startswith(b"HTTP/1.1 408")
        assert half.recv(100) == b""
        [web] = psutil.Process(stack.web.pid).children()
        wait_for(lambda: port not in [c.raddr.port for c in web.net_connections() if c.raddr])
    assert exchange(stack, head("GET", "/large")).count(b"xxxxx") == 6_000_000
    assert "Traceback" not in stack.web.output
