import time
from datetime import UTC, datetime
from types import SimpleNamespace

from deliveries.models import Outage
from deliveries.outbound import Reply
from deliveries.sending.claims import Obstacle, Outcome, Sent, Unsent
from deliveries.sending.verdicts import Verdict
from deliveries.worker.holding import Hold


def failed(error):
    sent = Sent(Reply(error=error), "", "", datetime.now(UTC), 0, time.monotonic(), Verdict.RETRY)
    return [Outcome(SimpleNamespace(obstacle=None), sent)]


def stopped(affects_all):
    return [Outcome(SimpleNamespace(obstacle=Obstacle("No.", affects_all)), Unsent.LOCAL_FAILURE)]


def test_a_probe_that_proves_nothing_is_followed_at_once_and_one_that_connects_ends_it(db):
    hold = Hold()
    hold.learn(stopped(affects_all=True), is_waiting=False)
    for _ in range(5):
        hold.note(["a probe"])
    assert hold.limit(256) == 0
    hold.learn(failed("dns"), is_waiting=False)
    assert hold.limit(256) == 1
    hold.learn(failed("tls"), is_waiting=False)
    assert hold.limit(256) == 256


def test_a_failure_that_may_spare_other_receivers_is_reported_and_holds_nothing(db):
    hold = Hold()
    hold.learn(stopped(affects_all=False), is_waiting=False)
    assert (hold.limit(256), Outage.objects.get().cause) == (256, "No.")


def test_a_new_cause_is_reported_though_its_probe_was_just_seen_waiting(db, monkeypatch):
    hold, later = Hold(), time.monotonic() + 60
    hold.learn(stopped(affects_all=True), is_waiting=False)
    Outage.objects.update(cause="An earlier one.")
    monkeypatch.setattr("deliveries.worker.holding.time", SimpleNamespace(monotonic=lambda: later))
    hold.learn([], is_waiting=True)
    hold.learn(stopped(affects_all=True), is_waiting=False)
    assert Outage.objects.get().cause == "No."
