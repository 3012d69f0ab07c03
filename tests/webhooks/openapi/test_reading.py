"""`catalog import` of other people's OpenAPI documents."""

import io
import json
import socket
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from tests.support.waiting import readable
from webhooks import publish
from webhooks.host import event_types
from webhooks.models import EventType

PETSHOP = Path(__file__).with_name("petshop.yaml")
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.fixture
def load(db, tmp_path):
    """Returns what the command printed, and its notes."""

    def load(content, *options):
        if not isinstance(content, bytes):
            content = (content if isinstance(content, str) else json.dumps(content)).encode()
        (tmp_path / "file").write_bytes(content)
        out, err = io.StringIO(), io.StringIO()
        call_command("catalog", "import", str(tmp_path / "file"), *options, stdout=out, stderr=err)
        return out.getvalue(), err.getvalue()

    return load


def with_body(media, kind="application/json", **more):
    operation = {"post": {"requestBody": {"content": {kind: media}}}}
    return {"openapi": "3.1.0", "webhooks": {"good": {"post": {}}, "a": operation}} | more


def stored(name="a"):
    return EventType.objects.get(name=name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_references_examples_and_yaml_are_read_as_their_author_meant(load, encoding):
    printed, notes = load(PETSHOP.read_text().replace("\n", "\r\n").encode(encoding))
    assert printed == "3 created, 0 updated, 0 unchanged\n"
    assert notes.startswith("pet.adopted: Only `data` was taken") and notes.count("\n") == 1
    adopted, returned, closed = map(stored, ["pet.adopted", "petReturned", "shop/closed"])
    assert (adopted.description, adopted.category) == ("A pet found a home in a café.", "Pets")
    assert adopted.example == {"pet": {"name": "Rex"}, "friend": {"name": "Rex", "age": 3}}
    assert (returned.description, returned.example) == ("A pet came back.", {"name": "Rex"})
    assert list(returned.schema["$defs"]) == ["Pet_owner"]
    plain = {"country": "no", "on": "2026-01-31", "at": "12:30", "zip": "0150"}
    assert (closed.severity, closed.example) == ("high", plain | {"size": 1000, "open": False})


def test_an_imported_schema_checks_what_is_published_through_every_reference(api, load):
    load(PETSHOP.read_text())

    def event(phone):
        owner = {"pets": [{"owner": {"phone": phone}}]}
        return api.event({"pet": {"owner": owner}}, "pet.adopted")

    api.post("events", event("112"))
    assert api.refusal("POST", "events", event(112))["attr"] == "data.pet.owner.pets.0.owner.phone"


def test_importing_again_keeps_what_openapi_cannot_say(api, load):
    load(PETSHOP.read_text())
    api.patch("event-types/petReturned", {"severity": "low", "high_volume": True, "archived": True})
    assert load(PETSHOP.read_text())[0] == "0 created, 0 updated, 3 unchanged\n"


def test_x_webhooks_of_openapi_3_0_are_read_with_its_dialect(api, load):
    schema = {"type": "number", "nullable": True, "minimum": 0, "exclusiveMinimum": True}
    load({"openapi": "3.0.3", "x-webhooks": with_body({"schema": {"items": schema}})["webhooks"]})
    api.post("events", api.event([1, None], "a"))
    api.refusal("POST", "events", api.event([0], "a"))


@pytest.mark.parametrize(
    ("example", "options", "data"),
    [
        ({"type": "a", "id": "1", "data": {"object": 7}}, [], {"object": 7}),
        ({"type": "a", "data": {"object": 7}}, ["--data-pointer", "/data/object"], 7),
        ({"type": "a", "data": 7}, ["--data-pointer", ""], {"type": "a", "data": 7}),
        ({"type": "a", "data": 7, "total": 8}, [], {"type": "a", "data": 7, "total": 8}),
        ({"id": "1", "data": 7}, [], {"id": "1", "data": 7}),
    ],
)
def test_only_an_envelope_is_taken_off_unless_a_pointer_says_where_the_data_is(
    load, example, options, data
):
    load(with_body({"example": example}), *options)
    assert (stored().schema, stored().example) == (None, data)


def test_what_cannot_be_used_is_left_out_with_a_note(load):
    _, notes = load(with_body({"schema": {"required": ["id"]}, "example": {}}))
    assert "a: Its example was left out, because it does not fit its schema" in notes
    assert (stored().schema, stored().example) == ({"required": ["id"]}, None)
    _, notes = load(with_body({"schema": {"type": "object"}}, "application/xml"))
    assert (notes, stored().schema) == (
        "a: Its body is not JSON, so it has no schema or example.\n",
        None,
    )


def test_nothing_is_fetched(load, tmp_path):
    (tmp_path / "pet.json").write_text("{}")
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/pet.json"
        for place in (url, "pet.json#/a", (tmp_path / "pet.json").as_uri()):
            for document in (
                with_body({"schema": {"$ref": place}}),
                {"webhooks": {"a": {"$ref": place}}},
            ):
                with pytest.raises(CommandError, match=r"Webhook 'a': .* Nothing is fetched"):
                    load(document)
        load(with_body({"examples": {"a": {"externalValue": url}, "b": {"$ref": url}}}))
        assert readable([server]) == []


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"openapi": "3.1.0", "paths": {}}, "lists nothing under `webhooks`"),
        ({"webhooks": {"a": None}}, "Webhook 'a': It has no operation"),
        ({"webhooks": {"a": {"$ref": "#/webhooks/a"}}}, "leads back to itself"),
        ({"webhooks": {"a b": {"post": {}}}}, r"\('a b'\): name: Use letters"),
        ({"webhooks": {"a": {"post": {"summary": "\x00"}}}}, "Null characters"),
        ({"webhooks": {"a": {"post": {"x-severity": 3}}}}, "3 is not a string"),
        (
            with_body({"schema": {"items": {"$ref": "#/components/schemas/Gone"}}}),
            "Gone' is not in",
        ),
        (with_body({"schema": {"type": "objet"}}), "Did you mean 'object'"),
        (
            with_body({"schema": {"type": "object"}, "x-data-pointer": "/data"}),
            "nothing at '/data'",
        ),
        (with_body({"x-data-pointer": "data"}), "not a JSON pointer"),
        ("webhooks:\n  a: [1\n  b: 2", "as YAML on line 3"),
        ("webhooks:\n\ta: 1", "as YAML on line 2: .* Indent with spaces"),
        ("openapi:\xa03.1.0\nwebhooks: {}", "no-break space"),
        ("```yaml\nwebhooks: {}\n```", "Remove the lines of ```"),
        ('{"webhooks": {} // none yet\n}', "JSON has no comments"),
        ("a: 1\n---\nb: 2", "expected a single document"),
        ("a: \x00", "cannot be read as YAML"),
        ("a: !!python/tuple [1]", "could not determine a constructor"),
        ("a: !!int one", "cannot be read as YAML"),
        ("a: &a [*a]", "no finished anchor"),
        ("webhooks:\n  a: {}\n  a: {}", "line 3: the key 'a' is there twice"),
        ("a: " + "[" * 500 + "]" * 500, "nested more than 100 levels"),
        (BOMB, "aliases repeat over"),
        ("name,description\na,b", "Give a list of event types, or an OpenAPI document"),
    ],
    ids=lambda value: str(value)[:30].replace("\x00", ""),
)
def test_a_bad_document_is_refused_whole_with_the_cause(load, content, words):
    with pytest.raises(CommandError, match=words):
        load(content)
    assert not EventType.objects.filter(builtin=False).exists()


