"""Gives each operation of the OpenAPI document its summary, description and examples."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

from deliveries.api.reference.document import LOADER

SOURCE = Path(__file__).with_name("operations.yaml")
JSON = "application/json"


@cache
def texts() -> dict[str, Any]:
    found: dict[str, Any] = yaml.load(SOURCE.read_bytes(), LOADER)
    return found


def describe(result: dict[str, Any], **others: Any) -> dict[str, Any]:
    """A postprocessing hook of drf-spectacular. Routes that an operator has added are skipped."""
    for item in result["paths"].values():
        for operation in item.values():
            if text := texts()["operations"].get(operation["operationId"]):
                _describe(operation, text, result["components"]["schemas"])
    return result


def _describe(operation: dict[str, Any], text: dict[str, Any], schemas: dict[str, Any]) -> None:
    samples = texts()["samples"]
    subject = samples[text["about"]]
    operation.update(summary=text["summary"], description=text["description"])
    for parameter in operation.get("parameters", []):
        if parameter["in"] == "path":
            parameter["example"] = subject[parameter["name"]]
    if "request" in text:
        operation["requestBody"]["content"][JSON]["example"] = text["request"]
    sample = samples[text.get("returns", text["about"])] | text.get("response", {})
    for status, response in operation["responses"].items():
        if status.startswith("2") and (body := response.get("content", {}).get(JSON)):
            body["example"] = _shaped(sample, body["schema"], schemas)


def _shaped(sample: dict[str, Any], schema: dict[str, Any], schemas: dict[str, Any]) -> Any:
    """The sample's values for the fields that this response has."""
    shape = schemas[schema["$ref"].rpartition("/")[2]]
    fields = shape["properties"]
    if "results" in fields:
        results = [_shaped(sample, fields["results"]["items"], schemas)]
        return {name: results if name == "results" else None for name in fields}
    return {n: sample[n] for n in fields if n in sample or n in shape.get("required", fields)}
