"""A program that was written against a release works with today's code."""

import ast
import json
import re
import subprocess
import sys
from importlib import import_module
from pkgutil import resolve_name

import pytest
from django.dispatch import Signal

from deliveries import moved as deliveries_moved
from tests.support import manual, release
from tests.support.configuration import ENVIRONMENT
from tests.support.processes import ROOT, clean_environment
from webhooks import moved as webhooks_moved
from webhooks import signals
from webhooks_project import moved as project_moved

MOVED = webhooks_moved.MODULES | deliveries_moved.MODULES | project_moved.MODULES
# Names join this list, and never leave it.
PUBLIC = {
    "webhooks": (
        "NewEvent apublish apublish_many event_type publish publish_many sync_organizations watch "
        "broadcast"
    ),
    "webhooks.models": (
        "ApiKey Endpoint Event EventType Health Organization Plan Profile Severity Usage"
    ),
    "webhooks.errors": "Conflict TooFrequent TooLarge Unavailable",
    "webhooks.signals": (
        "delivery_exhausted endpoint_disabled endpoint_recovered quota_reached "
        "outage_ended outage_started endpoint_failing"
    ),
    "webhooks.testing": "CapturedEvent captured_events",
    "webhooks.catalog": "export load",
    "deliveries.models": "Attempt Delivery Error Job Trigger",
    "deliveries.destinations": "Kind Message Reply Request Result Verdict register",
    "deliveries.destinations.http": "judge",
    "deliveries.portal": "Access portal_urls",
    "deliveries.testing": "CapturedRequest captured_requests",
    "deliveries.urls": "urlpatterns",
    "deliveries.tasks": "deliver prune release_scheduled run_jobs send_emails sweep",
    "webhooks_project": "celery_app",
    "webhooks_project.wsgi": "application",
}
# Internal names that have no counterpart today, by release.
RETIRED = {1: {}, 2: {}}
# The insides of the sending threads and of urllib3's pools.
RETIRED[1] |= {
    "deliveries.engine.dispatcher": "IDLE_CONNECTIONS",
    "deliveries.engine.senders": "IDLE_SECONDS Inbox",
    "deliveries.engine.waiting": "Waiting",
    "deliveries.outbound.adapter": "HOSTS_KEPT_ALIVE",
    "deliveries.outbound.connections": "IdleConnections Pool SecureConnection SecurePool Unread",
    "deliveries.outbound.dialing": "dial",
    "deliveries.outbound.exchange": "Exchange Steps T Wait current",
    "deliveries.outbound.reading": "PROMPT_READS",
}
RETIRED[2] |= {
    "deliveries.actions.trials": "PER_MINUTE",
    "deliveries.portal.notices": "Notice",
    "deliveries.portal.snippets.node": "PUBLIC_START",
    "deliveries.queue.crowd": "Crowd",
    "deliveries.sending.chatting": "addressed heed hide_url",
    "webhooks.api.endpoints.receiver_auth": "fields",
    "webhooks.api.endpoints.signing_keys": "ShowsNewSecret public_keys_field",
    "webhooks.api.history": "status_filter",
    "webhooks.forms.connectors": "connector_field",
    "webhooks.forms.finders": "either equal_to",
    "webhooks.models.authentication": "certificate_attribute oauth2_attribute",
    "webhooks_project.server.threads": "Body",
    "webhooks_project.service_urls.parts": "T",
    "webhooks_project.svix.errors": "not_found",
    "webhooks_project.svix.headers": "patched show",
    "webhooks_project.svix.importing.details": "Details fetch",
    "webhooks_project.svix.importing.endpoints": "name_of",
    "webhooks_project.svix.importing.items": "validated",
}


def modules_in(folder):
    for file in sorted(folder.rglob("*.py")):
        parts = file.relative_to(folder).with_suffix("").parts
        if parts[-1] != "__main__":  # Importing it runs the command.
            yield ".".join(parts).removesuffix(".__init__"), ast.parse(file.read_text())


def defined_in(tree):
    """Each name that a module defines for others, with its definition."""
    for node in tree.body:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        names = [
            each.id for t in targets if t for each in ast.walk(t) if isinstance(each, ast.Name)
        ]
        for name in [node.name] if hasattr(node, "name") else names:
            if not name.startswith("_"):
                yield name, node


