"""What Tenterhook is measured against."""

import subprocess
import sys
from contextlib import contextmanager

from benchmarks.rig import CORES, DATA, latency, query, requests_per_second, timed_hook
from benchmarks.sizes import size
from tests.support.processes import ROOT, listens
from tests.support.stack import Stack
from tests.support.waiting import wait_for

QUIET = ("--without-gossip", "--without-mingle", "--without-heartbeat")
# Worker processes, and the options of each. The best counts as the peer's rate.
TUNINGS = {
    "prefork, one per core": (1, ("--concurrency", CORES, *QUIET)),
    "prefork, two per core": (1, ("--concurrency", 2 * CORES, *QUIET)),
    "solo, one per core": (CORES, ("--pool", "solo", *QUIET)),
    "solo, two per core": (2 * CORES, ("--pool", "solo", *QUIET)),
}
FOR_SLOW_RECEIVERS = {
    "threads, 24 per core": (CORES, ("--pool", "threads", "--concurrency", 24, *QUIET)),
}


@contextmanager
def peer_stack(rig, tuned=True):
    settings = {"DJANGO_SETTINGS_MODULE": "benchmarks.peer.settings", **rig.environment}
    with Stack(rig.postgres.url, PEER_KEEPS_CONNECTIONS="yes" * tuned, **settings) as stack:
        stack.start_redis()
        run(stack, "django", "migrate", "--run-syncdb")
        yield stack


def celery(project):
    return sys.executable, "-m", "celery", "-A", project, "worker"


def run(stack, *arguments):
    command = [sys.executable, "-m", *map(str, arguments)]
    subprocess.run(command, env=stack.environment(), check=True, stdout=subprocess.DEVNULL)


def start_workers(stack, tuning):
    processes, options = (TUNINGS | FOR_SLOW_RECEIVERS)[tuning] if tuning else (1, ())
    return [
        stack.add_worker([*celery("benchmarks.peer"), f"--hostname=peer{n}", *options])
        for n in range(processes)
    ]


def peer_drain(rig, endpoints, events, tuning):
    with peer_stack(rig, tuned=bool(tuning)) as stack:
        run(stack, "benchmarks.peer.load", f"{rig.nginx.http}/fast", endpoints, events)
        query(stack, "ANALYZE django_webhook_webhook, django_webhook_webhooksecret")
        rig.nginx.forget()
        start_workers(stack, tuning)
        return rig.nginx.rate_of(endpoints * events, unique=False)


def peer_latency(rig, tuning):
    with peer_stack(rig) as stack, timed_hook() as hook:
        # First, because processes that start together race to create the peer's topics, and end.
        run(stack, "benchmarks.peer.load", hook.url, 1, 1)
        start_workers(stack, tuning)
        hook.wait()
        return latency(stack, hook, "peer")


def start_web(stack):
    server = ["--worker-class", "gthread", "--workers", min(CORES, 4), "--threads", 8]
    server += ["--keep-alive", 75, "--no-control-socket", "--bind", f"127.0.0.1:{stack.port}"]
    application = "django.core.wsgi:get_wsgi_application()"
    stack.spawn("web", [sys.executable, "-m", "gunicorn", *server, application])
    wait_for(lambda: listens(stack.port))


def bare_view(rig):
    with peer_stack(rig) as stack:
        start_web(stack)
        return requests_per_second(stack, f"{stack.url}/events", {"data": DATA}, connections=8)


def ceiling(rig):
    each = size(20_000, tiny=20)
    rig.nginx.forget()
    command = [sys.executable, "-m", "benchmarks.ceiling", f"{rig.nginx.http}/fast/0", str(each)]
    loops = [subprocess.Popen(command, cwd=ROOT) for _ in range(CORES)]
    assert [loop.wait() for loop in loops] == [0] * CORES
    return rig.nginx.rate_of(each * CORES, unique=False)
