"""Pausing an endpoint or an organization. Most tests play the worker by hand."""

from datetime import UTC, datetime, timedelta

import pytest
from django.db.models import F

from deliveries.actions import pausing
from deliveries.cleanup import retention
from deliveries.emails import warning
from deliveries.models import Attempt, Delivery, FailureWarning, Heartbeat, Lane, Notice
from deliveries.monitoring.delays import measure_backlog
from deliveries.queue import cycle, repair
from deliveries.queue.capacity import Capacity
from tests.support import jobs
from tests.support.cycles import answered, lose_leases, run_cycle
from tests.support.queries import noted_queries
from tests.support.receivers import Gate
from webhooks.forms.pausing import Pause
from webhooks.models import Endpoint, Event, Health, Organization
from webhooks.models.pausing import PAUSES_PER_MINUTE

URL = "https://receiver.test/"
either = pytest.mark.parametrize("scope", ["endpoint", "organization"])


def path_of(api, endpoint, scope="endpoint"):
    is_own = scope == "endpoint"
    return f"endpoints/{endpoint['id']}" if is_own else f"organizations/{api.organization}"


def ids_of(events):
    return [event["id"] for event in events]


def sent():
    return [event_id for _, event_id in jobs.deliver_all()]


def age_deliveries(**span):
    earlier = {name: F(name) - timedelta(**span) for name in ("created_at", "next_attempt_at")}
    Delivery.objects.update(**earlier)
    Lane.objects.exclude(head_at=None).update(head_at=F("head_at") - timedelta(**span))
    Notice.objects.update(due_at=F("due_at") - timedelta(**span))


@either
@pytest.mark.parametrize("ordered", [False, True])
def test_events_queue_up_unattempted_and_go_oldest_first(api, scope, ordered):
    other = api.new_organization()
    other.endpoint(URL)
    path = path_of(api, api.endpoint(URL, ordered=ordered), scope)
    events = [api.publish()]
    assert api.post(f"{path}/pause")["paused"] is True
    events += api.publish_many(20)
    assert [other.publish()["id"]] == sent()
    assert {(d["status"], d["attempt_count"]) for d in api.deliveries()} == {("pending", 0)}
    assert api.post(f"{path}/resume")["pause"] is None
    assert sent() == ids_of(events)


@either
def test_a_retry_that_came_due_meanwhile_goes_before_newer_events(api, scope):
    path = path_of(api, api.endpoint(URL), scope)
    due, later = api.publish_many(2)
    run_cycle([answered(claim, 500, retry_in=3600) for claim in run_cycle()])
    api.post(f"{path}/pause")
    newer = api.publish()
    Delivery.objects.filter(event=due["id"]).update(next_attempt_at=datetime.now(UTC))
    api.post(f"{path}/resume")
    assert sent() == ids_of([due, newer])
    assert Delivery.objects.get(event=later["id"]).retries_used == 1


def test_a_replay_during_the_pause_keeps_the_oldest_first_and_is_moved_once(api):
    path = path_of(api, api.endpoint(URL))
    older = api.publish()
    run_cycle([answered(claim, 500, retry_in=3600) for claim in run_cycle()])
    Attempt.objects.update(started_at=F("started_at") - timedelta(seconds=5))
    api.post(f"{path}/pause")
    newer = api.publish()
    assert api.post(f"{path}/replay", {"since": "2020-01-01T00:00:00Z"})["queued"] == 1
    assert not Notice.objects.filter(resume=True).exists()
    api.post(f"{path}/resume")
    api.post(f"{path}/pause")
    with noted_queries() as queries:
        api.post(f"{path}/resume")
    assert not [each for each in queries if 'UPDATE "deliveries_delivery"' in str(each)]
    assert sent() == ids_of([older, newer])


