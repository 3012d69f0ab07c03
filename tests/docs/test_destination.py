"""The page's own app, in a real web server and worker."""

import pytest
from standardwebhooks import Webhook

from tests.support import manual, release, topics
from tests.support.waiting import wait_for


def test_the_example_kind_delivers_and_its_verdicts_are_followed(new_stack, receiver, tmp_path):
    stack = new_stack(**topics.install(tmp_path)).up(beat=False)
    hook = receiver.hook((503, {}, f"Try later, {topics.TOKEN}".encode()), 200, 413, 404)
    server, _, topic = hook.url.rpartition("/")
    replacements = {"https://notify.example.com": server, "orders": topic}
    [example], api = manual.blocks(topics.PAGE, "sh"), stack.api
    [made] = manual.call_with(api, example, replacements)
    assert (made["url"], made["credentials"]) == (hook.url, {"token": "****"})
    path = f"endpoints/{made['id']}"
    api.patch(path, {"retry_schedule": [0, 0]})

    for n in range(3):
        api.publish({"n": n})
        outcomes = [(d["status"], d["reason"], d["attempt_count"]) for d in api.settled()]
    assert outcomes == [("succeeded", None, 2), ("failed", "refused", 1), ("failed", "missing", 1)]
    wait_for(lambda: api.get(path)["disabled_reason"] == "missing")
    assert [Webhook(made["secret"]).verify(a.body, a.headers)["data"] for a in hook.arrivals] == [
        {"n": n} for n in (0, 0, 1, 2)
    ]
    assert {a.headers["authorization"] for a in hook.arrivals} == {f"Bearer {topics.TOKEN}"}
    assert "Try later, ****" in stack.dump()
    assert topics.TOKEN not in stack.dump() + stack.logs


@pytest.mark.release
@pytest.mark.parametrize("version", [1, 2])
def test_a_released_worker_leaves_the_kind_to_one_that_has_it(
    new_stack, receiver, tmp_path, version
):

    settings = topics.install(tmp_path)
    stack, hook = new_stack(**settings).up(workers=0, beat=False), receiver.hook()
    old = release.check_out(tmp_path / "release", version)
    worker = stack.add_worker(PYTHONPATH=old, DJANGO_SETTINGS_MODULE=None)
    made = stack.api.post("endpoints", topics.fields(hook, retry_schedule=[]))
    stack.api.publish()
    wait_for(lambda: "Deliveries wait meanwhile" in worker.output, 90)
    assert worker.terminate() == 0
    [waiting] = stack.api.deliveries()
    assert (waiting["status"], waiting["attempt_count"], hook.arrivals) == ("pending", 0, [])
    assert stack.api.get(f"endpoints/{made['id']}")["health"] == "healthy"

    stack.add_worker()
    assert [(d["status"], d["attempt_count"]) for d in stack.api.settled()] == [("succeeded", 1)]