def test_the_docs_list_exactly_the_public_names_and_each_imports():
    rows = re.findall(r"^\| `([\w.]+)` \| (.*?) \|", manual.read("reference/python.md"), re.M)
    listed = {module: sorted(re.findall(r"`(\w+)`", names)) for module, names in rows}
    assert listed == {module: sorted(names.split()) for module, names in PUBLIC.items()}
    found = [resolve_name(f"{module}:{name}") for module in listed for name in listed[module]]
    assert None not in found
    assert set(import_module("webhooks").__all__) == set(listed["webhooks"])
    assert all(isinstance(getattr(signals, name), Signal) for name in listed["webhooks.signals"])


@pytest.mark.parametrize("old", [old for old, new in MOVED.items() if new])
def test_an_old_path_gives_the_very_module_that_replaced_it(old):
    package, _, name = old.rpartition(".")
    assert import_module(old) is import_module(MOVED[old])
    assert getattr(import_module(package), name) is import_module(MOVED[old])


def test_old_paths_and_names_work_in_a_fresh_process(tmp_path):
    program = """
import webhooks_project, webhooks.ids
from webhooks import filters
import django; django.setup()
from deliveries.engine import pacing, room
from deliveries.skipping import skip_one
from webhooks.sql import take_turn
lane = pacing.LaneRow("ep")
lane.width += 1
print(filters.__name__, room.Room.__name__, skip_one.__module__, take_turn.__name__, end=' ')
print(lane.concurrency)
"""
    shown = subprocess.check_output(
        [sys.executable, "-c", program], cwd=tmp_path, env=clean_environment(), text=True
    )
    assert (
        shown
        == "webhooks.subscriptions.filters Capacity deliveries.actions.cancelling try_lock 5\n"
    )


@pytest.mark.release
def test_every_module_of_the_release_imports_with_the_names_that_it_defined(released, version):
    expected = [(path, name) for path, tree in modules_in(released) for name, _ in defined_in(tree)]
    assert len(expected) > 700
    assert all(import_module(path) for path, _ in modules_in(released))
    missing = {(path, name) for path, name in expected if not hasattr(import_module(path), name)}
    retired = RETIRED[version].items()
    assert missing == {(path, name) for path, names in retired for name in names.split()}


def surface(folder, scratch):
    settings = {"DJANGO_SETTINGS_MODULE": "webhooks_project.settings", "WEBHOOKS_SVIX_API": "true"}
    environment = clean_environment(PYTHONPATH=folder, **ENVIRONMENT | settings)
    command = [sys.executable, "-P", ROOT / "tests/compatibility/surface.py", json.dumps(PUBLIC)]
    return set(json.loads(subprocess.check_output(command, cwd=scratch, env=environment)))


@pytest.fixture(scope="session")
def todays_surface(tmp_path_factory):
    return surface(ROOT, tmp_path_factory.mktemp("surface"))


@pytest.mark.release
def test_every_released_member_argument_flag_setting_route_and_field_is_there(
    released, todays_surface, tmp_path
):
    old = surface(released, tmp_path)
    samples = {
        "webhooks.publish takes organization",
        "webhooks.models.Endpoint has rotate_secret",
        "the command up takes --demo",
        "the setting lease_seconds exists",
        "post /api/v1/endpoints/ gives 201 secret",
    }
    assert samples <= old
    assert {fact for fact in old - todays_surface if " requires " not in fact} == set()
    known = {fact.partition(" takes ")[0] for fact in old}
    required = {fact for fact in todays_surface - old if " requires " in fact}
    assert {fact for fact in required if fact.partition(" requires ")[0] in known} == set()


@pytest.mark.release
def test_no_released_migration_has_been_edited(released, version):
    files = [f for p in release.PACKAGES for f in (released / p).rglob("migrations/0*.py")]
    assert len(files) == {1: 4, 2: 11}[version]
    assert [
        f for f in files if f.read_bytes() != (ROOT / f.relative_to(released)).read_bytes()
    ] == []