def test_the_queue_outlasts_a_move_to_a_url_that_must_be_verified(
    api, settings, django_capture_on_commit_callbacks
):
    endpoint = api.endpoint(URL)
    path, event = path_of(api, endpoint), api.publish()
    api.post(f"{path}/pause")
    settings.WEBHOOKS_VERIFY_ENDPOINTS = True
    with django_capture_on_commit_callbacks(execute=True):
        assert not api.patch(path, {"url": "https://moved.test/"})["enabled"]
    assert event["id"] not in sent()
    Endpoint.objects.get().vouch()
    api.post(f"{path}/resume")
    assert sent() == [event["id"]]


def test_an_operator_is_offered_a_pause_in_place_of_a_customers(api):
    path = path_of(api, api.endpoint(URL))
    api.as_customer().post(f"{path}/pause")
    assert Pause.suits(Endpoint.objects.get())
    api.post(f"{path}/pause")
    assert not Pause.suits(Endpoint.objects.get())


def test_the_id_is_still_each_models_first_argument():
    assert (Organization("acme").id, Endpoint("ep_1").id) == ("acme", "ep_1")


def test_an_organizations_pause_covers_new_endpoints_and_leaves_their_own_pauses(api):
    own = path_of(api, api.endpoint(URL))
    api.post(f"{own}/pause")
    api.post("organizations/default/pause")
    added = api.endpoint(URL)
    assert (added["paused"], added["pause"]["of"]) == (True, "organization")
    refusal = api.refusal("POST", f"{path_of(api, added)}/resume", status=409)
    assert "Resume the organization" in refusal["detail"]
    assert ids_of(api.all("organizations?paused=true")) == ["default"]
    event = api.publish()
    assert sent() == []
    api.post("organizations/default/resume")
    assert jobs.deliver_all() == [(added["id"], event["id"])]
    assert ids_of(api.all("endpoints?paused=false")) == [added["id"]]
    assert [each["pause"]["of"] for each in api.all("endpoints?paused=true")] == ["endpoint"]


@either
def test_a_customer_lifts_their_own_pause_and_never_an_operators(api, scope):
    customer, endpoint = api.as_customer(), api.endpoint(URL)
    path, own = path_of(api, endpoint, scope), path_of(api, endpoint)
    assert customer.post(f"{path}/pause")["pause"]["by"] == "customer"
    assert not customer.post(f"{path}/resume")["paused"]
    since = customer.post(f"{path}/pause")["pause"]["since"]
    operators = {"of": scope, "since": since, "by_operator": True, "by": "tests"}
    assert api.post(f"{path}/pause")["pause"] == operators
    assert customer.post(f"{path}/pause")["pause"] == operators | {"by": None}
    for each in (path, own):
        customer.refusal("POST", f"{each}/resume", status=403)
    assert customer.refusal("PATCH", own, {"paused": False})["attr"] == "paused"
    customer.expect([200], "PUT", own, customer.get(own))
    for action in ("disable", "enable"):
        customer.post(f"{own}/{action}")
    api.publish()
    customer.post(f"deliveries/{api.deliveries()[0]['id']}/retry")
    assert sent() == []
    assert (
        customer.get(f"{own}/stats").items() >= {"held_by_pause": 1, "paused_until": None}.items()
    )
    actions = [entry["action"] for entry in api.all("audit-log")]
    assert (actions.count(f"{scope}.pause"), actions.count(f"{scope}.resume")) == (4, 1)


def test_a_customer_cannot_keep_the_workers_busy_with_pauses(api):
    customer = api.as_customer()
    for _ in range(PAUSES_PER_MINUTE):
        customer.post("organizations/default/pause")
        customer.post("organizations/default/resume")
    customer.refusal("POST", "organizations/default/pause", status=429)
    api.post("organizations/default/pause")


def test_an_edit_that_began_before_the_pause_does_not_undo_it(api):
    api.endpoint(URL)
    organization, endpoint = Organization.objects.get(id="default"), Endpoint.objects.get()
    api.patch("organizations/default", {"email": "new@example.test"})
    for path in ("organizations/default", f"endpoints/{endpoint.id}"):
        api.post(f"{path}/pause")
    organization.name = endpoint.description = "New"
    organization.save()
    endpoint.save()
    wanted = {"name": "New", "email": "new@example.test", "paused": True}
    assert api.get("organizations/default").items() >= wanted.items()
    assert Endpoint.objects.get().paused_at


