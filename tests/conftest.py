"""Two kinds of test. With `api` or `db`, the code runs in this process and nothing is sent.
With `live`, `stack` or `new_stack`, real workers send to real sockets.
"""

import gc
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import psutil
import pytest
from django.conf import settings
from django.db import connection
from hypothesis import settings as hypothesis_settings

from tests.support import disks, pgbouncer, postgres, release, svix_1, watchdog
from tests.support.api import Api
from tests.support.configuration import API_KEY
from tests.support.processes import ROOT
from tests.support.receivers import Receiver
from tests.support.stack import QUICK, CopiedStack, Stack

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")

PREPARE = f"""
from django.core.management import call_command
from webhooks_project.management.startup import grant_first_access
call_command("migrate")
call_command("catalog", "import", {str(ROOT / "webhooks" / "example_catalog.json")!r})
grant_first_access()
"""


def can_have_own_network():
    command = ["unshare", "-rn", "ip", "link"]
    return shutil.which("unshare") and not subprocess.run(command, capture_output=True).returncode


NEEDS = {
    "postgresql": (lambda: connection.vendor == "postgresql", "DATABASE_URL is not PostgreSQL"),
    "postgresql_server": (postgres.binaries, "PostgreSQL's server programs are not installed"),
    "pgbouncer": (pgbouncer.program, "PgBouncer is not installed"),
    "small_disk": (disks.can_mount, "this user may not mount a tmpfs"),
    "chromium": (lambda: shutil.which("chromium"), "chromium is not on PATH"),
    "node": (lambda: shutil.which("node"), "node is not on PATH"),
    "npm_packages": (
        (ROOT / "tests/node/node_modules").exists,
        "npm install --no-package-lock --prefix tests/node has not been run",
    ),
    "svix_1": (svix_1.FOLDER.exists, "`make test` has not installed Svix's 1.x SDK"),
    "go": (lambda: shutil.which("go"), "go is not on PATH"),
    "ruby": (lambda: shutil.which("ruby"), "ruby is not on PATH"),
    "php": (lambda: shutil.which("php"), "php is not on PATH"),
    "curl": (lambda: shutil.which("curl") and shutil.which("bash"), "curl is not on PATH"),
    "nginx": (lambda: shutil.which("/usr/sbin/nginx"), "nginx is not installed"),
    "sqlite3": (lambda: shutil.which("sqlite3"), "sqlite3 is not on PATH"),
    "compose": (lambda: shutil.which("docker-compose"), "docker-compose is not on PATH"),
    "loopback_range": (lambda: sys.platform == "linux", "127.0.0.1 is the only loopback address"),
    "linux": (lambda: sys.platform == "linux", "this is not Linux"),
    "own_network": (can_have_own_network, "a process cannot have a network namespace here"),
    "git": (lambda: shutil.which("git") and (ROOT / ".git").exists(), "this is no git checkout"),
    "release": (release.can_run, "the released commit needs the git history and Django 5.2"),
}


def pytest_configure(config):
    gc.set_threshold(50_000)  # At the default, much of a run is spent looking for garbage.
    for name, (_, lack) in NEEDS.items():
        config.addinivalue_line("markers", f"{name}: skipped when {lack}")
    settings.SCRATCH.mkdir(exist_ok=True)
    watchdog.watch(settings.SCRATCH)
    config.add_cleanup(lambda: shutil.rmtree(settings.SCRATCH))
    config.addinivalue_line("markers", "slow: started first, so that no process ends long after")
    if hasattr(config, "workerinput"):
        threading.Thread(target=end_with, args=[psutil.Process().parent()], daemon=True).start()


def end_with(parent):
    """Left alone, a parallel test process would outlive a killed run by many seconds."""
    while psutil.Process().parent() == parent:
        time.sleep(0.1)
    os._exit(1)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    slow = [item for item in items if item.get_closest_marker("slow")]
    # The shared stacks start at their first use, and take some CPU from then on.
    others = sorted((i for i in items if i not in slow), key=lambda i: "stack" in i.fixturenames)
    # Each process is handed two tests to begin with, so slow ones must not be neighbours.
    pairs = [item for pair in zip(slow, others, strict=False) for item in pair]
    items[:] = pairs + slow[len(others) :] + others[len(slow) :]


def pytest_xdist_auto_num_workers():
    """One more than there are cores, since many tests wait for a timeout or a retry."""
    return min((os.cpu_count() or 1) + 1, 8)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    for name, (is_met, lack) in NEEDS.items():
        if item.get_closest_marker(name) and not is_met():
            (pytest.fail if os.environ.get("TESTS_MAY_NOT_SKIP") else pytest.skip)(lack)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.failed and call.when != "teardown":  # By then the logs are gone.
        for stack in getattr(item, "stacks", ()):
            tails = (f"--- {p.log.name}\n{p.output[-2500:]}" for p in stack.processes)
            report.sections.append(("the stack's logs", "\n".join(tails)))
    return report


@pytest.fixture(scope="session")
def example_catalog():
    return (ROOT / "webhooks" / "example_catalog.json").read_bytes()


@pytest.fixture
def api(db, client, example_catalog):
    """An operator's client, with the example catalog loaded."""
    from webhooks.models import ApiKey, EventType

    key = ApiKey(name="tests")
    key.key = API_KEY
    key.save()
    EventType.objects.bulk_create(EventType(**entry) for entry in json.loads(example_catalog))
    return Api.in_process(client, API_KEY)


@pytest.fixture(scope="session")
def receiver():
    with Receiver() as server:
        yield server


@pytest.fixture(scope="session")
def prepared():
    """A stack that never runs. The others copy its database."""
    with Stack() as stack:
        stack.run("shell", "-c", PREPARE)
        yield stack


@pytest.fixture(scope="session")
def shared_stack(prepared):
    with CopiedStack(prepared, **QUICK) as stack:
        stack.settings["EMAIL_URL"] = f"filemail:///{stack.folder}/mail"
        yield stack.up(workers=2)


@pytest.fixture
def stack(request, shared_stack, django_db_blocker):
    """Two workers and beat, shared by this process's tests. Models reach the stack's database."""
    request.node.stacks = [shared_stack]
    with django_db_blocker.unblock(), shared_stack.models():
        yield shared_stack


@pytest.fixture
def live(stack):
    """An operator's client of the shared stack, in an organization of this test's own."""
    api = stack.api.new_organization()
    yield api
    for endpoint in api.all(f"endpoints?organization={api.organization}"):
        api.delete(f"endpoints/{endpoint['id']}")


@pytest.fixture
def new_stack(request, prepared, django_db_blocker):
    """Makes a stack of this test's own, not yet started. Models reach its database."""
    request.node.stacks = []
    with ExitStack() as cleanup:

        def make(empty=False, **settings):
            settings = QUICK | settings
            stack = Stack(**settings) if empty else CopiedStack(prepared, **settings)
            cleanup.enter_context(stack)
            cleanup.enter_context(django_db_blocker.unblock())
            cleanup.enter_context(stack.models())
            request.node.stacks.append(stack)
            return stack

        yield make
