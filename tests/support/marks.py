"""What a test needs of the machine, and whether `make test` runs it."""

import os
import shutil
import subprocess
import sys
from collections import defaultdict
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

import pytest
from django.db import connection

from tests.support import (
    compose,
    disks,
    kafka_broker,
    pgbouncer,
    postgres,
    pubsub,
    rabbitmq,
    release,
    svix_1,
)
from tests.support.processes import ROOT

#: It is installed apart, since every Celery process would load it as a plugin.
FLOWER = Path(sys.prefix) / "flower"


def can_have_own_network():
    command = ["unshare", "-rn", "ip", "link"]
    return shutil.which("unshare") and not subprocess.run(command, capture_output=True).returncode


def can_trace():
    scope = Path("/proc/sys/kernel/yama/ptrace_scope")
    return not os.geteuid() or not scope.exists() or scope.read_text() == "0\n"


NEEDS = {
    "postgresql": (lambda: connection.vendor == "postgresql", "DATABASE_URL is not PostgreSQL"),
    "postgresql_server": (postgres.binaries, "PostgreSQL's server programs are not installed"),
    "pgbouncer": (pgbouncer.program, "PgBouncer is not installed"),
    "rabbitmq": (rabbitmq.program, "RabbitMQ is not installed"),
    "kafka": (kafka_broker.is_installed, "Kafka's broker is not in the environment's kafka folder"),
    "pubsub_emulator": (pubsub.jar, "Java, or gcloud with its Pub/Sub emulator, is not installed"),
    "small_disk": (disks.can_mount, "this user may not mount a tmpfs"),
    "chromium": (lambda: shutil.which("chromium"), "chromium is not on PATH"),
    "node": (lambda: shutil.which("node"), "node is not on PATH"),
    "npm_packages": (
        (ROOT / "tests/node/node_modules").exists,
        "npm install --no-package-lock --prefix tests/node has not been run",
    ),
    "svix_1": (svix_1.FOLDER.exists, "`make test-all` has not installed Svix's 1.x SDK"),
    "flower": (FLOWER.exists, "`make test-all` has not installed Flower"),
    "go": (lambda: shutil.which("go"), "go is not on PATH"),
    "ruby": (lambda: shutil.which("ruby"), "ruby is not on PATH"),
    "php": (lambda: shutil.which("php"), "php is not on PATH"),
    "curl": (lambda: shutil.which("curl") and shutil.which("bash"), "curl is not on PATH"),
    "nginx": (lambda: shutil.which("/usr/sbin/nginx"), "nginx is not installed"),
    "sqlite3": (lambda: shutil.which("sqlite3"), "sqlite3 is not on PATH"),
    "compose": (compose.command, "Docker Compose 2 or later is not on PATH"),
    "helm": (lambda: shutil.which("helm"), "helm is not on PATH"),
    "kubernetes": (
        lambda: shutil.which("kube-apiserver") and shutil.which("etcd"),
        "kube-apiserver or etcd is not on PATH",
    ),
    "promtool": (lambda: shutil.which("promtool"), "promtool is not on PATH"),
    "loopback_range": (lambda: sys.platform == "linux", "127.0.0.1 is the only loopback address"),
    "linux": (lambda: sys.platform == "linux", "this is not Linux"),
    "own_network": (can_have_own_network, "a process cannot have a network namespace here"),
    "git": (lambda: shutil.which("git") and (ROOT / ".git").exists(), "this is no git checkout"),
    "release": (release.can_run, "the released commit needs the git history and Django 5.2"),
    "moto": (lambda: find_spec("moto"), "moto is not installed"),
    "minio": (lambda: shutil.which("minio"), "minio is not on PATH"),
    "wrk": (lambda: shutil.which("wrk"), "wrk is not on PATH"),
    "bench": (lambda: find_spec("django_webhook"), "the `bench` extra is not installed"),
    "ptrace": (can_trace, "this user may not trace another process"),
}
#: No package registry has these, so their tests may skip even with TESTS_MAY_NOT_SKIP.
MAY_SKIP = {"pubsub_emulator"}
#: A test with one of these needs runs another program, which takes time.
PROGRAMS = NEEDS.keys() - {"postgresql", "loopback_range", "linux"}

#: A test gets these marks from the fixtures of the same names, however indirectly it uses them.
FIXTURES = {
    "shared_stack": "uses the stack that a process's tests share",
    "own_processes": "starts processes of its own",
}
OTHERS = {
    "quick": "`make test` runs it. Set by hand only as an exception",
    "slow": "started first, so that no process ends long after",
}
#: Of the tests on the shared stack, `make test` runs those of an event's usual path.
CORE = [ROOT / "tests" / name for name in ("webhooks", "deliveries/worker")]
#: These take long to start, so the tests of each run in one process.
SERVERS = ("rabbitmq", "kafka", "pubsub_emulator", "moto")
#: These try every route, which takes seconds.
WALKS = ("test_access.py", "test_audited_routes.py")

#: Of a parametrized test that uses the database, `make test` runs this many cases.
CASES = 2


def register(config):
    needs = {name: f"skipped when {lack}" for name, (_, lack) in NEEDS.items()}
    for name, meaning in (needs | FIXTURES | OTHERS).items():
        config.addinivalue_line("markers", f"{name}: {meaning}")


def runs_a_program(item):
    return any(mark.name in PROGRAMS for mark in item.iter_markers())


def add_to(items, is_quick):
    cases = defaultdict(list)
    for item in items:
        for name in FIXTURES.keys() & item.fixturenames:
            item.add_marker(name)
        # A folder and an environment of its own are for a process of its own.
        if "tmp_path" in item.fixturenames and hasattr(item.module, "clean_environment"):
            item.add_marker("own_processes")
        if server := next(filter(item.get_closest_marker, SERVERS), None):
            item.add_marker(pytest.mark.xdist_group(server))
        if _is_quick(item):
            cases[item.function].append(item)
    for item in chain.from_iterable(map(_sample, cases.values())):
        item.add_marker("quick")
        if is_quick and "prepared" in item.fixturenames:  # So that the shared stack starts once.
            item.add_marker(pytest.mark.xdist_group("stack"))


def _is_quick(item):
    marks = {mark.name for mark in item.iter_markers()}
    costs = marks & {*FIXTURES, *PROGRAMS, "slow"}
    is_core = costs == {"shared_stack"} and any(map(item.path.is_relative_to, CORE))
    return "quick" in marks or is_core or not (costs or item.path.name in WALKS)


def _sample(cases):
    """Evenly spaced, so that a walk over every route visits different kinds of route."""
    if "db" not in cases[0].fixturenames or len(cases) <= CASES:
        return cases
    return [cases[n * (len(cases) - 1) // (CASES - 1)] for n in range(CASES)]
