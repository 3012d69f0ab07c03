"""Operational events, metrics, log lines, retention and erasure."""

import json
import re
from datetime import UTC, datetime, timedelta

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from deliveries import retention
from deliveries.models import Attempt, Delivery, Lane
from tests.support.api import Api
from tests.support.processes import ROOT
from tests.support.receivers import Gate
from tests.support.waiting import wait_for
from webhooks import schemas, signals
from webhooks.models import Endpoint, Event, EventType


def scrape(api):
    text = api.call("GET", "/metrics").text
    samples = (s for family in text_string_to_metric_families(text) for s in family.samples)
    return {(sample.name, *sample.labels.values()): sample.value for sample in samples}


@pytest.fixture
def system(stack):
    api = Api(stack.api.send, stack.api.key, "system")
    yield api
    Endpoint.objects.filter(organization="system").delete()
    Event.objects.filter(organization="system").delete()


def test_operational_events_reach_the_system_organization(live, system, receiver):
    news, hook = receiver.hook(), receiver.hook(500, 200, 410)
    system.endpoint(news, events=["system.*"], ordered=True)
    live.post("plans", {"name": live.organization, "daily_deliveries": 4})
    live.patch(f"organizations/{live.organization}", {"plan": live.organization})
    endpoint = live.endpoint(hook, retry_schedule=[])
    for _ in range(3):
        live.publish()
        live.settled()
    live.endpoint(receiver.hook())
    for _ in range(3):
        live.publish()
        live.settled()

    system.settled()
    kinds = ["delivery.exhausted", "endpoint.recovered", "endpoint.disabled", "quota.reached"]
    assert [arrival.json["type"] for arrival in news.arrivals] == [
        f"system.{kind}" for kind in kinds
    ]
    for arrival in news.arrivals:
        schema = json.dumps(EventType.objects.get(name=arrival.json["type"]).schema)
        assert schemas.mismatches(schema, arrival.data) == []
        assert arrival.data["organization_id"] == live.organization
    assert news.arrivals[0].data["delivery_id"] == live.deliveries()[0]["id"]
    assert (news.arrivals[2].data["endpoint_id"], news.arrivals[2].data["reason"]) == (
        endpoint["id"],
        "gone",
    )


def test_operational_events_cannot_loop(live, system, receiver):
    for status in (500, 410):
        system.endpoint(receiver.hook(status), retry_schedule=[])
    live.endpoint(receiver.hook(500), retry_schedule=[])
    live.publish()
    live.settled()
    assert [delivery["status"] for delivery in system.settled()] == ["failed", "failed"]
    assert Event.objects.filter(organization="system").count() == 1


def test_a_signal_comes_after_the_commit_and_unused_events_cost_no_row(
    db, django_capture_on_commit_callbacks
):
    endpoint, seen = Endpoint.objects.create(url="https://receiver.test/"), []

    def note(endpoint_id, reason, **kwargs):
        seen.append((endpoint_id, reason))

    signals.endpoint_disabled.connect(note)
    with django_capture_on_commit_callbacks(execute=True):
        endpoint.disable()
        endpoint.disable()
        assert seen == []
    assert (seen, Event.objects.exists()) == ([(endpoint.id, "manual")], False)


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

    rules = yaml.safe_load((ROOT / "docs/alerts.yml").read_text())["groups"][0]["rules"]
    used = {name for rule in rules for name in re.findall(r"tenterhook_\w+", rule["expr"])}
    assert len(used) >= 5
    assert used <= set(metrics)


def test_beat_prunes_what_is_finished_and_nothing_else(new_stack, receiver):
    stack = new_stack(WEBHOOKS_RETENTION_DAYS=2 / 86400, WEBHOOKS_SWEEP_SECONDS=0.3).up()
    api, hook = stack.api, receiver.hook()
    api.endpoint(hook)
    stuck, gone = (
        api.endpoint(receiver.hook(500), events=[], retry_schedule=[3600]),
        api.endpoint(hook, events=[]),
    )
    api.publish(endpoint_ids=[gone["id"]])
    hook.wait()
    api.delete(f"endpoints/{gone['id']}")
    later = {"deliver_at": (datetime.now(UTC) + timedelta(days=7)).isoformat()}
    kept = {api.publish(endpoint_ids=[stuck["id"]])["id"], api.publish(**later)["id"]}
    api.post(f"events/{api.publish(**later)['id']}/cancel")
    api.publish_many(3 * retention.CHUNK)

    wait_for(lambda: set(Event.objects.values_list("id", flat=True)) == kept)
    assert (Delivery.objects.count(), Attempt.objects.count()) == (1, 1)
    assert len(hook.arrivals) == 3 * retention.CHUNK + 1
    wait_for(lambda: Endpoint.with_deleted.count() == Lane.objects.count() == 2)


def test_pruning_keeps_what_is_recent_and_goes_on_where_it_stopped(api, settings):
    api.publish_many(2 * retention.CHUNK)
    assert (retention.prune(), Event.objects.count()) == (None, 2 * retention.CHUNK)
    settings.WEBHOOKS_RETENTION_DAYS = 1e-12
    place = retention.prune(seconds=0)
    assert Event.objects.count() == retention.CHUNK
    assert (retention.prune(place), Event.objects.count()) == (None, 0)


def test_widely_sent_events_are_pruned_a_few_to_a_transaction(api, settings):
    for _ in range(30):
        api.endpoint("https://receiver.test/")
    api.publish_many(150)
    Delivery.objects.update(status="succeeded")
    settings.WEBHOOKS_RETENTION_DAYS, groups = 1e-12, []

    def note(event_ids, **kwargs):
        groups.append(len(event_ids))

    signals.events_erasing.connect(note)
    retention.prune()
    assert (groups, Delivery.objects.count()) == ([66, 66, 18], 0)


@pytest.mark.parametrize("route", ["events", "organizations"])
def test_deleting_erases_payloads_and_replies_even_mid_flight(stack, live, receiver, route):
    marker, gate = (
        f"private-{live.organization}",
        Gate((200, {}, f"private-{live.organization}".encode())),
    )
    hook = receiver.hook(gate.status, gate)
    live.endpoint(hook)
    live.endpoint(hook)
    event = live.publish({"text": marker})
    hook.wait(2)
    wait_for(lambda: live.deliveries(status="succeeded"))
    assert marker in stack.dump()
    live.delete(f"{route}/{event['id'] if route == 'events' else live.organization}")
    gate.open()
    wait_for(lambda: stack.logs.count(event["id"]) == 2)
    assert marker not in stack.dump()
    assert live.deliveries() == []
