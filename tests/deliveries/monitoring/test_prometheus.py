import json

from deliveries.sending.attempting import attempt
from tests.support.cycles import run_cycle
from tests.support.metrics import scrape
from tests.support.scripts import script
from tests.support.waiting import wait_for


def test_metrics_and_log_lines_add_up_over_all_workers(stack, live, receiver):
    before = scrape(live)
    live.endpoint(receiver.hook(*[500] * 7, 200), retry_schedule=[0] * 7)
    live.publish_many(300)
    live.publish(deliver_at="2100-01-01T00:00:00Z")
    live.settled()
    after = scrape(live)

    def grew(name, *labels):
        return after[f"tenterhook_{name}", *labels] - before[f"tenterhook_{name}", *labels]

    assert grew("events_accepted_total") == 301
    assert (grew("attempts_total", "succeeded"), grew("attempts_total", "status")) == (300, 7)
    assert grew("attempt_duration_seconds_bucket", "+Inf") == 307
    assert grew("delivery_latency_seconds_count") == 300
    assert after["tenterhook_workers",] == 2
    assert not any("ep_" in str(key) or "org_" in str(key) for key in after)

    def lines():
        return [json.loads(line) for line in stack.logs.splitlines() if live.organization in line]

    wait_for(lambda: len(lines()) == 307)
    assert sum(line["error"] == "status" and line["retry_in"] == 0 for line in lines()) == 7


def test_metrics_show_a_backlog_that_no_worker_serves(api):
    api.endpoint("https://receiver.test/")
    api.publish_many(3)
    metrics = {k[0]: v for k, v in scrape(api).items()}
    assert (metrics["tenterhook_backlog"], metrics["tenterhook_workers"]) == (3, 0)
    assert (
        0 < metrics["tenterhook_unserved_seconds"] <= metrics["tenterhook_backlog_age_seconds"] < 30
    )


def test_metrics_count_script_errors_and_tell_why_endpoints_are_disabled(api, settings):
    api.endpoint("https://receiver.test/", transformation=script("throw 1;"))
    settings.WEBHOOKS_VERIFY_ENDPOINTS = True
    api.endpoint("https://unverified.test/")
    api.publish()
    run_cycle([attempt(claim, None) for claim in run_cycle()])
    metrics = scrape(api)
    assert metrics["tenterhook_script_errors_total",] == 1
    assert [metrics["tenterhook_disabled_endpoints", r] for r in ("unverified", "gone")] == [1, 0]
