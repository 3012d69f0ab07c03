"""The counts behind the dashboard, as real cycles, retries and erasures leave them."""

import json
from collections import Counter
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from deliveries.cleanup import retention
from deliveries.counters import failures, summaries, tallies
from deliveries.counters.periods import PERIODS
from deliveries.models import Delivery, FailureEntry, FailureTally, TallyEntry
from deliveries.monitoring import prometheus
from tests.support.cycles import answered, run_cycle
from tests.support.queries import noted_queries
from webhooks.events.drafts import Draft
from webhooks.events.publishing import publish_one
from webhooks.models import EventType


def outcomes(status):
    claims = run_cycle()
    for claim in claims:
        claim.event_type = claim.event.event_type_id  # As the sender does.
    return [answered(claim, status) for claim in claims]


def send_all(status):
    while found := outcomes(status):
        while claims := run_cycle(found):
            found = [answered(claim, status) for claim in claims]


def publish_test(endpoint):
    only = [endpoint["id"]]
    return publish_one(Draft("webhook_test", "{}", "default", endpoint_ids=only, is_test=True))


def most(kind, period="hour"):
    period = PERIODS[period]
    failures.fold_chunk()
    return failures.most(kind, period, summaries.overall(period).since, 10)


def assert_equal_to_the_log():
    failed = Delivery.objects.filter(status="failed").exclude(trigger="test")
    for kind in ("event_type", "organization"):
        for period in PERIODS:
            assert dict(most(kind, period)) == Counter(failed.values_list(kind, flat=True))


def test_failures_by_type_and_organization_follow_retries_and_erasures(api):
    longest = EventType.objects.create(name="t" * 128).name
    other = api.new_organization()
    for owner in (api, other):
        owner.endpoint("https://receiver.test/")
    events = [api.publish({}, longest), api.publish({}, longest), other.publish()]
    send_all(500)
    assert most("event_type") == [(longest, 2), ("webhook_test", 1)]
    assert most("organization") == [("default", 2), (other.organization, 1)]

    api.post(f"deliveries/{Delivery.objects.get(event=events[0]['id']).id}/retry")
    assert_equal_to_the_log()
    send_all(500)
    api.delete(f"events/{events[0]['id']}")  # Before its second failure is folded.
    assert_equal_to_the_log()
    api.delete(f"organizations/{other.organization}")
    assert most("organization") == [("default", 1)]


def test_counting_failures_takes_no_read_and_a_success_writes_nothing(api):
    api.endpoint("https://receiver.test/")
    api.publish()
    send_all(200)
    assert not FailureEntry.objects.exists()
    api.publish()
    failed = outcomes(500)
    with noted_queries() as queries:
        run_cycle(failed)
    assert FailureEntry.objects.count() == 1
    assert not [query for query in queries if '"deliveries_delivery"."event_type_id"' in query]


def test_the_entries_that_an_earlier_release_folds_hold_only_what_it_can_store(api):
    endpoint = api.endpoint("https://receiver.test/")
    api.publish({}, EventType.objects.create(name="t" * 128).name)
    publish_test(endpoint)
    send_all(500)
    for entry in TallyEntry.objects.all():
        for _, endpoint_id, name, _ in json.loads(entry.changes):
            assert name in tallies.ENDPOINT_COUNTS if endpoint_id else len(name) <= 40
    TallyEntry.objects.all().delete()  # Its sweep takes these, and leaves the failures.
    assert most("organization") == [("default", 1)]


@pytest.mark.parametrize(("real", "test", "rate"), [(200, 500, 1), (500, 200, 0)])
def test_a_test_message_is_in_no_rate_and_leaves_the_backlog(api, real, test, rate):
    endpoint = api.endpoint("https://receiver.test/")
    api.publish()
    send_all(real)
    counted = summaries.ever()
    event = publish_test(endpoint)
    assert summaries.ever()["pending"] == 1
    send_all(test)
    assert Delivery.objects.get(event=event).attempt_count == 1
    assert summaries.ever() == counted
    stats = api.get(f"endpoints/{endpoint['id']}/stats")
    assert (stats["success_rate"], stats["attempts"], stats["pending"]) == (rate, 1, 0)
    assert b"tenterhook_attempt_duration_seconds_count 1.0" in prometheus.render()
    assert_equal_to_the_log()
    event.delete()
    assert summaries.ever() == counted


def test_failure_counts_are_pruned_once_no_period_shows_them(api):
    api.endpoint("https://receiver.test/")
    api.publish()
    send_all(500)
    tallies.fold()
    for days, spans in ((0, {60, 3600, 21600}), (2, {21600}), (8, set())):
        with time_machine.travel(datetime.now(UTC) + timedelta(days=days)):
            retention.prune()
        assert set(FailureTally.objects.values_list("span", flat=True)) == spans