def test_a_list_of_types_may_be_yaml_too(load):
    load("- name: a\n  high_volume: true\n  description: no\n")
    assert (stored().high_volume, stored().description) == (True, "no")
    with pytest.raises(CommandError, match="is for an OpenAPI document"):
        load("- name: a", "--data-pointer", "/data")


def test_the_catalog_setting_may_name_a_document(db, settings):
    settings.WEBHOOKS_CATALOG = str(PETSHOP)
    event_types.sync()
    assert stored("petReturned").example == {"name": "Rex"}


SHIPPED = with_body({"schema": {"properties": {"type": {"const": "order.shipped"}, "data": {}}}})


def test_a_type_that_was_imported_under_its_key_keeps_that_name(load):
    assert "order.shipped: It is listed as a" in load(SHIPPED)[1]
    assert load(SHIPPED)[0] == "0 created, 0 updated, 2 unchanged\n"
    EventType.objects.filter(name="order.shipped").update(name="a")
    printed, notes = load(SHIPPED)
    assert printed == "0 created, 0 updated, 2 unchanged\n" and "a: It keeps its name" in notes


def test_a_project_that_publishes_a_webhooks_key_goes_on_working(db, settings, tmp_path):
    (tmp_path / "file").write_text(json.dumps(SHIPPED))
    settings.WEBHOOKS_CATALOG = str(tmp_path / "file")
    publish("a", {})
    event_types.sync()
    assert not EventType.objects.filter(name="order.shipped").exists()
