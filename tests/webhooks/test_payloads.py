"""Bodies as people really send them, and the stated limits."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from webhooks import payloads
from webhooks.models import Event

BODY = '{\r\n  "type": "webhook_test",\r\n  "data": {"s": "Привет😱", "n": 1.50}\r\n}\r\n'
STORED = '{"s":"Привет😱","n":1.50}'
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text(),
    lambda children: (
        st.lists(children, max_size=4) | st.dictionaries(st.text(), children, max_size=4)
    ),
    max_leaves=12,
)


def with_data(data):
    return b'{"type": "webhook_test", "data": %s}' % data


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_body_as_windows_saves_it_gives_the_same_event(api, encoding):
    api.post("events", BODY.encode(encoding))
    api.post("events/batch", f'{{"events": [{BODY}]}}'.encode(encoding))
    assert [event.data for event in Event.objects.all()] == [STORED, STORED]
    plan = api.post("organizations", '{"id": "a", "name": "Привет"}'.encode(encoding))
    assert plan["name"] == "Привет"


@pytest.mark.parametrize("kind", [None, "application/x-www-form-urlencoded", "text/plain"])
def test_json_is_read_whatever_the_content_type_says(api, kind):
    api.post("events", BODY.encode(), {"Content-Type": kind})
    assert Event.objects.get().data == STORED
    assert api.post("plans", {"name": "pro"}, {"Content-Type": kind})["name"] == "pro"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (with_data(b'{"n": NaN}'), "NaN and Infinity are not JSON"),
        (with_data(b'{"n": -Infinity}'), "NaN and Infinity are not JSON"),
        (with_data(b'"caf\xe9"'), "not valid UTF-8"),
        (with_data(b'"cut \\ud83d"'), "surrogate"),
        (with_data(b"[" * 65 + b"]" * 65), "64 levels"),
        (with_data(b"[" * 100_000 + b"]" * 100_000), "64 levels"),
        (b"type=webhook_test&data=1", "looks like a form"),
        (b"{'type': 'webhook_test'}", "line 1"),
        (b'{"type": "webhook_test"', "truncated"),
        (b"[]", "Expected `object`"),
        (b"", "empty"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_an_unreadable_body_is_refused_with_the_cause(api, body, words):
    assert words in api.refusal("POST", "events", body)["detail"]


def test_depth_counts_nesting_and_not_brackets_in_text(api):
    api.post("events", with_data(b"[" * 64 + b'"[[[\\"[[["' + b"]" * 64))
    deep = json.loads("[" * 200 + "]" * 200)
    assert (
        "64 levels" in api.refusal("POST", "event-types", {"name": "a", "example": deep})["detail"]
    )


def test_an_event_may_be_one_mebibyte_and_no_more(api):
    api.publish("a" * (2**20 - 2))
    for extra in (1, 5 * 2**20):
        error = api.refusal("POST", "events", api.event("a" * (2**20 - 2 + extra)), status=413)
        assert "WEBHOOKS_MAX_EVENT_BYTES" in error["detail"]


def test_a_batch_has_a_size_limit_of_its_own(api, settings):
    settings.WEBHOOKS_MAX_BATCH_BYTES = 1000
    error = api.refusal("POST", "events/batch", {"events": [api.event("a" * 600)] * 2}, status=413)
    assert "WEBHOOKS_MAX_BATCH_BYTES" in error["detail"]


def test_a_chunked_body_is_read_and_a_huge_one_gets_its_refusal(live):
    body = json.dumps(live.event({"chunked": True})).encode()
    headers = {"Authorization": f"Bearer {live.key}"}
    event = live.send("POST", "/api/v1/events", iter([body[:9], body[9:]]), headers).json()
    assert live.get(f"events/{event['id']}")["data"] == {"chunked": True}
    huge = (b" " * 2**20 for _ in range(40))
    assert live.send("POST", "/api/v1/events", huge, headers).status_code == 413


@given(JSON, st.sampled_from([None, 2]), st.booleans(), st.sampled_from(["utf-8", "utf-16"]))
def test_any_json_keeps_its_tokens_and_loses_only_its_spacing(value, indent, escaped, encoding):
    written = json.dumps({"data": value}, indent=indent, ensure_ascii=escaped).encode(encoding)
    raw = payloads.split(written, dict[str, payloads.msgspec.Raw])["data"]
    assert payloads.dump(raw) == json.dumps(value, separators=(",", ":"), ensure_ascii=escaped)


@given(JSON)
def test_any_python_value_comes_back_equal_and_in_order(value):
    assert json.dumps(json.loads(payloads.dump(value))) == json.dumps(value)
