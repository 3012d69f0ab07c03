"""What one organization's attempts leave of a worker for the others'."""

import math
import threading
import time
from functools import partial

import pytest

from deliveries.outbound import Client, LocalFailure, identities, lookups, loop, tls
from deliveries.outbound.blame import NoTurn
from deliveries.outbound.caches import FairCache
from deliveries.outbound.loop import ORGANIZATION, Loop
from tests.support.raw_servers import OK_AND_CLOSE, says
from tests.support.sending import send, send_together, while_running


@pytest.fixture
def released():
    yield (event := threading.Event())
    event.set()


@pytest.fixture
def hang(names, released, monkeypatch):
    """Sends to names whose lookups hang until `released`, of which a worker may have ten."""
    monkeypatch.setattr(lookups, "MOST_LOOKUPS", 10)

    def send_to(client, organization, count):
        hosts = [f"{organization}{n}.test" for n in range(count)]
        names.update({host: [lambda: released.wait(90) and []] for host in hosts})
        return send_together([f"http://{host}/" for host in hosts], client, 0.2, organization)

    return send_to


def test_hanging_lookups_are_bounded_and_leave_room_for_other_organizations(serve, names, hang):
    client, url, before = Client(), f"http://a.test:{serve().port}/", set(threading.enumerate())
    replies = hang(client, "dead", 30)
    assert {reply.error for reply in replies} == {"dns"}
    assert sum(each.name == "resolver" for each in set(threading.enumerate()) - before) == 8
    assert "other endpoints hang" in replies[-1].detail
    names["a.test"] = [["127.0.0.1"]]
    assert send(url, client, 30, "other").status_code == 200


def test_a_name_keeps_its_last_addresses_while_there_is_no_room(settings, serve, names, hang):
    settings.WEBHOOKS_DNS_CACHE_SECONDS, names["a.test"] = 1e-6, [["127.0.0.1"]]
    client, url = Client(), f"http://a.test:{serve(says(OK_AND_CLOSE)).port}/"
    send(url, client, 30, "dead")
    hang(client, "dead", 30)
    assert send(url, client, 30, "dead").status_code == 200


def test_with_no_lookup_left_the_fault_is_ours_until_one_ends(serve, names, hang, released):
    client, url = Client(), f"http://a.test:{serve().port}/"
    names["a.test"] = [["127.0.0.1"]]
    hang(client, "dead", 8)
    hang(client, "gone", 2)
    with pytest.raises(LocalFailure, match="limit of lookups"):
        send(url, client, 0.05, "other")
    client.loop.spawn(lambda: client.loop.call(released.set))
    assert send(url, client, 30, "other").status_code == 200


class Builds:
    def __init__(self, monkeypatch, released):
        self.client, self.built, self.ended = Client(), [], []
        monkeypatch.setattr(identities, "_build", partial(self._build, released))

    def ask(self, organization, certificate, seconds=300):
        def get():
            ORGANIZATION.set(organization)
            identity = identities.Identity("endpoint", certificate)
            try:
                self.ended.append(self.client.contexts.get(identity, time.monotonic() + seconds))
            except LocalFailure as failure:
                self.ended.append(failure)

        self.client.loop.spawn(get)
        self.client.loop.step(block=False)

    def wait(self, count):
        while len(self.ended) < count:
            self.client.loop.step()

    def _build(self, released, identity):
        released.wait(90)
        self.built.append(identity.certificate)
        return tls.bare_context()


def test_organizations_take_turns_at_loading_certificates(monkeypatch, released):
    builds = Builds(monkeypatch, released)
    for n in list(range(20)) * 2:
        builds.ask("many", str(n))
    builds.ask("other", "lone")
    released.set()
    builds.wait(41)
    assert (builds.built.index("lone"), len(builds.built)) == (2, 21)
    assert not any(isinstance(each, LocalFailure) for each in builds.ended)


def test_a_certificate_that_gets_no_turn_gives_up_its_place(monkeypatch, released):
    builds = Builds(monkeypatch, released)
    for certificate, seconds in {"first": 300, "hasty": 0.05, "last": 300}.items():
        builds.ask("many", certificate, seconds)
    assert isinstance(while_running(builds.client, lambda: builds.ended)[0], NoTurn)
    released.set()
    builds.wait(3)
    assert builds.built == ["first", "last"]


def test_a_full_cache_drops_the_oldest_of_the_organization_that_has_most():
    cache = FairCache()
    for key, organization in [("lone", "other"), *((str(n), "many") for n in range(9))]:
        cache.put(key, key, organization, 3)
    assert [key for key, _ in cache.items()] == ["lone", "7", "8"]


@pytest.mark.parametrize("organizations", [1, 30])
def test_tasks_that_use_much_cpu_neither_hold_up_a_cheap_one_nor_starve(monkeypatch, organizations):
    monkeypatch.setattr(loop, "FIRST_SLICE_SECONDS", 0.005)
    monkeypatch.setattr(loop, "SLICE_SECONDS", 0.005)
    own, runs, tasks = Loop(), [], []

    def work(name, organization, seconds):
        ORGANIZATION.set(organization)
        tasks.append(own.current())
        while True:
            own.suspend(math.inf)
            runs.append(name)
            end = time.thread_time() + seconds
            while time.thread_time() < end:
                pass

    def step():
        """As if every socket had more to read."""
        for task in tasks:
            own.wake(task)
        own.step(block=False)

    for n in range(30):
        own.spawn(partial(work, n, str(n % organizations), 0.002))
    while len(set(runs)) < 30 or len(runs) < 60:
        step()
    own.spawn(partial(work, "cheap", "other", 0))
    runs.clear()
    while runs.count("cheap") < 5:
        step()
    assert len(runs) < 40  # In order of arrival it would be over 150.
