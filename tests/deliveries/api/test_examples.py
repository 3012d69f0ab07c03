"""The words and examples of the OpenAPI document, which CI keeps in step with the code."""

import json
import re

import jsonschema_rs
import pytest
import yaml

from deliveries.api.reference import describing, document
from deliveries.models import Delivery
from webhooks.models import AuditEntry


@pytest.fixture(scope="module")
def openapi():
    return yaml.load(document.SOURCE.read_bytes(), document.LOADER)


@pytest.fixture(scope="module")
def operations(openapi):
    return {
        operation["operationId"]: operation | {"method": method.upper(), "path": path}
        for path, item in openapi["paths"].items()
        for method, operation in item.items()
    }


def body_of(message):
    return message.get("content", {}).get(describing.JSON)


def successes(operation):
    return {int(status): each for status, each in operation["responses"].items() if status < "3"}


def test_every_operation_has_a_summary_and_a_description_of_its_own(operations):
    assert operations.keys() == describing.texts()["operations"].keys()
    for part in ("summary", "description"):
        assert len({operation[part] for operation in operations.values()}) == len(operations)


def test_every_path_and_body_has_an_example_that_fits_its_schema(openapi, operations):
    for name, operation in operations.items():
        messages = [operation.get("requestBody", {}), *successes(operation).values()]
        parameters = [each for each in operation.get("parameters", []) if each["in"] == "path"]
        described = [*filter(None, map(body_of, messages)), *parameters]
        assert described, name
        for each in described:
            schema = each["schema"] | {"components": openapi["components"]}
            validator = jsonschema_rs.Draft202012Validator(schema, validate_formats=True)
            assert [e.message for e in validator.iter_errors(each["example"])] == [], name


def test_the_example_requests_work_in_order_and_get_responses_like_the_examples(api, operations):
    texts, real_ids = describing.texts(), {}

    def real(text):
        return re.sub(r"[\w-]{30,}", lambda found: real_ids.get(found[0], found[0]), text)

    for name, text in texts["operations"].items():
        operation = operations[name]
        if name in ("endpoints_test_create", "endpoints_challenge_create"):
            continue  # It waits for a worker, and would send to the example's host.
        for sample, model in {"delivery": Delivery, "entry": AuditEntry}.items():
            if row := model.objects.first():  # No request makes one of these by itself.
                real_ids[texts["samples"][sample]["id"]] = str(row.id)
        examples = {each["name"]: each.get("example") for each in operation.get("parameters", [])}
        request = body_of(operation.get("requestBody", {}))
        body = request and real(json.dumps(request["example"])).encode()
        caller = api
        if text["about"] == "polling_endpoint":  # In an organization of its own, with an event.
            owner = api.new_organization()
            made = api.post("endpoints", {"kind": "polling", "organization": owner.organization})
            real_ids[texts["samples"]["polling_endpoint"]["id"]] = made["id"]
            owner.publish()
            caller = api.with_key(made["polling_key"]) if "request" in text else api
        response = caller.call(
            operation["method"], real(operation["path"].format(**examples)), body
        )
        if text["about"] == "polling_endpoint":
            api.delete(f"organizations/{owner.organization}")
        assert response.status_code in successes(operation), (name, response.content)
        if not (expected := body_of(successes(operation)[response.status_code])):
            continue
        example, got = expected["example"], response.json()
        assert got.keys() == example.keys(), name
        example, got = (each.get("results", [each])[0] for each in (example, got))
        assert got.keys() == example.keys(), name
        if "request" in text and "id" in example:
            real_ids[example["id"]] = got["id"]
