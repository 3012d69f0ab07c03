"""Retrying everything that matches the log's filters, stepped through in this process."""

import re
from datetime import UTC, datetime, timedelta
from html import unescape

import pytest

from deliveries.counters import summaries, tallies
from deliveries.jobs import feeding, retrying, running
from deliveries.models import Delivery, Job, Lane
from deliveries.models.job import Match
from deliveries.search.retrying import RetryFinder
from tests.support.cycles import answered, run_cycle
from tests.support.jobs import deliver_all, finish, steps
from tests.support.pages import links, settle, text
from tests.support.waiting import wait_for
from webhooks.events.drafts import Draft
from webhooks.events.publishing import publish_one
from webhooks.search import scans


def start(api, **filters):
    return api.expect([202], "POST", "deliveries/retry", filters)


@pytest.fixture
def backlog(api):
    """The ids of 40 events that failed at one ordered endpoint."""
    api.endpoint("https://receiver.test/", ordered=True)
    events = api.publish_many(40)
    for event in events:
        settle(event)
    return [event["id"] for event in events]


def test_it_sends_each_match_once_and_oldest_first(api, backlog):
    settle(api.publish(), "succeeded")
    job, sent = finish(api, start(api, status="failed"))
    assert [event for _, event in sent] == backlog
    assert (job["kind"], job["queued"], job["total"]) == ("retry", 40, 40)
    assert job["filters"] == {"status": ["failed"]}
    assert [each["id"] for each in api.all("jobs?kind=retry")] == [job["id"]]
    tallies.fold()
    assert [summaries.ever()[status] for status in tallies.STATUSES] == [0, 41, 0, 0]


def test_each_filter_selects_what_the_log_shows(api):
    owner, other = api.new_organization(), api.new_organization()
    endpoint = owner.endpoint("https://receiver.test/")["id"]
    other.endpoint("https://other.test/")
    api.post("event-types", {"name": "invoice.paid"})
    settle(first := owner.publish({"invoice": "INV-1"}, "invoice.paid"), error="timeout")
    middle = datetime.now(UTC).isoformat()
    settle(second := other.publish(idempotency_key=first["id"]), "succeeded")
    for filters, expected in (
        ({"status": ["failed", "skipped"]}, first),
        ({"error": "timeout"}, first),
        ({"endpoint": endpoint}, first),
        ({"event": first["id"]}, first),
        ({"event_type": "invoice.paid"}, first),
        ({"search": "inv-1"}, first),
        ({"until": middle}, first),
        ({"since": middle}, second),
        ({"organization": other.organization}, second),
    ):
        job = start(api, **filters)
        steps()
        queued = Delivery.objects.pending().values_list("event_id", flat=True)
        assert list(queued) == [expected["id"]], filters
        assert api.get(f"jobs/{job['id']}")["status"] == "finished"
        settle(expected, *([] if expected is first else ["succeeded"]), error="timeout")


def test_it_leaves_out_tests_disabled_endpoints_and_later_deliveries(api):
    closed, kept = (api.endpoint(f"https://{name}.test/")["id"] for name in ("closed", "kept"))
    settle(event := api.publish())
    test = publish_one(Draft("webhook_test", "{}", endpoint_ids=[kept], is_test=True))
    settle({"id": test.id})
    api.post(f"endpoints/{closed}/disable")
    job = start(api, status="failed")
    settle(api.publish())
    job, sent = finish(api, job)
    assert (job["total"], sent) == (1, [(kept, event["id"])])


def test_a_waiting_delivery_goes_now_and_one_in_flight_is_left_alone(api):
    api.endpoint("https://receiver.test/")
    waiting = api.publish()
    run_cycle([answered(claim, 500, retry_in=3600) for claim in run_cycle()])
    api.publish()
    [_in_flight] = run_cycle()
    assert [event for _, event in finish(api, start(api, status="pending"))[1]] == [waiting["id"]]


def test_it_keeps_to_the_endpoints_pace_and_lets_a_new_event_pass(api, backlog):
    job = start(api, status="failed")
    steps()
    steps()
    assert api.get(f"jobs/{job['id']}")["queued"] == feeding.FEWEST
    new = api.publish()["id"]
    assert [event for _, event in finish(api, job)[1]].index(new) == feeding.FEWEST


def test_it_does_not_end_a_pause_that_the_receiver_asked_for(api, backlog):
    run_cycle()
    Lane.objects.update(paused_until=datetime.now(UTC) + timedelta(hours=1))
    start(api, status="failed")
    steps()
    assert deliver_all() == []


