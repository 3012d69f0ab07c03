"""JSON Schema validation that never fetches anything."""

import json
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import Any

import jsonschema_rs

from webhooks.errors import invalid, quote
from webhooks.schemas import dialects

MAX_ERRORS = 10
UNUSABLE = (ValueError, jsonschema_rs.ReferencingError)


def validate_schema(schema: Any) -> None:
    if not isinstance(schema, dict):
        raise invalid("A schema is a JSON object.")
    try:
        _validator(json.dumps(schema))
    except UNUSABLE as error:
        path, cause = _explain(schema, error)
        place = f" at {'.'.join(map(str, path))[:300]}" if path else ""
        raise invalid(f"Not a usable JSON Schema{place}: {cause}") from None


def mismatches(schema_text: str, value: Any) -> list[tuple[str, str]]:
    """The dotted path and the cause of each place where `value` breaks the schema."""
    try:
        errors = list(islice(_validator(schema_text).iter_errors(value), MAX_ERRORS))
    except ValueError as error:
        return [("", f"cannot be checked against the schema: {str(error)[:300]}")]
    return [(".".join(map(str, error.instance_path)), error.message[:300]) for error in errors]


@lru_cache(maxsize=1024)
def _validator(schema_text: str) -> Any:
    if not isinstance(schema := json.loads(schema_text), dict):
        return _compile(schema_text)
    dialects.translate(schema)
    with suppress(*UNUSABLE):
        return _compile(json.dumps(schema))
    # Errors then have the paths that the user wrote, and a $ref finds a part that was moved.
    as_written = json.loads(schema_text)
    if "$schema" not in schema:
        as_written.pop("$schema", None)
    return _compile(json.dumps(as_written))


def _compile(schema_text: str) -> Any:
    # The mask keeps payload values, which may be private or huge, out of messages.
    return jsonschema_rs.validator_for(schema_text, offline=True, mask="The value")


def _explain(schema: dict[str, Any], error: Exception) -> tuple[dialects.Path, str]:
    """Where a schema is wrong, and how to fix it."""
    message = str(getattr(error, "message", error))
    nodes = list(dialects.subschemas(schema))
    if path := tuple(getattr(error, "instance_path", ())):
        # For a keyword that has several forms, the library names it and not the fault inside it.
        inner = [(p, node) for p, node in nodes if p[: len(path)] == path and "type" in node]
        faults = [((*p, "type"), node["type"]) for p, node in inner]
        faults += [
            (path, node[path[-1]]) for p, node in nodes if p == path[:-1] and path[-1] in node
        ]
        for place, value in faults:
            if advice := dialects.advice(place[-1], value):
                return place, advice
    elif "meta-schema" in message:
        return ("$schema",), "Use draft 4, 6, 7, 2019-09 or 2020-12, or leave it out."
    else:
        for place, node in nodes:
            target = node.get("$ref")
            if isinstance(target, str) and _is_about(message, target):
                cause = (
                    f"{quote(target)} was not found. A $ref must point inside the schema itself."
                )
                return (*place, "$ref"), cause
    return path, f"{message[:300].rstrip('.')}."


def _is_about(message: str, reference: str) -> bool:
    document, _, fragment = reference.partition("#")
    return any(part and f"{part}'" in message for part in (reference, document or fragment))
