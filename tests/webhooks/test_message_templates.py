import json

import pytest

from tests.support.admin import operator, to  # noqa: F401
from tests.support.pages import text
from webhooks import catalog, event_type, message_templates
from webhooks.host import declaring, event_types
from webhooks.models import EventType

DATA = '{"a": {"b": [10.50, {"c": "{type}"}]}, "no": false, "nil": null, "é é": "x\\ny"}'


@pytest.mark.parametrize(
    ("template", "filled"),
    [
        ("{type} { data.a.b.0 }", "t 10.50"),
        ("{data.a.b.1.c}", "{type}"),
        ("{data.a}", "b: (10.50, (c: {type}))"),
        ("{data.no|-} {data.nil|none} {data.a.b.2 | a|b}", "false none a|b"),
        ("[{data.a.b.-1}{data.a.b.0.0}{data.__class__}{data.a.b.²}]", "[]"),
        ("{{{data.é é}}} {{x}}", "{x y} {x}"),
    ],
)
def test_placeholders_are_filled_once(template, filled):
    message_templates.validate(template)
    values = {"type": "t", "data": message_templates.read_data(DATA)}
    assert message_templates.fill(template, values) == filled


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        ("ok\n{data.a", "Line 2 has an unmatched {"),
        ("a}", "unmatched }"),
        ("{{ data.id }}", "single braces, as '{data.id}'"),
        ("{severty}", "Did you mean 'severity'?"),
        ("{amount}", "a path such as data.id"),
        ("{}", "is not a placeholder"),
        ("{type.a}", "only data"),
        ("{data..a}", "empty step"),
        ("a\0", "ull char"),
        ("a" * 2001, "at most 2000"),
    ],
)
def test_a_mistake_is_named_on_saving(api, template, cause):
    error = api.refusal("POST", "event-types", {"name": "a", "message_template": template})
    assert error["attr"] == "message_template" and cause in error["detail"]


def test_a_catalog_file_carries_it_and_an_openapi_document_leaves_it_alone(db):
    catalog.load(b"- {name: a, message_template: 'Hi {data.name}'}\n- {name: b}")
    catalog.load(b'{"openapi": "3.1.0", "webhooks": {"a": {"post": {"summary": "New"}}}}')
    a, b = json.loads(catalog.export())
    assert (a["description"], a["message_template"]) == ("New", "Hi {data.name}")
    assert "message_template" not in b
    assert catalog.load(catalog.export().encode()) == {"unchanged": 2}


def test_a_project_declares_it_in_code_and_its_checks_name_a_mistake(db):
    try:
        event_type("a", message_template="Hi {data.name}")
        event_types.sync()
        event_type("b", message_template="{nme}")
        [problem] = event_types.problems()
    finally:
        for name in "ab":
            declaring.DECLARED.pop(name, None)
    assert EventType.objects.get(name="a").message_template == "Hi {data.name}"
    assert "'{nme}' is not a placeholder" in problem


def test_the_admin_saves_it_and_shows_it_with_the_example(operator, to):  # noqa: F811
    form = {"name": "a", "severity": "info", "example": '{"name": "<b>Ann"}'}
    add = to("eventtype", action="add")
    assert "unmatched {" in text(operator.post(add, form | {"message_template": "{"}))
    operator.post(add, form | {"message_template": "Hi\r\n{data.name}"})
    assert EventType.objects.get(name="a").message_template == "Hi\n{data.name}"
    assert "Hi\n&lt;b&gt;Ann" in operator.get(to("eventtype", "a"), follow=True).text
