"""Broadcasts, stepped through in this process."""

import json
import re
from collections import Counter
from datetime import timedelta
from html import unescape

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction

from deliveries.jobs import broadcasting, running, window
from deliveries.models import Job, Lane
from deliveries.models.queue import Speed
from tests.support import manual
from tests.support.cycles import answered, run_cycle
from tests.support.jobs import deliver_all, finish, steps
from tests.support.pages import text
from webhooks import broadcast, ids, signals
from webhooks.errors import Conflict
from webhooks.events import broadcasts
from webhooks.models import ApiKey, AuditEntry, Endpoint, Event, EventType, Organization

PAGE, ROUTE = "how-to/broadcast.md", "events/broadcast"
BODY = {"type": "news", "data": {"n": 1}}
EVERYONE = ["a", "b", "c", "d", "default"]

pytestmark = pytest.mark.usefixtures("audience", "db")


@pytest.fixture(scope="module")
def audience(module_api):
    """The endpoints that receive it. `c` has none that does, and `d` none at all."""
    module_api.post("event-types", {"name": "news", "schema": {"type": "object"}})
    Organization.objects.bulk_create(Organization(id=id) for id in "abcd")
    Organization.objects.create(id="gone", deleted_at=ids.EPOCH)

    def add(owner, **fields):
        return module_api.endpoint("https://receiver.test/", organization=owner, **fields)["id"]

    add("c", events=["token.used"]), add("c", filter={"n": 2}), add("system")
    return sorted([add("a"), add("a"), add("b", events=["news"])])


@pytest.fixture
def one_at_a_time(monkeypatch):
    monkeypatch.setattr(broadcasting, "BYTES_IN_A_STEP", 1)


def reached():
    return sorted(Event.objects.values_list("organization_id", flat=True))


def test_each_organization_gets_an_event_of_its_own_as_it_was_written(api, audience, one_at_a_time):
    data = '{"n":1,"z":1.10,"a":123456789012345678901234567890,"é":"\\u0000"}'
    started = api.post(ROUTE, f'{{"type": "news", "data": {data}}}'.encode())
    assert (started["kind"], started["queued"], started["total"]) == ("broadcast", 0, 5)
    job, sent = finish(api, started)
    assert (reached(), job["queued"], job["total"]) == (EVERYONE, 5, 5)
    assert sorted(endpoint for endpoint, _ in sent) == audience
    [(stored, _)] = set(Event.objects.values_list("data", "timestamp"))
    assert stored == data


def test_channels_and_the_timestamp_reach_every_event(api):
    options = {"channels": ["eu"], "timestamp": "2020-01-01T00:00:00Z"}
    finish(api, api.post(ROUTE, BODY | options))
    assert [event for event in api.all("events") if not event.items() >= options.items()] == []


def test_a_repeated_key_gets_the_same_job_by_any_route_and_at_any_time(api):
    job = api.post(ROUTE, BODY, {"Idempotency-Key": "once"})
    assert api.post(ROUTE, BODY | {"idempotency_key": "once"}) == job
    finish(api, job)
    EventType.objects.filter(name="news").update(archived=True)
    assert broadcast(**BODY, idempotency_key="once").id == job["id"]
    api.refusal("POST", ROUTE, BODY | {"data": {}, "idempotency_key": "once"}, status=409)
    steps()
    assert reached() == EVERYONE
    assert AuditEntry.objects.filter(action="job.create").count() == 1


@pytest.mark.parametrize(
    ("change", "attr"),
    [
        ({"organization": "a"}, "organization"),
        ({"endpoint_ids": []}, "endpoint_ids"),
        ({"deliver_at": "2100-01-01T00:00:00Z"}, "deliver_at"),
        ({"type": "nwes"}, "type"),
        ({"type": "system.endpoint.disabled"}, "type"),
        ({"data": None}, "data"),
        ({"data": []}, "data"),
    ],
)
def test_what_cannot_be_broadcast_is_refused_before_it_starts(api, change, attr):
    assert api.refusal("POST", ROUTE, BODY | change)["attr"] == attr
    assert not Job.objects.exists()


def test_only_an_operators_full_key_starts_or_sees_one(api):
    customer, job = api.new_organization().as_customer(), api.post(ROUTE, BODY)
    for client in (customer, api.with_key(ApiKey.objects.create(access="publish").key)):
        client.refusal("POST", ROUTE, BODY, status=403)
    customer.refusal("GET", f"jobs/{job['id']}", status=404)


def test_in_python_a_rollback_undoes_it_and_a_refusal_spoils_nothing():
    with transaction.atomic():
        broadcast(**BODY, idempotency_key="once")
        with pytest.raises(Conflict):
            broadcast("news", {}, idempotency_key="once")
        with pytest.raises(ValidationError):
            broadcast("nwes", {})
        assert Job.objects.count() == 1
        transaction.set_rollback(True)
    assert not Job.objects.exists()


def test_cancelling_stops_it_and_what_was_published_is_sent(api, one_at_a_time):
    job = api.post(ROUTE, BODY)
    running.step()
    assert api.post(f"jobs/{job['id']}/cancel")["queued"] == 1
    assert len(deliver_all()) == 2
    steps()
    assert reached() == ["a"]


