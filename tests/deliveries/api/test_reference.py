"""The API and its reference in a host's project, which runs in a process of its own."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from drf_spectacular.validation import validate_schema

from deliveries.api.reference import document
from tests.support.processes import ROOT, clean_environment

MOUNT = "/api/v1/hooks"
STATUSES = {
    f"{MOUNT}/api/docs": 200,
    f"{MOUNT}/api/docs/swagger-ui.css": 200,
    f"{MOUNT}/api/docs/swagger-ui-bundle.js": 200,
    f"{MOUNT}/api/docs/start.js": 200,
    f"{MOUNT}/api/docs/LICENSE": 404,
    f"{MOUNT}/api/schema/": 200,
    f"{MOUNT}/api/schema?format=json": 200,
    f"{MOUNT}/api/v1/endpoints": 401,
    f"{MOUNT}/api/v1/nothing": 404,
    f"{MOUNT}/metrics": 401,
    f"{MOUNT}/healthz": 200,
    "/portal/endpoints/add/": 200,
}


@pytest.fixture(scope="module", params=[False, True], ids=["bare", "with its own schema"])
def seen(request, own_processes, tmp_path_factory):
    program, folder = Path(__file__).with_name("bare_host.py"), tmp_path_factory.mktemp("host")
    command = [sys.executable, program, folder, str(request.param), *STATUSES]
    environment = clean_environment(PYTHONPATH=ROOT)
    return json.loads(subprocess.check_output(command, env=environment))


def test_no_route_is_sent_to_the_hosts_login(seen):
    assert {path: seen[path][0] for path in STATUSES} == STATUSES


def test_the_document_has_the_mounted_routes_at_their_paths_and_no_others(seen):
    served = json.loads(seen[f"{MOUNT}/api/schema?format=json"][1])
    service = yaml.load(document.SOURCE.read_bytes(), document.LOADER)
    expected = {
        MOUNT + path: item for path, item in service["paths"].items() if "portal" not in path
    }
    assert (served["info"]["title"], served["paths"]) == ("Tenterhook", expected)
    names = {name for name in service["components"]["schemas"] if "Portal" not in name}
    assert set(served["components"]["schemas"]) == names
    assert yaml.load(seen[f"{MOUNT}/api/schema/"][1], document.LOADER) == served
    validate_schema(served)


def test_the_page_loads_only_what_is_mounted_with_it(seen):
    addresses = re.findall(r'(?:href|src|data-schema)="(.*?)"', seen[f"{MOUNT}/api/docs"][1])
    assert addresses and all(each.startswith(f"{MOUNT}/api/") for each in addresses)


def test_the_hosts_own_document_is_as_it_would_be_without_tenterhook(seen):
    if seen["own alone"]:
        assert seen["own"] == seen["own alone"]
    assert [path for path in seen["own"]["paths"] if "hooks" in path] == []


def test_an_unknown_route_names_the_reference(seen):
    assert f" {MOUNT}/api/docs/ lists them." in seen[f"{MOUNT}/api/v1/nothing"][1]


def test_neither_the_service_nor_the_admin_is_imported(seen):
    assert "deliveries.portal" in seen["modules"]
    assert {"webhooks_project", "webhooks.admin"}.isdisjoint(seen["modules"])
