import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from webhooks.search.payloads import Search


@pytest.mark.parametrize(
    ("text", "data", "is_found"),
    [
        ("inv-7", '{"number":"INV-70"}', True),
        ("1250", '{"cents":1250}', True),
        ("ПРИВЕТ", '"привет"', True),
        ("zoë", r'"ZO\u00cb"', True),
        ("zoë", '"Zoe\N{COMBINING DIAERESIS}"', True),
        ("STRASSE", '"Straße"', True),
        ("οδος", '"ΟΔΟΣ"', True),
        ("istanbul", '"İSTANBUL"', True),
        ("ısparta", '"ISPARTA"', True),
        ("😀", r'"\ud83d\ude00"', True),
        ("a/b", r'"a\/b"', True),
        ('say "hi"', r'"say \"hi\""', True),
        (r"C:\new", r'"c:\\new"', True),
        ("end\\", r'"end\\"', True),
        (r"Zo\u00eb", r'"Zo\u00eb"', True),
        ('"n": 7', '{"n":7}', True),
        ("100%", '"100%"', True),
        ("1%0", '"100"', False),
        ("a_c", '"abc"', False),
        ("u00e", r'"Zo\u00eb"', False),
        ("\\", r'"a\nb"', False),
        ("é", r'"\\u00e9"', False),
        (r"\ud83d", '"é"', False),
    ],
)
def test_a_string_is_found_as_a_reader_would_see_it(text, data, is_found):
    assert Search(text).is_in(data) is is_found


@given(st.text(), st.text(min_size=1), st.booleans())
def test_any_part_of_a_value_is_found_however_it_was_encoded(before, text, is_escaped):
    assert Search(text).is_in(json.dumps({"v": before + text}, ensure_ascii=is_escaped))
