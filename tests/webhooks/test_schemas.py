"""Schemas as OpenAPI documents and older drafts write them."""

import json

import pytest
from django.core.exceptions import ValidationError

from webhooks import schemas

DRAFT_4, DRAFT_7 = (f"http://json-schema.org/draft-0{n}/schema#" for n in (4, 7))
REF = {"$ref": "#/components/schemas/Address"}
ADDRESS = {"type": "object", "properties": {"zip": {"type": "string", "nullable": True}}}


def of_field(field, **others):
    return {"properties": {"a": field}, "components": {"schemas": {"Address": ADDRESS}}, **others}


def accepts(schema, value):
    schemas.validate_schema(schema)
    return not schemas.mismatches(json.dumps(schema), {"a": value})


@pytest.mark.parametrize(
    "draft", [None, DRAFT_4, DRAFT_7, "https://spec.openapis.org/oas/3.1/dialect/base"]
)
@pytest.mark.parametrize(
    ("field", "good", "bad"),
    [
        ({"type": "string", "nullable": True}, [None, "a"], [1]),
        ({"type": "string", "x-nullable": True}, [None, "a"], [1]),
        ({"type": "string", "nullable": False}, ["a"], [None]),
        ({"type": "array", "items": {"type": "integer", "nullable": True}}, [[None]], [None]),
        ({"type": "string", "nullable": True, "enum": ["a", None]}, [None], ["b"]),
        ({"type": "string", "nullable": True, "enum": ["a"]}, ["a"], [None]),
        (REF, [{"zip": None}], [None, {"zip": 1}]),
        ({"allOf": [REF], "nullable": True}, [None, {}], [1, {"zip": 1}]),
        (REF | {"nullable": True}, [None, {}], [1]),
        (
            {"properties": {"nullable": {"type": "boolean"}}},
            [{"nullable": True}],
            [{"nullable": None}],
        ),
        (
            {"properties": {"default": {"type": "string", "nullable": True}}},
            [{"default": None}],
            [],
        ),
        ({"enum": [{"type": "a", "nullable": True}]}, [{"type": "a", "nullable": True}], [None]),
    ],
)
def test_nullable_means_what_it_does_in_openapi(draft, field, good, bad):
    schema = of_field(field, **({"$schema": draft} if draft else {}))
    assert [value for value in [*good, *bad] if accepts(schema, value)] == good


def test_a_schema_is_stored_as_written_and_a_mismatch_keeps_its_path(api):
    schema = of_field({"allOf": [REF], "nullable": True})
    made = api.post("event-types", {"name": "a", "schema": schema, "example": {"a": None}})
    assert made["schema"] == schema
    api.publish({"a": None}, "a")
    assert api.refusal("POST", "events", api.event({"a": {"zip": 1}}, "a"))["attr"] == "data.a.zip"


def test_a_reference_into_a_nullable_schema_still_resolves():
    target = {"allOf": [{"type": "string"}], "nullable": True}
    schema = of_field({"$ref": "#/$defs/b/allOf/0"}, **{"$defs": {"b": target}})
    assert (accepts(schema, "a"), accepts(schema, 1)) == (True, False)


@pytest.mark.parametrize(
    ("field", "path", "words"),
    [
        ({"minimum": 0, "exclusiveMinimum": True}, "exclusiveMinimum", "Write the bound itself"),
        ({"maximum": 9, "exclusiveMaximum": False}, "exclusiveMaximum", "Leave it out"),
        ({"type": "OBJECT"}, "type", "Did you mean 'object'?"),
        ({"type": ["string", None]}, "type", "Did you mean 'null'?"),
        ({"type": "file", "nullable": True}, "type", "Use one of: object"),
        ({"items": [{"type": "string"}]}, "items", "prefixItems"),
        ({"type": "string", "required": True}, "required", "List the property's name"),
        ({"$id": "#/properties/a"}, "$id", "older drafts"),
        ({"allOf": [{"minLength": "1"}], "nullable": True}, "allOf.0.minLength", "integer"),
        ({"pattern": "("}, "pattern", "regex"),
        ({"$ref": "#/components/schemas/Other"}, "$ref", "must point inside"),
        ({"$ref": "other.json#/a"}, "$ref", "must point inside"),
    ],
)
def test_an_error_names_the_keywords_path_and_the_fix(field, path, words):
    with pytest.raises(ValidationError) as refusal:
        schemas.validate_schema(of_field(field))
    [message] = refusal.value.messages
    assert f" at properties.a.{path}: " in message and words in message
    assert ("$ref" in message) == (path == "$ref")


@pytest.mark.parametrize(
    ("schema", "start"),
    [
        ({"$schema": "http://json-schema.org/draft-03/schema#"}, r"at \$schema: Use draft 4"),
        ({"$schema": DRAFT_7, "items": {"type": "STRING"}}, "at items.type: 'STRING' is not"),
    ],
)
def test_an_error_in_an_older_draft_is_placed_too(schema, start):
    with pytest.raises(ValidationError, match=start):
        schemas.validate_schema(schema)


def test_the_drafts_that_the_errors_suggest_give_the_old_forms_their_meaning():
    positive = of_field({"minimum": 0, "exclusiveMinimum": True}, **{"$schema": DRAFT_4})
    pair = of_field({"items": [{"type": "string"}, {"type": "integer"}]}, **{"$schema": DRAFT_7})
    assert [accepts(positive, 1), accepts(pair, ["a", 1])] == [True, True]
    assert [accepts(positive, 0), accepts(pair, [1, "a"])] == [False, False]