def test_what_was_sent_or_erased_meanwhile_is_passed_over(api, backlog):
    job = start(api, status="failed")
    running.step()
    api.delete(f"events/{backlog[0]}")
    for event in backlog[1:20]:
        api.post(f"deliveries/{api.deliveries(event=event)[0]['id']}/retry")
    deliver_all()
    job, sent = finish(api, job)
    assert ([event for _, event in sent], job["queued"], job["total"]) == (backlog[20:], 20, 40)


def test_two_jobs_at_once_double_nothing(api, backlog):
    first, second = start(api, status="failed"), start(api, status="failed")
    sent = finish(api, first)[1] + finish(api, second)[1]
    assert sorted(event for _, event in sent) == backlog


def test_it_finds_its_matches_over_many_steps(api, backlog, monkeypatch):
    monkeypatch.setattr(scans, "REACH", 7)
    job = start(api, search="n")
    running.step()
    assert 0 < api.get(f"jobs/{job['id']}")["total"] < 40
    assert [event for _, event in finish(api, job)[1]] == backlog


def test_a_cancelled_job_stops_and_its_matches_are_deleted_in_pieces(api, backlog, monkeypatch):
    monkeypatch.setattr(running, "MATCHES_DELETED_AT_ONCE", 30)
    job = start(api, status="failed")
    steps()
    assert not running.tidy()
    api.post(f"jobs/{job['id']}/cancel")
    steps()
    assert len(deliver_all()) == feeding.FEWEST
    left = [(running.tidy(), Match.objects.count()) for _ in range(3)]
    assert left == [(True, 10), (True, 0), (False, 0)]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "non_field_errors"),
        ({"stauts": "failed"}, "stauts"),
        ({"status": []}, "status"),
        ({"status": "broken"}, "status.0"),
        ({"status": "failed", "endpoint": ""}, "endpoint"),
        ({"status": "failed", "endpoint": None}, "endpoint"),
        ({"endpoint": "ep_nothing"}, "endpoint"),
        ({"organization": "nobödy"}, "organization"),
        ({"event_type": "nothing"}, "event_type"),
        ({"event": "a\0b"}, "event"),
        ({"search": "x" * 100_000}, "search"),
        ({"since": "2026-01-31T09:30:00"}, "since"),
        ({"since": "2026-01-31T09:30:00Z", "until": "2026-01-01T00:00:00Z"}, "since"),
    ],
)
def test_bad_input_is_named_and_starts_nothing(api, body, field):
    assert api.refusal("POST", "deliveries/retry", body)["attr"] == field
    assert not Job.objects.exists()


def test_a_filter_in_the_query_string_and_an_organizations_key_are_refused(api):
    body = {"status": "failed"}
    assert "JSON body" in api.refusal("POST", "deliveries/retry?endpoint=ep_1", body)["detail"]
    api.new_organization().as_customer().refusal("POST", "deliveries/retry", body, status=403)


def test_the_log_leads_to_a_page_that_says_what_will_happen_first(api, operator, to):
    api.endpoint("https://receiver.test/")
    for status in ("failed", "failed", "succeeded"):
        settle(api.publish(), status)
    api.publish()
    assert "Retry all matching" not in text(operator.get(to("delivery")))
    path = to("job", action="retry", organization="default")
    assert path in links(operator.get(to("delivery", organization="default")))
    page = text(operator.get(path))
    assert "3 2 failed, 1 succeeded, for 1 endpoint. Left out1" in page
    assert "succeeded will be sent" in page
    assert not Job.objects.exists()
    path = to("job", action="retry", status="failed")
    assert "succeeded will be sent" not in text(operator.get(path))
    assert "Retry running" in text(operator.post(path, follow=True))
    steps()
    assert "Deliveries queued2 of 2" in text(operator.get(to("job", Job.objects.get().id)))
    assert "Retry finished Any time" in text(operator.get(to("job")))
    assert "nothing to retry" in text(operator.get(path))
    assert "at least one filter" in text(operator.post(to("job", action="retry")))


def test_a_time_preset_is_fixed_by_the_page_and_by_the_job(api, operator, to):
    page = operator.get(to("job", action="retry", period="hour", before="0" * 32))
    query = unescape(re.search(r'<form method="post" action="(\?[^"]*)"', page.text)[1])
    assert "since=" in query and "period" not in query and "before" not in query
    operator.post(to("job", action="retry", period="hour"))
    job = Job.objects.get()
    assert job.filters == {}
    assert timedelta(minutes=59) < job.created_at - job.since < timedelta(minutes=62)


