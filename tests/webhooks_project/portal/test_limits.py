"""What one organization may ask of the sender through the portal."""

from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from deliveries.portal.actions import PER_MINUTE
from tests.support.pages import settle, text
from tests.support.portal import logged_in, to
from tests.support.receivers import Gate
from webhooks.conf import conf

TEST, SINCE = {"event_type": "webhook_test"}, {"since": "2020-01-01T00:00"}


def test_tests_are_limited_over_all_of_an_organizations_logins(live, receiver):
    hook = receiver.hook()
    path, limit = (
        to("endpoint", live.endpoint(hook)["id"], "test"),
        conf().organization_tests_per_minute,
    )
    answers = [logged_in(live).post(path, TEST) for _ in range(limit + 1)]
    assert [each.status_code for each in answers] == [*[200] * limit, 429]
    assert "the limit is 10 tests a minute. Try again in" in text(answers[-1])
    assert len(hook.arrivals) == limit


def test_one_test_runs_at_a_time(live, receiver):
    gate, first, second = Gate(), logged_in(live), logged_in(live)
    hook = receiver.hook(gate)
    path = to("endpoint", live.endpoint(hook)["id"], "test")
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(first.post, path, TEST)
        pool.submit(lambda: connection.close())
        hook.wait()
        refusal = second.post(path, TEST)
        gate.open()
    assert "Another test is still under way" in text(refusal)
    assert "The test succeeded" in text(slow.result())
    assert "The test succeeded" in text(second.post(path, TEST))


def test_replays_are_limited_for_one_organization_and_not_for_the_next(api, owner, customer):
    path = to("endpoint", owner.endpoint("https://own.test/")["id"], "replay")
    for _ in range(PER_MINUTE["replay"]):
        assert customer.post(path, SINCE).status_code == 302
    settle(owner.publish())
    assert customer.post(path, SINCE).status_code == 429
    assert owner.deliveries()[0]["status"] == "failed"
    other = api.new_organization()
    path = to("endpoint", other.endpoint("https://other.test/")["id"], "replay")
    assert logged_in(other).post(path, SINCE).status_code == 302


def test_retries_are_limited(owner, customer):
    owner.endpoint("https://own.test/")
    path, limit = to("delivery", settle(owner.publish()).id, "retry"), PER_MINUTE["retry"]
    assert [customer.post(path).status_code for _ in range(limit + 1)] == [*[302] * limit, 429]


def test_pages_are_limited_like_an_organizations_api_calls(customer, settings):
    settings.WEBHOOKS_ORGANIZATION_CALLS_PER_MINUTE = 2
    answers = [customer.get("/portal/") for _ in range(3)]
    assert [each.status_code for each in answers] == [200, 200, 429]
    assert 0 < int(answers[-1].headers["Retry-After"]) <= 60
