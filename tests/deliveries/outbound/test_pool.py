"""Which connections are kept, shared and closed. Each name under `localhost` is an origin."""

import threading

import pytest

from deliveries.outbound import Client
from tests.support.processes import TENTERHOOK
from tests.support.raw_servers import OK, says, tls_context
from tests.support.sending import request_to, send, send_together, while_running
from tests.support.waiting import wait_for


def urls(server, count, first=0):
    return [
        server.url.replace("127.0.0.1", f"h{n}.a.localhost") for n in range(first, first + count)
    ]


def opened_by(server, client, each, organization=""):
    before = server.connections
    assert {send(url, client, 5, organization).status_code for url in each} == {200}
    return server.connections - before


@pytest.fixture
def tls(authority):
    return tls_context(authority.issue_cert("127.0.0.1", "*.a.localhost"))


def test_connections_that_a_nat_has_forgotten_are_closed_while_others_stay_busy(settings, serve):
    settings.WEBHOOKS_IDLE_CONNECTION_SECONDS = 0.5
    # It never responds twice on a connection, and never says so.
    forgetful = serve(says(OK, then=lambda peer: peer.file.read()))
    client, busy = Client(), serve()
    assert {reply.status_code for reply in send_together([forgetful.url] * 8, client)} == {200}
    wait_for(lambda: send(busy.url, client).status_code == 200 and not forgetful.open)
    assert (send(forgetful.url, client).status_code, forgetful.connections) == (200, 9)


def test_a_connection_past_its_idle_limit_is_not_used_though_nothing_has_closed_it(settings, serve):
    client, forgetful = Client(), serve(says(OK, then=lambda peer: peer.file.read()))
    send(forgetful.url, client)
    settings.WEBHOOKS_IDLE_CONNECTION_SECONDS = 1e-6
    assert (send(forgetful.url, client).status_code, forgetful.connections) == (200, 2)


def test_what_a_server_says_to_an_idle_connection_is_never_taken_for_a_response(serve):
    said, may_say = threading.Event(), threading.Event()

    def time_out(peer):
        may_say.wait(30)
        peer.send(b"HTTP/1.1 408 Idle\r\nContent-Length: 0\r\n\r\n")
        said.set()
        peer.file.read()

    client, server = Client(), serve(says(OK, then=time_out))
    send(server.url, client)
    may_say.set()
    said.wait(30)
    assert send(server.url, client).status_code == 200


@pytest.mark.parametrize("origins", [20, 21, 30, 60])
def test_a_fan_out_pays_only_for_the_origins_that_do_not_fit(settings, serve, origins):
    settings.WEBHOOKS_IDLE_CONNECTIONS = 20
    client, server = Client(), serve()
    opened = [opened_by(server, client, urls(server, origins)) for _ in range(4)]
    assert opened[0] == origins
    assert all(origins - 20 <= count <= origins - 20 + 2 for count in opened[1:]), opened
    while_running(client, lambda: len(server.open) == 20)


def test_a_busy_newcomer_gets_a_place_in_a_full_pool(settings, serve):
    settings.WEBHOOKS_IDLE_CONNECTIONS = 20
    client, server = Client(), serve()
    opened_by(server, client, urls(server, 20))
    assert opened_by(server, client, urls(server, 1, first=20) * 30) <= 4


def test_one_organizations_fan_out_keeps_no_others_connections_out(settings, serve):
    settings.WEBHOOKS_IDLE_CONNECTIONS = 10
    client, server, opened = Client(), serve(), []
    for _ in range(3):
        opened_by(server, client, urls(server, 20), "wide")
        opened.append(opened_by(server, client, urls(server, 4, first=20), "small"))
        for url in urls(server, 10, first=30):  # These are used often enough to displace others.
            opened_by(server, client, [url] * 3, "wide")
    assert opened == [4, 0, 0]


def test_what_a_burst_left_over_makes_way_for_other_origins(settings, serve):
    settings.WEBHOOKS_IDLE_CONNECTIONS = 20
    client, server = Client(), serve()
    send_together([server.url] * 20, client)
    assert [opened_by(server, client, urls(server, 19)) for _ in range(2)] == [19, 0]


def test_a_connection_with_a_huge_certificate_counts_as_several(settings, serve, authority):
    settings.WEBHOOKS_IDLE_CONNECTIONS = 10
    padding = (f"{n}.{'x' * 60}.test" for n in range(500))
    server = serve(tls=tls_context(authority.issue_cert("*.a.localhost", *padding)))
    client = Client()
    opened_by(server, client, urls(server, 10))
    while_running(client, lambda: len(server.open) == 2)


def test_requests_to_a_quick_receiver_share_a_handshake(serve, tls):
    class SlowHandshake:
        def wrap_socket(self, *args, **kwargs):
            server.closing.wait(0.8)  # As over a long distance.
            return tls.wrap_socket(*args, **kwargs)

    server = serve(tls=SlowHandshake())
    assert {reply.body for reply in send_together([server.url] * 4, timeout=30)} == {"ok"}
    assert server.connections == 1


def test_a_request_does_not_stay_behind_one_that_hangs_on_the_same_origin(serve, tls):
    def behave(peer):
        while b"/hang" not in peer.read():
            peer.send(OK)
        peer.hang()

    client, server = Client(), serve(behave, tls=tls)
    client.loop.spawn(lambda: client.send(request_to(f"{server.url}hang", 60)))
    assert {reply.body for reply in send_together([server.url] * 3, client, timeout=20)} == {"ok"}


def test_a_worker_stays_within_a_low_limit_of_open_files(lent_stack, receiver):
    stack = lent_stack.up(workers=0, beat=False)
    hook = receiver.hook()
    for n in range(150):
        stack.api.endpoint(hook.url.replace("127.0.0.1", f"h{n}.localhost"), retry_schedule=[])
    stack.api.publish_many(4)
    worker = stack.add_worker(
        ["/bin/sh", "-c", 'ulimit -n 100; exec "$@"', "sh", *TENTERHOOK, "worker"]
    )
    assert [each["status"] for each in stack.api.settled()] == ["succeeded"] * 600
    assert "open files" not in worker.output
