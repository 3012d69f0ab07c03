"""The guide as an OpenAPI 3.1 document, which `catalog import` reads back."""

import json
from typing import Any

from deliveries.guide import writing
from deliveries.guide.contents import Guide, meaning
from deliveries.guide.examples import Example
from deliveries.wire.rendering import INTEGERS
from webhooks import formats
from webhooks.branding import brand
from webhooks.formats import Path
from webhooks.openapi import DATA_POINTER, EXTENSIONS, references

FORMATS = {"{time_iso}": "date-time", "{time_iso_ms}": "date-time", "{delivery_id}": "uuid"}
#: OpenAPI ignores a parameter with one of these names.
NO_PARAMETERS = ("accept", "authorization", "content-type")
RESPONSES = {
    "2XX": {"description": "The delivery has succeeded."},
    "410": {"description": "The endpoint is disabled at once."},
    "default": {"description": "The attempt has failed."},
}


def document(guide: Guide) -> dict[str, Any]:
    schemas: dict[str, Any] = {}
    webhooks = {}
    for _, examples in guide.categories:
        for example in examples:
            data = {}
            if example.type.schema is not None:
                name = references.unique(example.type.name, schemas)
                data = {"$ref": f"#/components/schemas/{name}"}
                schemas[name] = references.embedded(example.type.schema, data["$ref"])
            webhooks[example.type.name] = {"post": _operation(guide, example, data)}
    signed = (
        "The examples are signed over their compact JSON, "
        f"with {guide.example_key}, at {guide.signed_at}."
    )
    return {
        "openapi": "3.1.0",
        "info": {
            "title": f"{brand.current().name} webhooks",
            "version": "1",
            "description": f"{writing.description(guide)}\n{signed}\n",
        },
        "tags": [{"name": name} for name in sorted({t.category for t in guide.types} - {""})],
        "webhooks": webhooks,
        "components": {"schemas": schemas},
    }


def _operation(guide: Guide, example: Example, data: dict[str, Any]) -> dict[str, Any]:
    event_type, envelope = example.type, _Envelope(example, data)
    media = {"schema": envelope.schema(guide.profile.envelope, ())}
    media[DATA_POINTER] = envelope.data_pointer
    has_example = event_type.example is not None
    if has_example:
        media["example"] = json.loads(example.body)
    content_type = next(v for name, v in example.headers.items() if name.lower() == "content-type")
    parameters = [
        {"name": name, "in": "header", "required": True, "description": said}
        | {"schema": {"type": "string"}}
        | ({"example": example.headers[name]} if has_example else {})
        for name, said in guide.headers
        if name.lower() not in NO_PARAMETERS
    ]
    return {
        "operationId": event_type.name,
        "summary": event_type.name,
        **({"description": event_type.description} if event_type.description else {}),
        **({"tags": [event_type.category]} if event_type.category else {}),
        **{extension: getattr(event_type, field) for field, extension in EXTENSIONS.items()},
        "parameters": parameters,
        "requestBody": {"required": True, "content": {content_type: media}},
        "responses": RESPONSES,
    }


class _Envelope:
    """Writes the schema of a body, and notes where it put the data."""

    def __init__(self, example: Example, data: dict[str, Any]) -> None:
        self._values, self._data, self.data_pointer = example.values, data, ""

    def schema(self, node: Any, path: Path) -> Any:
        if isinstance(node, dict):
            named = {formats.fill(key, self._values): child for key, child in node.items()}
            properties = {key: self.schema(child, (*path, key)) for key, child in named.items()}
            return {"type": "object", "required": list(properties), "properties": properties}
        if isinstance(node, list) and node:
            items = [self.schema(child, (*path, index)) for index, child in enumerate(node)]
            return {"type": "array", "prefixItems": items}
        if node == formats.DATA:
            self.data_pointer = references.pointer(path)
            return self._data
        if not isinstance(node, str):
            return {"const": node}
        schema = {"type": "integer" if node in INTEGERS else "string", "description": meaning(node)}
        if set(formats.PLACEHOLDER.findall(node)) <= {"type", "brand"}:
            return schema | {"const": formats.fill(node, self._values)}
        return schema | ({"format": FORMATS[node]} if node in FORMATS else {})
