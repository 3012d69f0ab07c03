import re
from html import unescape

from django.template import Context, Template
from hypothesis import given
from hypothesis import strategies as st

from webhooks.templatetags.webhook_pages import LONGEST, json_as_html

PIECES = [*'{}[]":,\\ \r\n-./*eé\0', "12", "true", "<b>", "&amp;", "\\u00", '"a"']


def test_keys_strings_numbers_and_constants_are_told_apart():
    html = json_as_html('{"a":"b","c":[1.5,null]}')
    kinds = ["key", "string", "key", "number", "constant"]
    assert re.findall(r'class="json-(\w+)"', html) == kinds


@given(st.lists(st.sampled_from(PIECES)).map("".join))
def test_every_character_stays_and_stays_text(rest):
    plain = re.sub(r'<span class="json-\w+">|</span>', "", json_as_html("{" + rest))
    assert "<" not in plain
    assert unescape(plain) == "{" + rest


def test_what_is_long_or_not_json_is_only_escaped():
    assert json_as_html('<b>"a"') == "&lt;b&gt;&quot;a&quot;"
    assert "<" not in json_as_html(f'["<{"x" * LONGEST}"]')


def test_a_template_that_is_not_html_gets_plain_json():
    template = Template("{% load webhook_pages %}{{ value|as_json }}")
    assert "json-number" in template.render(Context({"value": [1]}))
    assert template.render(Context({"value": [1]}, autoescape=False)) == "[\n  1\n]"
