"""A replay that is too long for its request, and how organizations' jobs take turns."""

from datetime import UTC, datetime
from importlib import import_module

import pytest

from deliveries.actions import replays
from deliveries.jobs import replaying, running
from deliveries.models import Job, Lane
from tests.support import portal
from tests.support.jobs import deliver_all, finish, steps
from tests.support.pages import settle, text
from webhooks import ids
from webhooks.events import scheduling
from webhooks.models import Endpoint, Event

URL = "https://receiver.test/"
EVERYTHING = {"since": "2020-01-01T00:00:00Z", "include_unsent": True}


@pytest.fixture(autouse=True)
def no_time(monkeypatch):
    """A request, and a step, get through one moment."""
    monkeypatch.setattr(replaying, "REQUEST_SECONDS", -1)
    monkeypatch.setattr(replays, "PART_SECONDS", -1)
    monkeypatch.setattr(replays, "FEWEST_READ", 0)


def with_a_past(api, **fields):
    owner = api.new_organization()
    owner.publish()
    owner.publish()
    return owner, owner.endpoint(URL, **fields)["id"]


@pytest.mark.parametrize("include_unsent", [True, False])
def test_a_job_sends_the_rest_in_order_and_once(api, include_unsent):
    scheduled = api.publish(deliver_at="2100-01-01T00:00:00Z")
    unsent = api.publish_many(20)
    path = f"endpoints/{api.endpoint(URL)['id']}"
    settle(first := api.publish())
    settle(api.publish(), "succeeded")
    api.post(f"{path}/disable")
    missed = api.publish_many(20)
    Event.objects.filter(status="scheduled").update(deliver_at=ids.EPOCH)
    scheduling.release_due()
    api.post(f"{path}/enable")
    settle(last := api.publish())
    wanted = [e["id"] for e in (*unsent * include_unsent, first, *missed, scheduled, last)]

    started = api.post(f"{path}/replay", EVERYTHING | {"include_unsent": include_unsent})
    sent = deliver_all()
    assert started["queued"] == len(sent) < len(wanted)
    job, rest = finish(api, {"id": started["job"]})
    assert [event for _, event in sent + rest] == wanted
    assert job["queued"] == job["total"] == len(rest)


def test_a_request_also_stops_among_events_that_it_does_not_want(api):
    owner, id = with_a_past(api, filter={"n": 2})
    started = owner.post(f"endpoints/{id}/replay", EVERYTHING)
    assert (started["queued"], finish(api, {"id": started["job"]})[1]) == (0, [])


def test_the_second_releases_workers_never_find_it_due(api):
    owner, id = with_a_past(api)
    owner.post(f"endpoints/{id}/replay", EVERYTHING)
    for _ in range(2):
        assert not Job.objects.filter(due_at__lte=datetime.now(UTC)).exists()
        assert running.step()


def test_an_organization_sees_its_own_replays_and_may_have_only_so_many(api, settings):
    settings.WEBHOOKS_ORGANIZATION_JOBS = 1
    owner, id = with_a_past(api)
    customer, path = owner.as_customer(), f"endpoints/{id}/replay"
    api.post("recover", {"since": EVERYTHING["since"], "organization": owner.organization})
    job = customer.post(path, EVERYTHING)["job"]
    assert [each["id"] for each in customer.all("jobs")] == [job]
    assert api.new_organization().as_customer().all("jobs") == []

    refused = customer.call("POST", path, EVERYTHING)
    assert (refused.status_code, refused["Retry-After"]) == (429, "10")
    assert "unfinished replays" in refused.text
    client, page = portal.logged_in(owner), portal.to("endpoint", id, "replay")
    form = {"since": "2020-01-01T00:00", "include_unsent": "on"}
    assert "unfinished replays" in text(client.post(page, form))
    for each in (job, owner.post(path, EVERYTHING)["job"]):
        customer.post(f"jobs/{each}/cancel")
    assert "The rest follow in the background" in text(client.post(page, form, follow=True))


def start(endpoint_id):
    return replaying.start(Endpoint.objects.get(id=endpoint_id), ids.EPOCH, unsent=True)


def test_one_organizations_many_jobs_share_one_turn(api):
    (_, many), (_, one) = with_a_past(api), with_a_past(api)
    *_, last = [start(id) for id in [many] * 5 + [one]]
    for _ in range(2):
        running.step()
    last.refresh_from_db()
    assert last.cursor


def test_a_job_waits_for_its_own_organizations_backlog_and_no_others(api):
    (_, behind), (_, other) = with_a_past(api), with_a_past(api)
    Lane.objects.create(endpoint_id=behind, due_at=ids.EPOCH, width=4, in_flight=0, strikes=0)
    jobs = [start(behind), start(other)]
    steps()
    assert [api.get(f"jobs/{job.id}")["queued"] for job in jobs] == [0, 2]


def test_an_ordered_endpoints_replay_is_queued_whole_so_that_no_new_event_overtakes_it(api):
    owner, id = with_a_past(api, ordered=True)
    assert owner.post(f"endpoints/{id}/replay", EVERYTHING) == {"queued": 2}


@pytest.mark.parametrize("module", ["deliveries.resending", "deliveries.actions.replays"])
def test_the_released_function_still_queues_everything_and_returns_a_number(api, module):
    _, id = with_a_past(api)
    replay = import_module(module).replay
    assert replay(Endpoint.objects.get(id=id), ids.EPOCH, include_unsent=True) == 2
    assert not Job.objects.exists()
