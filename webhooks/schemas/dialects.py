"""What OpenAPI and older drafts of JSON Schema write differently."""

from collections.abc import Iterator
from typing import Any

from webhooks.errors import quote, suggestion

Path = tuple[str | int, ...]

TYPES = ("object", "array", "string", "number", "integer", "boolean", "null")
#: Keywords whose value is data, and those whose keys are names and not keywords.
DATA = frozenset({"const", "default", "enum", "example", "examples"})
MAPS = frozenset(
    {"properties", "patternProperties", "dependencies", "dependentSchemas"}
    | {"$defs", "definitions", "schemas"}
)
COMBINERS = ("$ref", "allOf", "anyOf", "oneOf")
OPENAPI_DIALECTS = "https://spec.openapis.org/oas/"
DRAFT_4 = '"$schema": "http://json-schema.org/draft-04/schema#"'
DRAFT_7 = '"$schema": "http://json-schema.org/draft-07/schema#"'


def subschemas(node: Any, path: Path = ()) -> Iterator[tuple[Path, dict[str, Any]]]:
    """Every schema in a document, with its path."""
    if isinstance(node, list):
        for index, child in enumerate(node):
            yield from subschemas(child, (*path, index))
    elif isinstance(node, dict):
        yield path, node
        for keyword, value in node.items():
            if keyword in MAPS and isinstance(value, dict):
                for name, child in value.items():
                    yield from subschemas(child, (*path, keyword, name))
            elif keyword not in DATA:
                yield from subschemas(value, (*path, keyword))


def translate(schema: dict[str, Any]) -> None:
    """Write OpenAPI's additions as JSON Schema, which would ignore them."""
    if str(schema.get("$schema")).startswith(OPENAPI_DIALECTS):
        del schema["$schema"]  # These are the default draft, with a few more annotations.
    is_old = any(f"draft-0{n}" in str(schema.get("$schema")) for n in (4, 6))
    for _, node in list(subschemas(schema)):
        if node.get("nullable") is True or node.get("x-nullable") is True:
            _allow_null(node, has_conditions=not is_old)


def advice(keyword: str | int, value: Any) -> str:
    """How to fix a keyword that another dialect allows; empty if it is not one of those."""
    match keyword, value:
        case "exclusiveMinimum" | "exclusiveMaximum", bool():
            fix = f'Write the bound itself, as in "{keyword}": 0' if value else "Leave it out"
            return (
                f"True and false are the form of OpenAPI 3.0 and draft 4. {fix}, or add {DRAFT_4}."
            )
        case "items", list():
            return f"A list is the form of older drafts. Use prefixItems, or add {DRAFT_7}."
        case "required", bool():
            return "List the property's name in its object's \"required\" instead."
        case "$id", str() if "#" in value:
            return f"Only older drafts allow a fragment here. Leave it out, or add {DRAFT_7}."
        case "type", _:
            for name in value if isinstance(value, list) else [value]:
                if name not in TYPES:
                    word = "null" if name is None else str(name)
                    hint = suggestion(word, TYPES) or f" Use one of: {', '.join(TYPES)}."
                    return f"{quote(name)} is not a type.{hint}"
    return ""


def _allow_null(node: dict[str, Any], *, has_conditions: bool) -> None:
    """An `enum` beside it must still list null, as OpenAPI 3.0.3 says."""
    types = [node["type"]] if isinstance(node.get("type"), str) else node.get("type")
    if isinstance(types, list) and "null" not in types:
        node["type"] = [*types, "null"]
    # Generators mark a reference as nullable in this way.
    if "if" not in node and (combined := {k: node.pop(k) for k in COMBINERS if k in node}):
        null = {"type": "null"}
        # A mismatch under `anyOf` loses its path.
        node |= {"if": null, "else": combined} if has_conditions else {"anyOf": [null, combined]}