@pytest.mark.parametrize("status", [410, 500])
def test_a_request_in_flight_is_recorded_and_disables_nothing(api, status):
    path = path_of(api, api.endpoint(URL))
    api.publish()
    [claim] = run_cycle()
    long_ago = datetime.now(UTC) - timedelta(days=6)
    Health.objects.create(endpoint_id=claim.endpoint.id, failing_since=long_ago)
    api.post(f"{path}/pause")
    waiting = api.publish()
    assert run_cycle([answered(claim, status)]) == []
    assert [d["status"] for d in api.deliveries()] == ["failed", "pending"]
    assert api.post(f"{path}/resume")["enabled"]
    assert sent() == [waiting["id"]]


@either
def test_five_days_of_failures_are_counted_from_the_end_of_the_pause(api, scope):
    endpoint = api.endpoint(URL)
    long_ago = datetime.now(UTC) - timedelta(days=6)
    Health.objects.create(endpoint_id=endpoint["id"], failing_since=long_ago)
    for action in ("pause", "resume"):
        api.post(f"{path_of(api, endpoint, scope)}/{action}")
    for stays_enabled in (True, False):
        api.publish()
        run_cycle([answered(*run_cycle(), 500, retry_in=3600)])
        assert Endpoint.objects.get().enabled == stays_enabled
        for model in (Endpoint, Organization):
            model.objects.exclude(resumed_at=None).update(resumed_at=long_ago)


@either
def test_so_is_the_delay_before_a_warning(api, scope, settings):
    settings.WEBHOOKS_WARN_AFTER_MINUTES = 60
    endpoint, now = api.endpoint(URL), datetime.now(UTC)
    for days in (1, 6):
        since = {"failing_since": now - timedelta(days=days), "last_error": "status: HTTP 500"}
        Health.objects.update_or_create(since, endpoint_id=endpoint["id"])
        for action in ("pause", "resume"):
            api.post(f"{path_of(api, endpoint, scope)}/{action}")
            warning.warn_due()
    assert not FailureWarning.objects.exists()
    for model in (Endpoint, Organization):
        model.objects.exclude(resumed_at=None).update(resumed_at=now - timedelta(hours=2))
    warning.warn_due()
    assert FailureWarning.objects.exists()


def test_a_paused_queue_sets_no_timer_and_causes_no_write(api):
    api.post(f"{path_of(api, api.endpoint(URL))}/pause")
    run_cycle()
    api.publish_many(200)
    with noted_queries() as queries:
        result = cycle.run([], Capacity.beside(()))
        repair.audit_lanes()
    assert (result.claims, result.next_due_at, result.left_work) == ([], None, False)
    assert [query for query in queries if "UPDATE deliveries_lane" in query.replace('"', "")] == []
    assert not Notice.objects.exists()


@either
def test_the_wait_is_no_backlog_during_the_pause_or_after_it(api, scope):
    path = path_of(api, api.endpoint(URL), scope)
    api.publish_many(10)
    claims = run_cycle()
    age_deliveries(hours=5)
    assert measure_backlog().oldest_due_seconds > 3600
    api.post(f"{path}/pause")
    assert measure_backlog() == (10, 0, 0, 0)
    assert "tenterhook_paused_endpoints 1.0" in api.call("GET", "/metrics").text
    api.post(f"{path}/resume")
    run_cycle(map(answered, claims))
    assert 0 < measure_backlog().oldest_due_seconds < 3600
    metrics = api.call("GET", "/metrics").text
    assert f'latency_seconds_bucket{{le="1800.0"}} {len(claims)}.0' in metrics


