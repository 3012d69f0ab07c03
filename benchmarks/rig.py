"""What every workload runs on, and the ways to load it."""

import json
import os
import re
import shutil
import signal
import statistics
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import psycopg

from benchmarks.nginx import ECHO_MODULE, Nginx, find_nginx
from benchmarks.sizes import IS_TINY, size
from tests.support import release
from tests.support.postgres import Postgres, binaries
from tests.support.processes import ROOT
from tests.support.receivers import Receiver
from tests.support.stack import Stack
from tests.support.waiting import wait_for

CORES = size(os.cpu_count(), tiny=1)
#: With its envelope, a body of about 1 KB.
DATA = {"text": "x" * 900, "n": 1}
LATENCY_EVENTS = size(500, tiny=10)
CLONE = """
    INSERT INTO webhooks_endpoint
    SELECT (json_populate_record(
        e, json_build_object('id', id || n, 'url', replace(%s, '{n}', n::text))
    )).*
    FROM webhooks_endpoint e, generate_series(1, %s) n WHERE id = %s
"""


@dataclass
class Rig:
    postgres: Postgres
    nginx: Nginx
    cleanup: ExitStack
    #: The folder of the code that is measured.
    code: Path = ROOT
    #: By a code's folder, a stack that never runs. The others copy its database.
    prepared: dict = field(default_factory=dict)

    @classmethod
    @contextmanager
    def started(cls, *postgres_settings):
        if not (binaries() and find_nginx() and ECHO_MODULE.exists() and shutil.which("wrk")):
            sys.exit("This needs Debian's postgresql, nginx-light and wrk packages.")
        # As on Ctrl-C, so that the servers are stopped too.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with Postgres(*postgres_settings) as server, Nginx() as nginx, ExitStack() as cleanup:
            yield cls(server, nginx, cleanup)

    def released(self, version):
        """The same rig, running that release's commit."""
        folder = self.nginx.folder / f"release-{version}"
        return replace(self, code=folder if folder.exists() else release.check_out(folder, version))

    @property
    def environment(self):
        paths = (self.code, ROOT, ROOT / "benchmarks" / "names")
        return {
            "WEBHOOKS_CA_BUNDLE": self.nginx.ca_bundle,
            "PYTHONPATH": os.pathsep.join(map(str, paths)),
            "no_proxy": "*",
        }

    @contextmanager
    def like_up(self, **settings):
        """The processes of `tenterhook up`: two for the web, beat and one worker."""
        with self.stack(web_options=("--workers", "2"), **settings) as stack:
            stack.add_worker()
            stack.await_ready()
            yield stack

    @contextmanager
    def stack(self, *, sqlite=False, template=None, web_options=(), database_port=None, **settings):
        """The shipped settings, with beat and the web server running and no worker yet."""
        settings = self.environment | settings
        server_url = "" if sqlite else self.postgres.url
        with Stack(server_url, template or self._template(), **settings) as stack:
            stack.is_prepared = not sqlite
            if database_port:
                url = re.sub(r":\d+/", f":{database_port}/", stack.database_url)
                stack.settings["DATABASE_URL"] = url
            self.nginx.forget()
            web_options = size(web_options, tiny=("--workers", "1"))
            yield stack.up(workers=0, web_options=web_options)

    def _template(self):
        if self.code not in self.prepared:
            stack = self.cleanup.enter_context(Stack(self.postgres.url, **self.environment))
            stack.prepare_database()
            self.prepared[self.code] = stack
        return self.prepared[self.code].database_name

    def drain(self, stack, count, workers=CORES):
        """Start workers on a backlog, and return the deliveries per second."""
        self.nginx.forget()
        started = [stack.add_worker() for _ in range(workers)]
        rate = self.nginx.rate_of(count)
        for worker in started:
            worker.terminate()
        return rate


def query(stack, text, params=None):
    with psycopg.connect(stack.database_url, autocommit=True) as connection:
        cursor = connection.execute(text, params)
        return cursor.fetchall() if cursor.description else None


def ready_workers(stack):
    """Start one for each core, and wait until they are all running."""
    workers = [stack.add_worker() for _ in range(CORES)]
    stack.await_ready(CORES)
    return workers


def add_endpoints(stack, url, count, **fields):
    """In a new organization, whose client is returned."""
    return add_origins(stack, f"{url}/{{n}}", count, **fields)


def add_origins(stack, url, count, **fields):
    """Like `add_endpoints`, with `{n}` in the URL standing for each endpoint's number."""
    api = stack.api.new_organization()
    first = api.endpoint(url.format(n=0), **fields)
    if stack.database_url.startswith("sqlite"):
        for n in range(1, count):
            api.endpoint(url.format(n=n), **fields)
    else:
        query(stack, CLONE, [url, count - 1, first["id"]])
    return api


def backlog(api, events, data=DATA, batch=100):
    for start in range(0, events, batch):
        api.post("events/batch", {"events": [api.event(data)] * min(batch, events - start)})


def requests_per_second(stack, url, body, connections, seconds=8, warm_up=1, lua=""):
    script = stack.folder / "post.lua"
    script.write_text(f"wrk.method = 'POST'\nwrk.body = [==[{json.dumps(body)}]==]\n{lua}")
    headers = [
        "-H",
        "Content-Type: application/json",
        "-H",
        f"Authorization: Bearer {stack.api.key}",
    ]
    options = ["-t1", f"-c{size(connections, tiny=1)}", "--timeout", "30s", "-s", script, *headers]

    def run(duration):
        return subprocess.check_output(["wrk", *options, f"-d{duration}s", url], text=True)

    def rate(duration):
        report = run(duration)
        assert "Non-2xx" not in report and "Socket errors" not in report, report
        return float(re.search(r"Requests/sec: +([\d.]+)", report)[1])

    if IS_TINY:  # A cold server may finish no request in its first second.
        return wait_for(lambda: rate(1), 90, "a response")
    if warm_up:
        run(warm_up)
    return rate(seconds)


@contextmanager
def timed_hook():
    with Receiver() as receiver:
        yield receiver.hook()


def latency(stack, hook, publisher, *arguments, warm_up=50):
    """p50 and p99, in ms, from just before publishing to arrival, at 50 events a second."""
    del hook.arrivals[:]
    command = [sys.executable, "-m", "benchmarks.pacer", publisher, *arguments]
    subprocess.run(command, env=stack.environment(), cwd=stack.folder, check=True)
    wait_for(lambda: len(hook.arrivals) >= LATENCY_EVENTS + 50)
    sent = (float(re.search(rb"sent at ([\d.]+)", arrival.body)[1]) for arrival in hook.arrivals)
    waits = [(arrival.at - at) * 1000 for arrival, at in zip(hook.arrivals, sent, strict=True)]
    cuts = statistics.quantiles(waits[warm_up:], n=100)
    return cuts[49], cuts[98]