def test_a_step_that_fails_is_undone_and_tried_again(api, one_at_a_time):
    def fail(events, **kwargs):
        assert events[0].organization_id != "b"

    job = api.post(ROUTE, BODY)
    running.step()
    deliver_all()
    signals.event_published.connect(fail)
    try:
        steps()
    finally:
        signals.event_published.disconnect(fail)
    stuck = api.get(f"jobs/{job['id']}")
    assert (stuck["status"], stuck["error"][:14], reached()) == ("running", "AssertionError", ["a"])
    assert (finish(api, job)[0]["error"], reached()) == ("", EVERYONE)


def test_it_goes_on_through_changes_to_the_catalog_and_the_organizations(api, one_at_a_time):
    job = api.post(ROUTE, BODY)
    running.step()
    api.patch("event-types/news", {"archived": True, "schema": {"type": "array"}})
    api.delete("organizations/c")
    for id in "ef":
        api.post("organizations", {"id": id})
    job, _ = finish(api, job)
    assert (reached(), job["queued"], job["total"]) == (["a", "b", "d", "default", "e", "f"], 6, 6)


def test_it_waits_until_a_worker_has_seen_its_last_step(api, one_at_a_time):
    api.post(ROUTE, BODY)
    steps(), steps()
    assert reached() == ["a"]


@pytest.mark.parametrize(
    ("line", "waits"),
    [
        (f"{Speed.QUICK:d}0org{{}}", True),
        (f"{Speed.SLOW:d}2org{{}}", True),
        (f"{Speed.HANGING:d}0org{{}}", False),
        (f"{Speed.QUICK:d}0one", False),
    ],
)
def test_it_waits_for_many_organizations_backlogs_and_not_for_one(api, line, waits):
    fields = {"due_at": ids.EPOCH, "width": 1, "in_flight": 0, "strikes": 0}
    numbers = range(window.LINES_BEHIND)
    Lane.objects.bulk_create(Lane(f"ep_{n}", line=line.format(n), **fields) for n in numbers)
    api.post(ROUTE, BODY)
    steps()
    assert reached() == ([] if waits else EVERYONE)


@pytest.mark.parametrize("they_hang", [False, True])
def test_it_adds_more_as_its_requests_end_or_turn_out_to_hang(api, monkeypatch, they_hang):
    monkeypatch.setattr(window, "PER_WORKER", 2)
    monkeypatch.setattr(window, "COUNTED_FOR", timedelta(hours=1))
    api.post(ROUTE, BODY)
    steps()
    in_flight = run_cycle()
    steps()
    assert (reached(), len(in_flight)) == (["a"], 2)
    if they_hang:
        monkeypatch.setattr(window, "COUNTED_FOR", timedelta(0))
    else:
        run_cycle(list(map(answered, in_flight)))
    steps()
    assert reached() == ["a", "b"]


def confirmation(page):
    hidden = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page.text)
    return {name: unescape(value) for name, value in hidden}


def test_the_admin_shows_the_reach_and_starts_it_once(api, operator, to, audience):
    Endpoint.objects.get(id=audience[-1]).disable()
    path, data = to("job", action="broadcast"), '{"n": 1,\r\n "text": "<b>\\"hi\\"</b>"}'
    preview = operator.post(path, {"event_type": "news", "data": data})
    assert re.search(r"Organizations5 With an endpoint for it 1 .* Deliveries2", text(preview))
    assert not Job.objects.exists()
    first, second = (operator.post(path, confirmation(preview)) for _ in range(2))
    job = Job.objects.get()
    assert first.url == second.url == to("job", job.id)
    finish(api, {"id": job.id})
    assert "Organizations reached5 of 5" in text(operator.get(first.url))
    assert "5 of 5 organizations" in text(operator.get(to("job")))
    assert json.loads(Event.objects.get(organization="a").data) == json.loads(data)


def test_the_admin_says_when_it_has_not_looked_at_every_organization(operator, to, monkeypatch):
    monkeypatch.setattr(broadcasts, "PREVIEW_SECONDS", 0)
    monkeypatch.setattr(broadcasts, "PREVIEWED_AT_ONCE", 2)
    page = operator.post(to("job", action="broadcast"), {"event_type": "news", "data": "{}"})
    assert re.search(r"2 of the first 2 .* DeliveriesAt least 3", text(page))


def test_the_admin_names_what_is_wrong_and_needs_its_own_permission(staff, to):
    path, allowed = to("job", action="broadcast"), staff("broadcast_job")
    for data, cause in {"{n: 1}": "Not valid JSON", "[]": "object", "null": "null"}.items():
        page = allowed.post(path, {"event_type": "news", "data": data, "idempotency_key": "k"})
        assert cause in page.context["form"].errors["data"][0]
    assert staff("add_job").get(path).status_code == 403
    assert not Job.objects.exists()


def test_the_manuals_examples_work(api):
    [shell], [python] = manual.blocks(PAGE, "sh"), manual.blocks(PAGE, "python")
    manual.call_with(api, re.sub(r" -H '.*?'", "", shell))
    exec(python, {})
    for job in api.all("jobs"):
        finish(api, job)
    assert Counter(reached()) == dict.fromkeys(EVERYONE, 2)
