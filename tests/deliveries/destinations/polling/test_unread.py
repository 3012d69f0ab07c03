from datetime import timedelta

from django.db.models import F

from deliveries.cleanup import retention
from deliveries.models import Attempt, Delivery, Inbox, PollLease
from deliveries.queue import skipping
from tests.support.polling import Consumer, event_ids
from webhooks import sql
from webhooks.models import Event


def prune_after(monkeypatch, days):
    later = sql.now() + timedelta(days=days)
    with monkeypatch.context() as patch:
        patch.setattr(sql, "now", lambda: later)
        retention.prune()


def test_what_stays_unread_is_skipped_and_then_kept_for_a_whole_retention_period(api, monkeypatch):
    monkeypatch.setattr(skipping, "CHUNK", 2)
    consumer, ids = Consumer(api), [event["id"] for event in api.publish_many(3)]
    consumer.poll(limit=1)
    prune_after(monkeypatch, 6.9)
    assert len(api.deliveries(status="pending")) == 3
    assert (Attempt.objects.get().error, PollLease.objects.count()) == ("timeout", 0)
    prune_after(monkeypatch, 7.1)
    assert {(d["status"], d["reason"]) for d in api.deliveries()} == {("skipped", "unread")}

    Delivery.objects.update(finished_at=F("created_at") + timedelta(days=7))
    prune_after(monkeypatch, 36.9)
    api.post(f"deliveries/{api.deliveries()[1]['id']}/retry")
    results = consumer.poll()
    assert event_ids(results) == ids[1:2]
    consumer.poll(results)
    prune_after(monkeypatch, 37.1)
    assert not Event.objects.exists()


def test_a_pause_stops_the_clock_and_resuming_restarts_it(api, monkeypatch):
    path = f"endpoints/{Consumer(api).id}"
    api.publish()
    Delivery.objects.update(next_attempt_at=F("created_at") - timedelta(days=30))
    for action in ("pause", "resume"):
        api.post(f"{path}/{action}")
        prune_after(monkeypatch, 6)
        assert Delivery.objects.get().status == "pending"
    prune_after(monkeypatch, 8)
    assert Delivery.objects.get().reason == "unread"


def test_an_erased_organization_leaves_no_key_and_no_lease(api):
    consumer = Consumer(owner := api.new_organization())
    owner.publish()
    consumer.poll()
    api.delete(f"organizations/{owner.organization}")
    assert consumer.refusal(401)
    retention.prune()
    assert not (Inbox.objects.exists() or PollLease.objects.exists())
