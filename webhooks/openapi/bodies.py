"""Finding an event's data in the description of a request's body."""

import re
from collections.abc import Iterator
from typing import Any

from webhooks.openapi import references
from webhooks.openapi.references import MISSING

#: Keys in lower case, without `_` and `-`. A body that names its type, and has nothing but these
#: beside `data`, is an envelope.
TYPE_KEYS = {"type", "event", "eventtype", "eventname", "topic"}
OTHER_KEYS = {
    *("id", "eventid", "deliveryid", "webhookid", "organizationid", "object", "severity"),
    *("timestamp", "time", "created", "createdat", "occurredat", "sentat"),
    *("version", "apiversion", "livemode", "specversion", "source", "subject", "datacontenttype"),
}


class Body:
    def __init__(self, document: dict[str, Any], media: dict[str, Any]) -> None:
        self._document, self._media = document, media

    @property
    def is_envelope(self) -> bool:
        parts = self._parts(self._media.get("schema"))
        names = {name for part in parts for name in mapping(part.get("properties"))}
        names = names or set(mapping(next(self.examples([]), None)))
        keys = {re.sub("[_-]", "", name.lower()) for name in names - {"data"}}
        return "data" in names and bool(keys & TYPE_KEYS) and keys <= TYPE_KEYS | OTHER_KEYS

    def schemas(self, path: list[str]) -> list[Any]:
        """Every schema that applies to the value at `path`, through each branch of an `allOf`."""
        found = [self._media["schema"]] if "schema" in self._media else []
        for step in path:
            places = [
                references.at(part, [keyword, step])
                for schema in found
                for part in self._parts(schema)
                for keyword in ("properties", "prefixItems")
            ]
            found = [each for each in places if each is not MISSING]
        return found

    def examples(self, path: list[str]) -> Iterator[Any]:
        """The value at `path` in each of the body's examples."""
        named = mapping(self._media.get("examples")).values()
        bodies = [self._media.get("example")]
        # An example in another file is no reason to refuse the type.
        local = [each for each in named if str(mapping(each).get("$ref", "#")).startswith("#")]
        bodies += [references.follow(self._document, each).get("value") for each in local]
        return _values_at(bodies, path)

    def examples_in_schemas(self, path: list[str]) -> Iterator[Any]:
        for depth in range(len(path) + 1):
            for schema in self.schemas(path[:depth]):
                for part in self._parts(schema):
                    listed = part["examples"] if isinstance(part.get("examples"), list) else []
                    yield from _values_at([part.get("example"), *listed], path[depth:])

    def _parts(self, schema: Any) -> Iterator[dict[str, Any]]:
        """A schema, and each one that applies with it through `$ref` or `allOf`."""
        unread, seen = [schema], set()
        while unread:
            if isinstance(part := unread.pop(0), dict) and id(part) not in seen:
                seen.add(id(part))
                yield part
                unread += part["allOf"] if isinstance(part.get("allOf"), list) else []
                if isinstance(reference := part.get("$ref"), str):
                    unread.append(references.target(self._document, reference))


def mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _values_at(examples: list[Any], path: list[str]) -> Iterator[Any]:
    values = (references.at(example, path) for example in examples)
    return (value for value in values if value is not MISSING and value is not None)
