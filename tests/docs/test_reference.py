"""The examples of the reference pages."""

import json

import pytest

from tests.support import manual
from webhooks.subscriptions import filters


@pytest.mark.curl
def test_the_api_examples_run_in_order_and_respond_as_shown(lent_stack, receiver):
    stack, hook = lent_stack.up(), receiver.hook()
    _, *examples = manual.blocks("reference/api.md", "sh")
    error, endpoint, event = manual.blocks("reference/api.md", "json")
    variables = {}
    for example in examples:
        example = example.replace("https://globex.example/webhooks", hook.url)
        output = manual.call(example, stack, **variables)
        if example.startswith("api endpoints -d"):
            manual.assert_like(endpoint, made := json.loads(output), varying={"id", "secret"})
            variables["ENDPOINT"] = made["id"]
        if example.startswith("api events -H"):
            made = json.loads(output)
            assert json.loads(event).keys() == made.keys()
            manual.assert_like(event, made, varying={"id", "timestamp", "created_at"})
            variables["EVENT"] = made["id"]
    assert sorted(arrival.data["amount"] for arrival in hook.wait(3)) == [120, 120, 450]
    assert stack.api.call("POST", "events", {"type": "invoice.paid"}).json() == json.loads(error)

    send, retry = manual.blocks("reference/delivery.md", "sh")
    stack.api.settled(organization="org_globex")
    manual.call(send, stack, **variables)
    assert hook.wait(4)[-1].id == variables["EVENT"]
    assert json.loads(manual.call(retry, stack))["kind"] == "retry"


def test_the_filter_example_is_valid_and_matches():
    [rules] = map(json.loads, manual.blocks("reference/delivery.md", "json"))
    filters.validate(rules)
    assert filters.matches(rules, {"amount": 100, "lines": [{"priority": True}]})
    assert not filters.matches(rules, {"amount": 100, "customer": {"region": "us"}})


def test_the_example_key_only_publishes_and_the_audit_entry_has_the_real_fields(api):
    key, entry = map(json.loads, manual.blocks("reference/security.md"))
    publisher = api.with_key(api.post("api-keys", key)["key"])
    assert publisher.publish()["status"] == "published"
    assert publisher.call("GET", "events").status_code == 403
    assert api.all("audit-log")[0].keys() == entry.keys()
