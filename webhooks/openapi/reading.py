"""The catalog's entries that an OpenAPI document's webhooks stand for."""

import json
import re
from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError

from webhooks import schemas
from webhooks.errors import invalid, quote
from webhooks.models.event_type import validate_type_name
from webhooks.openapi import DATA_POINTER, EXTENSIONS, references
from webhooks.openapi.bodies import Body, mapping
from webhooks.schemas.dialects import subschemas

METHODS = ("post", "put", "patch", "get", "delete")
UNWRAPPED = "Only `data` was taken from its body, which looks like an envelope. See --data-pointer."


class Reader:
    """`data_pointer` says where the data is in every body. `note` is told of each guess."""

    def __init__(
        self, document: dict[str, Any], data_pointer: str | None, note: Callable[[str], object]
    ) -> None:
        self._document, self._data_pointer, self._note = document, data_pointer, note

    def entries(self) -> list[dict[str, Any]]:
        listed = mapping(self._document.get("x-webhooks")) | mapping(self._document.get("webhooks"))
        if not listed:
            raise invalid("This OpenAPI document lists nothing under `webhooks` or `x-webhooks`.")
        entries, problems = [], []
        for key, item in listed.items():
            try:
                entries.append(self._entry(key, references.follow(self._document, item)))
            except ValidationError as error:
                problems += [f"Webhook {quote(key)}: {message}" for message in error.messages]
            except RecursionError:
                problems.append(f"Webhook {quote(key)}: It is nested too deeply.")
        if problems:
            raise ValidationError(problems)
        return entries

    def _entry(self, key: str, item: dict[str, Any]) -> dict[str, Any]:
        operation = next((item[m] for m in METHODS if isinstance(item.get(m), dict)), None)
        if operation is None:
            raise invalid("It has no operation, such as `post`.")
        request = references.follow(self._document, operation.get("requestBody"))
        name = next(filter(_is_name, [key.strip(), operation.get("operationId")]), key)
        parts = (operation, item, request)
        texts = [part.get(field) for part in parts for field in ("description", "summary")]
        # A summary that only repeats the name says nothing.
        texts = [texts[0], *(text for text in texts[1:] if text != name)]
        tags = operation.get("tags")
        entry = {
            "name": name,
            "description": next(filter(None, texts), ""),
            "category": str(tags[0]) if tags and isinstance(tags, list) else "",
            **{field: operation[x] for field, x in EXTENSIONS.items() if x in operation},
        }
        content = {kind: mapping(each) for kind, each in mapping(request.get("content")).items()}
        for kind, media in content.items():
            if "json" in kind.lower() or kind == "*/*" or DATA_POINTER in media:
                return entry | self._data(name, media)
        if content:
            self._note(f"{name}: Its body is not JSON, so it has no schema or example.")
        return entry

    def _data(self, name: str, media: dict[str, Any]) -> dict[str, Any]:
        body = Body(self._document, media)
        pointer = media.get(DATA_POINTER) if self._data_pointer is None else self._data_pointer
        if pointer is None:
            pointer = "/data" if body.is_envelope else ""
            if pointer:
                self._note(f"{name}: {UNWRAPPED}")
        if not isinstance(pointer, str) or pointer[:1] not in ("", "/"):
            raise invalid(f"{quote(pointer)} is not a JSON pointer, such as '/data'.")
        path = references.steps(pointer)
        found, examples = body.schemas(path), list(body.examples(path))
        if path and not (found or examples) and "schema" in media:
            raise invalid(f"Its body has nothing at {quote(pointer)}.")
        if DATA_POINTER not in media:  # In our own export, a type without an example has none.
            examples += body.examples_in_schemas(path)
        schema = self._schema([each for each in found if each not in ({}, True, None)])
        text = json.dumps(schema or {})
        example = next((each for each in examples if not schemas.mismatches(text, each)), None)
        if examples and example is None:
            place, cause = schemas.mismatches(text, examples[0])[0]
            reason = f"does not fit its schema at {place or 'the top'}: {cause}"
            self._note(f"{name}: Its example was left out, because it {reason}.")
        return {"schema": schema, "example": example}

    def _schema(self, found: list[Any]) -> Any:
        if not found:
            return None
        whole = found[0] if len(found) == 1 and isinstance(found[0], dict) else {"allOf": found}
        schema, lost = references.standalone(self._document, whole)
        if not str(self._document.get("openapi")).startswith(("3.1", "3.2")):
            _renew_bounds(schema)
        try:
            schemas.validate_schema(schema)
        except ValidationError:
            if lost:  # Otherwise they were anchors, or in a part that is never read.
                raise references.not_found(lost[0]) from None
            raise
        return schema


def _is_name(name: Any) -> bool:
    return isinstance(name, str) and bool(re.match(validate_type_name.regex, name))


def _renew_bounds(schema: dict[str, Any]) -> None:
    """OpenAPI 3.0 marks a bound as exclusive with a flag beside it."""
    for _, node in list(subschemas(schema)):
        for flag, bound in (("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")):
            if isinstance(node.get(flag), bool) and node.pop(flag) and bound in node:
                node[flag] = node.pop(bound)
