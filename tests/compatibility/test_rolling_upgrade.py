"""During a rolling upgrade, the release's processes run on today's schema, beside today's."""

import pytest
from standardwebhooks import Webhook

from tests.support.api import Api
from tests.support.configuration import API_KEY
from tests.support.processes import TENTERHOOK, free_port, listens
from tests.support.waiting import wait_for

pytestmark = pytest.mark.release


def test_either_versions_worker_sends_what_either_web_server_accepted(
    released, version, new_stack, receiver
):
    stack, port = new_stack().up(workers=0), free_port()
    serve = [*TENTERHOOK, "serve", "--port", port, "--workers", "1"]
    stack.spawn("released-web", serve, PYTHONPATH=released)
    worker = stack.add_worker(PYTHONPATH=released)
    wait_for(lambda: listens(port), 90)
    old, new = Api.over_http(f"http://127.0.0.1:{port}", API_KEY), stack.api
    # The first release knows no limits on a key, so it must not know a key that has any.
    for limit in ({"access": "read"}, {"access": "publish"}, {"expires_at": "2100-01-01T00:00Z"}):
        limited = new.post("api-keys", {"name": "limited", **limit})["key"]
        if version == 1:
            old.with_key(limited).refusal("GET", "api-keys", status=401)
        else:
            statuses = {
                api.with_key(limited).call("GET", "plans").status_code for api in (old, new)
            }
            assert statuses == {403 if limit.get("access") == "publish" else 200}
    # Neither release knows this access, and neither takes it for a full one.
    backend = old.with_key(new.post("api-keys", {"name": "backend", "access": "backend"})["key"])
    for call in (("GET", "plans", None), ("POST", "api-keys", {"name": "more"})):
        backend.refusal(*call, status=401 if version == 1 else 403)
    assert new.with_key(old.post("api-keys", {"name": "old"})["key"]).post("plans", {"name": "new"})
    old.delete(f"organizations/{new.new_organization().organization}")  # It has an audit entry.
    new.publish()  # Whatever today's web server remembers of the endpoints is now out of date.
    hooks = [receiver.hook(500, 200) for _ in range(2)]
    endpoints = [
        api.endpoint(hook, events=["token.*"], retry_schedule=[0])
        for api, hook in zip((old, new), hooks, strict=True)
    ]

    def exchange():
        """Each server changes the other's endpoint, and both publish."""
        published = []
        for editor, endpoint in zip((new, old), endpoints, strict=True):
            path = f"endpoints/{endpoint['id']}"
            editor.patch(path, {"events": ["webhook_test"]})
            published += [(endpoint["id"], api.publish()["id"]) for api in (old, new)]
            assert editor.post(f"{path}/test")["number"] == 1
            editor.patch(path, {"events": ["token.*"]})
        return published

    expected = exchange()
    old.settled()
    assert worker.terminate() == 0
    stack.add_worker()
    stack.await_ready()
    expected += exchange()

    for api in (old, new):
        sent = [each for each in api.settled() if not each["is_test"]]
        assert [(d["endpoint"], d["event"], d["status"]) for d in sent] == [
            (*pair, "succeeded") for pair in expected
        ]
        assert api.call("GET", "/metrics").status_code == 200
    for hook, endpoint in zip(hooks, endpoints, strict=True):
        assert all(Webhook(endpoint["secret"]).verify(a.body, a.headers) for a in hook.arrivals)
    assert "Traceback" not in stack.logs
