"""Real workers whose way out fails."""

import pytest

from deliveries.models import Attempt, DisableEmail, Outage
from tests.support.api import Api
from tests.support.egress import EgressProxy
from tests.support.waiting import wait_for


@pytest.fixture
def proxy(receiver):
    with EgressProxy(receiver) as proxy:
        yield proxy


def sending(stack):
    return stack.readiness()["sending"]


@pytest.mark.slow
def test_our_outages_cost_customers_nothing_and_end_by_themselves(new_stack, receiver, proxy):
    stack = new_stack(WEBHOOKS_PROXY=proxy.url).up(workers=2)
    api, news, hook = stack.api, receiver.hook(), receiver.hook()
    Api(api.send, api.key, "system").endpoint(news, events=["system.outage.*"], ordered=True)
    api.post("profiles", api.get("profiles/hex") | {"name": "strict", "disable_after": 1})
    customers = [api.new_organization(email="ops@customer.test") for _ in range(4)]
    for n, customer in enumerate(customers):
        url = hook.url.replace("127.0.0.1", f"host{n}.test")
        endpoint = customer.endpoint(url, profile="strict", retry_schedule=[1])

    def publish():
        return [event["id"] for customer in customers for event in customer.publish_many(5)]

    def check_recovery(events, outages):
        wait_for(lambda: sending(stack)["ok"])
        for customer in customers:
            assert {d["status"] for d in customer.settled() if not d["is_test"]} == {"succeeded"}
        assert sorted(a.id for a in hook.arrivals if a.id in events) == sorted(events)
        # The operator's own endpoint was cut off too, and gets its retries later.
        news.wait(2 * outages)
        assert {each["enabled"] for each in api.all("endpoints")} == {True}
        for customer in customers:  # Two workers record a failure and a success in either order.
            customer.publish_many(1)
        wait_for(lambda: {each["health"] for each in api.all("endpoints")} == {"healthy"})
        for customer in customers:
            customer.settled()

    check_recovery(publish(), outages=0)

    proxy.stop()
    events = publish()
    wait_for(lambda: not sending(stack)["ok"])
    assert sending(stack)["detail"] == "The proxy cannot be reached: Connection refused."
    assert api.call("GET", "/readyz").status_code == 503
    assert 'tenterhook_outage{kind="local"} 1' in api.call("GET", "/metrics").text
    refusal = api.refusal("POST", f"endpoints/{endpoint['id']}/test", status=503)
    assert "the endpoint was not tried" in refusal["detail"]

    proxy.refuses_password = True
    proxy.start()
    wait_for(lambda: "password" in sending(stack)["detail"])
    assert {each["health"] for each in api.all("endpoints")} == {"healthy"}
    proxy.refuses_password = False
    check_recovery(events, outages=1)
    assert not Attempt.objects.exclude(error="").exists()

    proxy.is_cut_off = True
    events = publish()
    wait_for(lambda: "together" in sending(stack)["detail"])
    wait_for(Attempt.objects.filter(number=3).exists)  # One more than the schedule allows.
    proxy.is_cut_off = False
    check_recovery(events, outages=2)

    assert [(a.json["type"].rpartition(".")[2], a.data["kind"]) for a in news.arrivals] == [
        (change, kind) for kind in ("local", "widespread") for change in ("started", "ended")
    ]
    assert (Outage.objects.count(), DisableEmail.objects.count()) == (2, 0)
    assert "hunter22" not in stack.logs + str(stack.readiness())


def test_a_worker_that_cannot_send_backs_off_and_leaves_the_work_to_one_that_can(
    lent_stack, receiver, proxy
):
    proxy.refuses_password = True
    stack, hook = lent_stack.up(workers=0), receiver.hook()
    stack.add_worker(WEBHOOKS_PROXY=proxy.url)
    stack.api.endpoint(hook, retry_schedule=[])
    stack.api.publish_many(300)
    wait_for(lambda: not sending(stack)["ok"], 90)
    stack.add_worker()
    assert {(d["status"], d["attempt_count"]) for d in stack.api.settled()} == {("succeeded", 1)}
    assert len(hook.arrivals) == 300
    assert 0 < sum(request.startswith("POST") for request in proxy.server.requests) < 100