@pytest.mark.parametrize(("action", "reason"), [("disable", "disabled"), (None, "deleted")])
def test_disabling_or_deleting_skips_the_queue_with_its_cause(api, action, reason):
    path = path_of(api, api.endpoint(URL))
    api.post(f"{path}/pause")
    api.publish_many(3)
    run_cycle()
    api.post(f"{path}/{action}") if action else api.delete(path)
    assert sent() == []
    assert {(d["status"], d["reason"]) for d in api.deliveries()} == {("skipped", reason)}


def test_retention_keeps_what_waits_and_what_fails_after_waiting(api, settings):
    api.post("plans", {"name": "two", "daily_deliveries": 2})
    api = api.new_organization(plan="two")
    path = path_of(api, api.endpoint(URL))
    api.post(f"{path}/pause")
    events = api.publish_many(3)
    Event.objects.update(published_at=F("published_at") - timedelta(days=1))
    settings.WEBHOOKS_RETENTION_DAYS = 1e-12
    retention.prune()
    api.post(f"{path}/resume")
    assert sent() == ids_of(events[:2])
    Delivery.objects.update(finished_at=F("finished_at") + timedelta(days=1))
    retention.prune()
    assert [(d["event"], d["reason"]) for d in api.deliveries()] == [(events[2]["id"], "quota")]
    Delivery.objects.update(finished_at=F("finished_at") - timedelta(days=1))
    retention.prune()
    assert api.deliveries() == []


def test_a_job_queues_everything_for_a_paused_endpoint_and_ends(api):
    path = path_of(api, api.endpoint(URL, rate_limit=100_000))
    events = api.publish_many(60)
    sent()
    api.post(f"{path}/pause")
    job, early = jobs.finish(api, api.post("deliveries/retry", {"status": "succeeded"}))
    assert (job["queued"], early) == (60, [])
    api.patch(path, {"rate_limit": None})
    api.post(f"{path}/resume")
    assert sent() == ids_of(events)


def test_a_dead_workers_delivery_waits_and_a_lost_notice_is_repaired(api):
    path = path_of(api, api.endpoint(URL))
    event = api.publish()
    run_cycle()
    api.post(f"{path}/pause")
    lose_leases()
    assert sent() == []
    api.post(f"{path}/resume")
    Notice.objects.all().delete()
    repair.audit_lanes()
    assert sent() == [event["id"]]


def test_an_organizations_lanes_are_parked_a_few_at_a_time(
    api, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(pausing, "CHUNK", 2)
    for _ in range(5):
        api.endpoint(URL)
    for action, parked in (("pause", 5), ("resume", 0)):
        with django_capture_on_commit_callbacks(execute=True):
            api.post(f"organizations/default/{action}")
        assert (Lane.objects.count(), Lane.objects.filter(width=0).count()) == (5, parked)


def test_an_earlier_worker_is_noticed_even_in_the_row_of_a_killed_one(api):
    Heartbeat.beat(f"{Heartbeat.WORKER}host:1")
    api.post("organizations/default/pause")
    Heartbeat.objects.update(seen_at=F("seen_at") + timedelta(seconds=1))
    api.post("organizations/default/resume")
    refusal = api.refusal("POST", "organizations/default/pause", status=409)
    assert "earlier release" in refusal["detail"]
    Heartbeat.objects.update(seen_at=F("seen_at") - timedelta(minutes=5))
    api.post("organizations/default/pause")


def test_real_workers_finish_what_is_in_flight_send_tests_and_keep_the_order(live, receiver):
    gate = Gate()
    hook = receiver.hook(gate, 200)
    path = path_of(live, live.endpoint(hook, ordered=True))
    events = live.publish_many(5)
    hook.wait()
    live.post(f"organizations/{live.organization}/pause")
    gate.open()
    live.attempted()
    events += live.publish_many(5)
    assert live.post(f"{path}/test")["status_code"] == 200
    assert len(hook.arrivals) == 2
    live.post(f"organizations/{live.organization}/resume")
    first, _, *rest = hook.wait(11)
    assert [arrival.id for arrival in (first, *rest)] == ids_of(events)
