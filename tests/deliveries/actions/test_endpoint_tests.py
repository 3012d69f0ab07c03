from concurrent.futures import ThreadPoolExecutor

import pytest
from standardwebhooks import Webhook

from tests.support.receivers import Gate


def test_a_test_message_returns_its_attempt(live, receiver):
    hook = receiver.hook((201, {}, b"got it"))
    endpoint, other = live.endpoint(hook, events=[], filter={"never": True}), receiver.hook()
    live.endpoint(other)
    attempt = live.post(f"endpoints/{endpoint['id']}/test")
    wanted = {"succeeded": True, "status_code": 201, "response_body": "got it", "trigger": "test"}
    assert wanted.items() <= attempt.items()
    live.post(f"endpoints/{endpoint['id']}/test", {"event_type": "member.joined"})
    first, second = (Webhook(endpoint["secret"]).verify(a.body, a.headers) for a in hook.arrivals)
    assert first["type"] == "webhook_test"
    assert second["data"] == live.get("event-types/member.joined")["example"]
    assert ([d["is_test"] for d in live.deliveries()], other.arrivals) == ([True, True], [])
    error = live.refusal("POST", f"endpoints/{endpoint['id']}/test", {"event_type": "member.joind"})
    assert "Did you mean 'member.joined'?" in error["detail"]


@pytest.mark.parametrize("status", [500, 410])
def test_a_failed_test_is_never_retried_and_touches_neither_health_nor_quota(
    live, receiver, status
):
    endpoint = live.endpoint(receiver.hook(status), retry_schedule=[0])
    attempt = live.post(f"endpoints/{endpoint['id']}/test")
    assert (attempt["succeeded"], attempt["error"]) == (False, "status")
    [delivery] = live.deliveries()
    assert (delivery["status"], delivery["attempt_count"]) == ("failed", 1)
    del endpoint["secret"], endpoint["polling_key"]
    assert live.get(f"endpoints/{endpoint['id']}") == endpoint
    assert live.get(f"organizations/{live.organization}/usage")["deliveries_today"] == 0
    live.refusal("POST", f"deliveries/{delivery['id']}/retry", status=409)
    assert (
        live.post(f"endpoints/{endpoint['id']}/replay", {"since": endpoint["created_at"]})["queued"]
        == 0
    )


def test_a_test_works_on_a_disabled_endpoint_and_past_a_blocked_line(live, receiver):
    hook = receiver.hook(500, 200)
    endpoint = live.endpoint(hook, ordered=True, retry_schedule=[3600])
    live.publish_many(3)
    live.attempted()
    assert live.post(f"endpoints/{endpoint['id']}/test")["succeeded"]
    live.post(f"endpoints/{endpoint['id']}/disable")
    assert live.post(f"endpoints/{endpoint['id']}/test")["succeeded"]
    assert live.get(f"endpoints/{endpoint['id']}")["health"] == "disabled"


def test_an_organizations_key_has_one_test_under_way_at_a_time(live, receiver):
    hook, customer = receiver.hook(gate := Gate(), 200), live.as_customer()
    path = f"endpoints/{live.endpoint(hook)['id']}/test"
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(customer.post, path)
        hook.wait()
        refused, operators = customer.call("POST", path), live.call("POST", path)
        gate.open()
    assert (refused.status_code, operators.status_code) == (409, 200)
    assert slow.result()["succeeded"]
    assert customer.post(path)["succeeded"]