def test_an_id_whose_event_is_erased_meanwhile_does_not_become_a_search(api, operator, to):
    api.endpoint("https://receiver.test/")
    settle(named := api.publish())
    settle(api.publish({"about": named["id"]}))
    operator.post(to("job", action="retry", q=named["id"]))
    api.delete(f"events/{named['id']}")
    assert finish(api, {"id": Job.objects.get().id})[1] == []


def test_a_preview_that_runs_out_of_time_says_so(api, backlog, monkeypatch):
    monkeypatch.setattr(scans, "REACH", 7)
    monkeypatch.setattr(retrying, "PREVIEW_SECONDS", -1)
    plan = retrying.preview(RetryFinder.given({"search": "n"}))
    assert 0 < plan.total < 40 and not plan.is_exact


def test_the_page_needs_the_permissions_to_retry_and_to_start_a_job(staff, to):
    path = to("job", action="retry", status="failed")
    clients = (staff("retry_delivery"), staff("add_job"), staff("retry_delivery", "add_job"))
    assert [client.post(path).status_code for client in clients] == [403, 403, 302]


def test_workers_run_it_and_then_delete_its_matches(live, receiver):
    hook = receiver.hook(500, 500, 500, 200)
    live.endpoint(hook, retry_schedule=[])
    events = [event["id"] for event in live.publish_many(3)]
    assert {each["status"] for each in live.settled()} == {"failed"}
    id = start(live, organization=live.organization, status="failed")["id"]
    wait_for(lambda: live.get(f"jobs/{id}")["status"] == "finished", what="the job")
    assert {each["status"] for each in live.settled()} == {"succeeded"}
    assert sorted(arrival.id for arrival in hook.arrivals) == sorted(events * 2)
    wait_for(lambda: not Match.objects.filter(job=id).exists(), what="the clean-up")


def test_the_delivery_that_holds_up_an_ordered_endpoint_does_not_wait_its_turn(api, backlog):
    head = api.publish()["id"]
    run_cycle([answered(run_cycle()[0], 500, retry_in=7200)])
    job, sent = finish(api, start(api, status=["failed", "pending"]))
    assert [event for _, event in sent] == [head, *backlog]
    assert (job["queued"], job["total"]) == (41, 41)


def test_a_waiting_delivery_that_one_job_sent_in_vain_is_left_alone_by_another(api):
    api.endpoint("https://receiver.test/")
    api.publish()
    run_cycle([answered(run_cycle()[0], 500, retry_in=7200)])
    first, second = (start(api, status="pending") for _ in range(2))
    Job.objects.filter(id=second["id"]).update(due_at=datetime.now(UTC) + timedelta(days=1))
    while running.step():
        pass
    run_cycle([answered(run_cycle()[0], 500, retry_in=7200)])
    assert (finish(api, second)[1], finish(api, first)[0]["queued"]) == ([], 1)


def test_hiding_tests_is_no_filter_for_a_retry(api, backlog, operator, to):
    page = operator.post(to("job", action="retry", tests="hide"))
    assert ("Choose at least one filter" in text(page), Job.objects.count()) == (True, 0)


def test_the_sweep_deletes_the_matches_of_a_cancelled_job(api, backlog):
    job = start(api, status="failed")
    running.step()
    api.post(f"jobs/{job['id']}/cancel")
    assert Match.objects.count() == 40
    running.run_forgotten()
    assert not Match.objects.exists()


def test_a_job_belongs_to_the_organization_that_its_filters_name_and_is_erased_with_it(api):
    owner, other = api.new_organization(), api.new_organization()
    filters = {"endpoint": owner.endpoint("https://receiver.test/")["id"], "search": "jane"}
    refusal = api.refusal(
        "POST", "deliveries/retry", filters | {"organization": other.organization}
    )
    assert "different organizations" in refusal["detail"]
    assert start(api, **filters)["organization"] == owner.organization
    assert owner.as_customer().get("audit-log?action=job.create")["results"]
    api.delete(f"organizations/{owner.organization}")
    assert not Job.objects.exists()


def test_a_search_that_names_nothing_matches_nothing_for_an_older_program(api, backlog):
    finder = RetryFinder.given({"q": "msg_nothing"})
    assert finder.is_valid() and not finder.scan().step().rows
