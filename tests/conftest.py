"""Two kinds of test. With `api` or `db`, the code runs in this process and nothing is sent.
With `live`, `stack`, `lent_stack` or `new_stack`, real workers send to real sockets. Take the first
of those that will do: each costs more than the one before.
"""

import gc
import json
import os
import shutil
import threading
import time
from contextlib import ExitStack
from functools import partial

import psutil
import pytest
from django.conf import settings
from django.db import transaction
from django.test import Client

from deliveries.worker import tuning
from tests.support import examples, marks, watchdog
from tests.support.api import Api
from tests.support.configuration import API_KEY
from tests.support.processes import ROOT
from tests.support.receivers import Receiver
from tests.support.stack import QUICK, CopiedStack, LentStack, Stack
from tests.support.up import Up

PREPARE = f"""
from django.core.management import call_command
from webhooks_project.management.startup import grant_first_access
call_command("migrate")
call_command("catalog", "import", {str(ROOT / "webhooks" / "example_catalog.json")!r})
grant_first_access()
"""


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Run only the tests of `make test`.")


def pytest_configure(config):
    gc.set_threshold(50_000)  # At the default, much of a run is spent looking for garbage.
    tuning.allow_open_files()  # A sending loop has no end, so each that a test makes keeps a few.
    marks.register(config)
    examples.configure(is_quick=config.getoption("quick"))
    settings.SCRATCH.mkdir(exist_ok=True)
    watchdog.watch(settings.SCRATCH)
    config.add_cleanup(lambda: shutil.rmtree(settings.SCRATCH))
    if hasattr(config, "workerinput"):
        threading.Thread(target=end_with, args=[psutil.Process().parent()], daemon=True).start()


def end_with(parent):
    """Left alone, a parallel test process would outlive a killed run by many seconds."""
    while psutil.Process().parent() == parent:
        time.sleep(0.1)
    os._exit(1)


def pytest_collection_finish():
    gc.freeze()  # What is loaded by now stays, so no later collection needs to look at it.


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    marks.add_to(items, config.getoption("quick"))  # Before `-m` reads them.
    yield
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[i for i in items if not i.get_closest_marker("quick")])
        items[:] = [item for item in items if item.get_closest_marker("quick")]
    slow = [item for item in items if item.get_closest_marker("slow")]
    # The shared stacks start at their first use, and take some CPU from then on. The run ends
    # with short tests, so that its processes end together.
    others = sorted(
        (item for item in items if item not in slow),
        key=lambda item: ("stack" in item.fixturenames, not marks.runs_a_program(item)),
    )
    # Each process is handed two tests to begin with, so slow ones must not be neighbours.
    pairs = [item for pair in zip(slow, others, strict=False) for item in pair]
    items[:] = pairs + slow[len(others) :] + others[len(slow) :]


def pytest_xdist_auto_num_workers():
    """One more than there are cores, since many tests wait for a timeout or a retry."""
    return min((os.cpu_count() or 1) + 1, 8)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    for name, (is_met, lack) in marks.NEEDS.items():
        if item.get_closest_marker(name) and not is_met():
            is_required = os.environ.get("TESTS_MAY_NOT_SKIP") and name not in marks.MAY_SKIP
            (pytest.fail if is_required else pytest.skip)(lack)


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
def api(request, db, client, example_catalog):
    """An operator's client, with the example catalog loaded."""
    if "module_api" not in request.fixturenames:
        store_key_and_catalog(example_catalog)
    return Api.in_process(client, API_KEY)


@pytest.fixture(scope="module")
def module_api(django_db_setup, django_db_blocker, example_catalog):
    """Like `api`, for rows that a module's tests share. Each test's changes are still undone.

    Give the whole module those rows and `db`, with `pytest.mark.usefixtures`.
    """
    with django_db_blocker.unblock(), transaction.atomic():
        store_key_and_catalog(example_catalog)
        yield Api.in_process(Client(), API_KEY)
        transaction.set_rollback(True)


def store_key_and_catalog(catalog):
    from webhooks.models import ApiKey, EventType

    key = ApiKey(name="tests")
    key.key = API_KEY
    key.save()
    EventType.objects.bulk_create(EventType(**entry) for entry in json.loads(catalog))


@pytest.fixture(scope="session")
def receiver():
    with Receiver() as server:
        yield server


@pytest.fixture(scope="session")
def own_processes():
    """For a test or a fixture that starts Django in another process, which takes seconds."""


@pytest.fixture
def new_up(own_processes, tmp_path):
    """Starts `tenterhook up` in `tmp_path`."""
    return partial(Up, tmp_path)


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


@pytest.fixture(scope="session")
def idle_stack(prepared):
    with LentStack(prepared, **QUICK) as stack:
        yield stack


@pytest.fixture
def lent_stack(request, own_processes, idle_stack, django_db_blocker):
    """For a test that needs its own workers or an empty database, but any web server and Redis."""
    request.node.stacks = [idle_stack]
    with idle_stack.lent(), django_db_blocker.unblock(), idle_stack.models():
        yield idle_stack


@pytest.fixture
def new_stack(request, own_processes, prepared, django_db_blocker):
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
