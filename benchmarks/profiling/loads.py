"""The backlogs that are profiled."""

import signal
from contextlib import contextmanager

from benchmarks.rig import add_endpoints, backlog, ready_workers
from benchmarks.sizes import size

#: The receiver's path, the number of endpoints, and the number of events.
BACKLOGS = size(
    {"busy": ("fast", 10, 4000), "wide": ("fast", 5000, 4), "slow": ("slow/0.2", 200, 150)},
    tiny={"busy": ("fast", 10, 50)},
)


@contextmanager
def draining(rig, stack, name):
    """Yields the size of a backlog, and drains it as the block ends.

    The workers have started and are paused by then, so a profile holds the drain alone.
    """
    path, endpoints, events = BACKLOGS[name]
    workers = ready_workers(stack)
    for worker in workers:
        worker.signal_all(signal.SIGSTOP)
    backlog(add_endpoints(stack, f"{rig.nginx.http}/{path}", endpoints), events)
    rig.nginx.forget()
    yield endpoints * events
    for worker in workers:
        worker.signal_all(signal.SIGCONT)
    print(f"{name}: {rig.nginx.rate_of(endpoints * events):,.0f} deliveries a second")
