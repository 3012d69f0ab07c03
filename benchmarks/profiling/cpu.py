"""CPU time: by process from the kernel's clocks, and within a worker by py-spy."""

import signal
import sys
from collections import Counter
from pathlib import Path

from benchmarks import product, traffic
from benchmarks.profiling.loads import BACKLOGS, draining
from benchmarks.rig import query
from benchmarks.sizes import size
from benchmarks.usage import cpu_seconds
from benchmarks.workloads import BATCH, publish_rate
from tests.support.waiting import wait_for

PY_SPY = Path(sys.executable).with_name("py-spy")
# A sample counts toward the first part that has a frame on its stack.
PARTS = {
    "HTTP: requests, urllib3 and sockets": "outbound/client.py",
    "rendering and signing": "wire/rendering.py",
    "the rest of an attempt": "sending/attempting.py",
    "the event loop": "outbound/loop.py",
    "log lines": "worker/logs.py",
    "queries: encoding, psycopg, decoding": "webhooks/sql/",
    "the rest of a cycle": "worker/dispatcher.py",
    "Celery, the sweep and the rest": "",
}


def by_process(rig):
    """µs of CPU for each delivery sent, and for each event published."""
    for name in BACKLOGS:
        with rig.stack() as stack:
            with draining(rig, stack, name) as count:
                groups = {"workers": stack.workers, "PostgreSQL": [rig.postgres.process]}
                show = _meter(groups | {"nginx": [rig.nginx.process]})
            show(count)
    for name, batch in {"POST events": None, "events/batch": BATCH}.items():
        with rig.stack() as stack:
            show = _meter({"web": [stack.web], "PostgreSQL": [rig.postgres.process]})
            print(f"{name}: {publish_rate(rig, stack, batch):,.0f} events a second")
            show(query(stack, "SELECT count(*) FROM webhooks_event")[0][0])


def of_a_product(rig):
    """µs of CPU for each event of a product's traffic, at 400 a second."""
    rate, seconds = size((400, 20), tiny=(10, 1))
    with rig.like_up() as stack:
        organizations = product.add_customers(rig, stack)
        product.warm_up(stack, organizations, rate)
        groups = {"web": [stack.web], "worker": stack.workers, "PostgreSQL": [rig.postgres.process]}
        show = _meter(groups | {"nginx": [rig.nginx.process]})
        show(len(traffic.post(stack, organizations, rate, seconds, give_up_after=20)))


def within_a_worker(rig):
    """Shares of the time in which a thread holds the interpreter."""
    for name in BACKLOGS:
        with rig.stack() as stack:
            output = stack.folder / "stacks"
            with draining(rig, stack, name):
                options = ["--gil", "--nonblocking", "--rate", 200, "--format", "raw"]
                command = [PY_SPY, "record", *options, "--full-filenames", "--output", output]
                spy = stack.spawn("py-spy", [*command, "--pid", stack.workers[0].pid])
                wait_for(lambda: "Sampling" in spy.output, what="py-spy")  # noqa: B023
            spy.terminate(signal.SIGINT)
            samples = Counter()
            for line in output.read_text().splitlines():
                frames, _, count = line.rpartition(" ")
                samples[next(part for part, file in PARTS.items() if file in frames)] += int(count)
            for part in PARTS:
                print(f"  {samples[part] / max(samples.total(), 1):>4.0%}  {part}")


def _meter(groups):
    before = {name: cpu_seconds(processes) for name, processes in groups.items()}

    def show(count):
        for name, processes in groups.items():
            print(f"  {(cpu_seconds(processes) - before[name]) / count * 1e6:>6,.0f}  {name}")

    return show
