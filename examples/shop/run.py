"""Runs the shop with what it needs on one machine: Redis, Celery and a receiver."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from webhooks_project.config.embedded import port, redis_server
from webhooks_project.local.processes import Processes

SECRET = "whsec_b25seS1mb3ItdGhlLWV4YW1wbGUtc2hvcA=="
BANNER = """
The shop is at http://127.0.0.1:{port}/. Every password is "shop".

  globex, initech   Customers' owners: place an order, or open Webhooks
  globex-viewer     Can only look at Globex's webhooks
  admin             The operator, at /admin/

Globex's webhooks are printed below. Ctrl-C stops everything.
"""


def main(port: int, receiver_port: int, scratch: str) -> str | None:
    os.chdir(Path(__file__).parent)
    del os.environ["DJANGO_SETTINGS_MODULE"]  # The imports above chose the service's settings.
    os.environ["REDIS_URL"] = f"redis+socket://{scratch}/redis.sock"
    manage, celery = [sys.executable, "manage.py"], [sys.executable, "-m", "celery", "-qA", "shop"]
    subprocess.run([*manage, "migrate", "-v0"], check=True)
    with Processes() as processes:
        redis = {"port": "0", "unixsocket": f"{scratch}/redis.sock", "save": "", "dir": scratch}
        options = [part for name, value in redis.items() for part in (f"--{name}", value)]
        processes.start("redis", redis_server(), *options, "--logfile", "redis.log")
        processes.start_role("listen", "--port", str(receiver_port), "--secret", SECRET)
        processes.start("web", *manage, "runserver", "--noreload", str(port))
        subprocess.run([*manage, "seed", f"http://127.0.0.1:{receiver_port}/", SECRET], check=True)
        processes.start("worker", *celery, "worker", "--concurrency", "2")
        processes.start("beat", *celery, "beat", "--schedule", f"{scratch}/beat")
        print(BANNER.format(port=port), flush=True)
        while not (processes.stopping.wait(0.2) or processes.failure()):
            pass
        return processes.failure()


if __name__ == "__main__":
    parser = argparse.ArgumentParser("make example", description=__doc__)
    parser.add_argument("--port", type=port, default=8000)
    parser.add_argument("--receiver-port", type=port, default=9000)
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(**vars(parser.parse_args()), scratch=folder))
