"""Customers who each have an HTTPS host of their own, against as many endpoints on one host."""

from benchmarks.nginx import TICK
from benchmarks.rig import DATA, add_origins, backlog, query
from benchmarks.sizes import size
from benchmarks.usage import peak_mb
from tests.support.waiting import wait_for
from webhooks.conf import Conf

ORIGINS, ROUNDS, BACKLOG = size((1000, 10, 20), tiny=(5, 1, 2))
HOSTS = {"one origin": "host", "1,000 origins": "host{n}"}
#: Origins, as multiples of the connections that a worker keeps.
CROWDS, SMALL_POOL = size(((1, 1.1, 1.5, 2, 3), 300), tiny=([2], 3))


def origins(rig):
    figures = {}
    for name, host in HOSTS.items():
        url = rig.nginx.named(host, "fast/{n}")
        with rig.stack() as stack:
            api = add_origins(stack, url, ORIGINS)
            backlog(api, BACKLOG)
            figures[f"backlog, {name}"] = rig.drain(stack, ORIGINS * BACKLOG, workers=1)
            stack.add_worker()
            figures[f"rounds, {name}"] = in_rounds(rig, stack, api, ORIGINS, ROUNDS)
    return figures


def crowds(rig):
    """The pool is made small, so that a round ends well within a connection's idle limit."""
    with rig.stack() as stack:
        figures = {}
        for times in CROWDS:
            rate, _ = crowd(
                rig, stack, int(SMALL_POOL * times), 2, WEBHOOKS_IDLE_CONNECTIONS=SMALL_POOL
            )
            figures[f"rounds, {times:g} times the pool"] = rate
        _, peak = crowd(rig, stack, size(2 * Conf.idle_connections, tiny=5), 1)
    return figures | {"worker MB, pool full": peak}


def crowd(rig, stack, count, rounds, **settings):
    """A new worker's rate to that many origins, and its peak memory."""
    worker = stack.add_worker(**settings)
    api = add_origins(stack, rig.nginx.named("host{n}", "fast/{n}"), count)
    figures = in_rounds(rig, stack, api, count, rounds), peak_mb(worker)
    worker.terminate()
    return figures


def in_rounds(rig, stack, api, count, rounds):
    """Each event goes to every endpoint before the next is published. The first is not counted."""
    seconds = []
    for _ in range(1 + rounds):
        rig.nginx.forget()
        api.publish(DATA)
        first, last = rig.nginx.span_of(count)
        seconds.append(max(last - first, TICK))
        wait_for(lambda: not query(stack, "SELECT 1 FROM deliveries_lease"))
    return (count - 1) * rounds / sum(seconds[1:])
