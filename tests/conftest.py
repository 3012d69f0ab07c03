"""Two kinds of test. With `api` or `db`, the code runs in this process and nothing is sent.
With `live`, `stack` or `new_stack`, real workers send to real sockets.
"""

import os
import shutil
import sys
from contextlib import ExitStack

import pytest
from django.conf import settings
from django.db import connection
from hypothesis import settings as hypothesis_settings

from tests.support import postgres
from tests.support.api import Api
from tests.support.configuration import API_KEY
from tests.support.processes import ROOT
from tests.support.receivers import Receiver
from tests.support.stack import QUICK, Stack

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")

NEEDS = {
    "postgresql": (lambda: connection.vendor == "postgresql", "DATABASE_URL is not PostgreSQL"),
    "postgresql_server": (postgres.binaries, "PostgreSQL's server programs are not installed"),
    "chromium": (lambda: shutil.which("chromium"), "chromium is not on PATH"),
    "node": (lambda: shutil.which("node"), "node is not on PATH"),
    "curl": (lambda: shutil.which("curl") and shutil.which("bash"), "curl is not on PATH"),
    "compose": (lambda: shutil.which("docker-compose"), "docker-compose is not on PATH"),
    "loopback_range": (lambda: sys.platform == "linux", "127.0.0.1 is the only loopback address"),
    "git": (lambda: shutil.which("git") and (ROOT / ".git").exists(), "this is no git checkout"),
}


def pytest_configure(config):
    for name, (_, lack) in NEEDS.items():
        config.addinivalue_line("markers", f"{name}: skipped when {lack}")
    settings.SCRATCH.mkdir(exist_ok=True)
    config.add_cleanup(lambda: shutil.rmtree(settings.SCRATCH))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    for name, (is_met, lack) in NEEDS.items():
        if item.get_closest_marker(name) and not is_met():
            (pytest.fail if os.environ.get("TESTS_MAY_NOT_SKIP") else pytest.skip)(lack)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.failed:
        for stack in getattr(item, "stacks", ()):
            tails = (f"--- {p.log.name}\n{p.output[-2500:]}" for p in stack.processes)
            report.sections.append(("the stack's logs", "\n".join(tails)))
    return report


@pytest.fixture
def api(db, client):
    """An operator's client, with the example catalog loaded."""
    from webhooks import catalog
    from webhooks.models import ApiKey

    key = ApiKey(name="tests")
    key.key = API_KEY
    key.save()
    catalog.load((ROOT / "webhooks" / "example_catalog.json").read_bytes())
    return Api.in_process(client, API_KEY)


@pytest.fixture(scope="session")
def receiver():
    with Receiver() as server:
        yield server


@pytest.fixture(scope="session")
def shared_stack():
    with Stack(**QUICK) as stack:
        stack.settings["EMAIL_URL"] = f"filemail:///{stack.folder}/mail"
        yield stack.up(workers=2)


@pytest.fixture
def stack(request, shared_stack, django_db_blocker):
    """The stack that most tests share: two workers and beat. Models reach its database."""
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
def new_stack(request, django_db_blocker):
    """Makes a stack of this test's own, not yet started. Models reach its database."""
    request.node.stacks = []
    with ExitStack() as cleanup:

        def make(**settings):
            stack = cleanup.enter_context(Stack(**QUICK | settings))
            cleanup.enter_context(django_db_blocker.unblock())
            cleanup.enter_context(stack.models())
            request.node.stacks.append(stack)
            return stack

        yield make
