import io
import json
import socket
import subprocess

import pytest
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command

from tests.support.processes import ROOT, TENTERHOOK, clean_environment
from tests.support.waiting import readable
from webhooks import publish
from webhooks.forms.fields import JSONField
from webhooks.models import EventType

EXAMPLE = ROOT / "webhooks" / "example_catalog.json"


def catalog(*arguments):
    output = io.StringIO()
    call_command("catalog", *map(str, arguments), stdout=output)
    return output.getvalue()


def names(api, query):
    return [event_type["name"] for event_type in api.all(f"event-types?{query}")]


def test_the_list_can_be_searched_and_filtered(api):
    assert names(api, "search=SIGNED") == ["user.signed_in", "user.signed_out"]
    assert names(api, "search=%25") == []
    assert names(api, "category=secrets&severity=high") == ["secret_delete"]
    assert names(api, "high_volume=true") == ["token.used"]
    assert api.refusal("GET", "event-types?severity=awful")["attr"] == "severity"


def test_every_example_can_be_published(api):
    event_types = EventType.objects.filter(builtin=False)
    assert len(event_types) == 21
    for event_type in event_types:
        assert event_type.description and event_type.schema and event_type.category
        assert json.loads(publish(event_type.name, event_type.example).data) == event_type.example


def test_import_is_idempotent_and_export_gives_it_back(db):
    assert catalog("import", EXAMPLE) == "21 created, 0 updated, 0 unchanged\n"
    assert catalog("import", EXAMPLE) == "0 created, 0 updated, 21 unchanged\n"
    wanted = sorted(json.loads(EXAMPLE.read_text()), key=lambda entry: entry["name"])
    assert json.loads(catalog("export")) == wanted


def test_the_apis_own_list_can_be_imported(api, tmp_path):
    entries = api.all("event-types")
    entries[0]["description"] = "Changed"
    (tmp_path / "c.json").write_text(json.dumps(entries))
    assert catalog("import", tmp_path / "c.json") == "0 created, 1 updated, 28 unchanged\n"


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ({"name": "a b"}, r"Entry 2 \('a b'\): name: Use letters"),
        ({"name": "good"}, "listed twice"),
        ({}, "name: This field cannot be blank"),
        ({"name": "b", "severity": "awful"}, "severity: Value 'awful'"),
        ({"name": "b", "high_volume": "yes"}, "true or false"),
        ({"name": "b", "descripton": ""}, "Did you mean 'description'"),
        ({"name": "b", "schema": {"type": "objet"}}, "Not a usable JSON Schema"),
        ({"name": "b", "schema": {"type": "object"}, "example": 1}, "does not fit the schema"),
        ({"name": "webhook_test"}, "built in"),
    ],
)
def test_import_is_all_or_nothing(db, tmp_path, bad, words):
    (tmp_path / "c.json").write_text(json.dumps([{"name": "good"}, bad]))
    with pytest.raises(CommandError, match=words):
        catalog("import", tmp_path / "c.json")
    assert not EventType.objects.filter(builtin=False).exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_file_as_windows_saves_it_gives_the_same_result(db, tmp_path, encoding):
    text = '[\r\n  {"name": "cafe.opened", "description": "Привет😱"}\r\n]\r\n'
    (tmp_path / "c.json").write_bytes(text.encode(encoding))
    catalog("import", tmp_path / "c.json")
    assert EventType.objects.get(name="cafe.opened").description == "Привет😱"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b'[\n{"name": "a", "description": "caf\xe9"}]', "Line 2 is not valid UTF-8"),
        (b'[\n{"name": "a"},\n]', "trailing comma in array on line 3"),
        (b'{"name": "a"}', "Expected `array`"),
        (b"", "empty"),
    ],
)
def test_an_unreadable_file_is_refused_with_the_cause(db, tmp_path, content, words):
    (tmp_path / "c.json").write_bytes(content)
    with pytest.raises(CommandError, match=words):
        catalog("import", tmp_path / "c.json")


def test_a_schema_never_causes_a_fetch(api, tmp_path):
    (tmp_path / "schema.json").write_text("{}")
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/schema.json"
        for schema in (
            {"$ref": url},
            {"$schema": url},
            {"$ref": (tmp_path / "schema.json").as_uri()},
        ):
            error = api.refusal("POST", "event-types", {"name": "a", "schema": schema})
            assert error["attr"] == "schema"
        assert readable([server]) == []


def test_a_schema_may_refer_to_itself(api):
    schema = {"$defs": {"id": {"type": "string"}}, "properties": {"id": {"$ref": "#/$defs/id"}}}
    api.post("event-types", {"name": "a", "schema": schema})
    assert api.refusal("POST", "events", api.event({"id": 1}, "a"))["attr"] == "data.id"


@pytest.mark.parametrize("path", ["event-types/webhook_test", "profiles/standard"])
def test_what_is_built_in_cannot_be_changed(api, path):
    assert api.refusal("PATCH", path, {"description": "Mine"})["code"] == "builtin"
    api.refusal("DELETE", path, status=409)


def test_a_severity_may_be_in_capitals_and_an_exported_null_is_the_default(api, tmp_path):
    entry = {"name": "a", "severity": " HIGH", "description": None, "archived": None}
    (tmp_path / "c.json").write_text(json.dumps([entry]))
    catalog("import", tmp_path / "c.json")
    wanted = {"severity": "high", "description": "", "archived": False}
    assert wanted.items() <= api.get("event-types/a").items()
    assert api.patch("event-types/a", {"severity": "Low "})["severity"] == "low"
    assert "info, low, medium" in api.refusal("PATCH", "event-types/a", {"severity": 3})["detail"]


def test_an_export_is_utf_8_whatever_the_outputs_encoding(db):
    EventType.objects.create(name="a", description="Zoë")
    for encoding in ("ascii", "cp1252"):
        output = io.TextIOWrapper(io.BytesIO(), encoding)
        call_command("catalog", "export", stdout=output)
        assert json.loads(output.buffer.getvalue().decode())[0]["description"] == "Zoë"


@pytest.mark.slow
def test_every_command_can_print_any_text_in_an_ascii_locale(tmp_path):
    environment = clean_environment(PYTHONIOENCODING="ascii")
    command = [*TENTERHOOK, "shell", "-v0", "-c", r"print('Zo\xeb')"]
    assert subprocess.check_output(command, cwd=tmp_path, env=environment) == "Zoë\n".encode()


def test_a_form_refuses_a_key_that_is_there_twice():
    with pytest.raises(ValidationError, match="line 2, the key 'status'"):
        JSONField().clean('{"status": "paid",\n"status": "void"}')
