"""A worker's transactions when many endpoints stop responding. Nothing is sent."""

from datetime import UTC, datetime, timedelta

import pytest
from django.db.models import F

from deliveries.models import Delivery, DisableEmail, Lane, Outage
from deliveries.outages import detection, silence
from deliveries.outages.silence import OWN_FAULTS
from deliveries.outbound import Reply
from tests.support.cycles import answered, run_cycle
from webhooks.models import Endpoint, Event, Health, Profile


@pytest.fixture(autouse=True)
def strict(api, monkeypatch):
    """One delivery that runs out of retries disables an endpoint."""
    Profile.objects.update(disable_after=1, updated_at=datetime.now(UTC))
    monkeypatch.setattr(detection, "_rested_at", 0)


def customers(api, count):
    made = [api.new_organization(email="ops@customer.test") for _ in range(count)]
    for n, customer in enumerate(made):
        customer.endpoint(f"https://host{n}.test/")
    attempt(made, 200)
    return made


def attempt(owners, status, retry_in=None):
    """Publish to each, and record every due delivery's last attempt. None is a timeout."""
    for owner in owners:
        owner.publish()
    outcomes = [answered(claim, status, retry_in) for claim in run_cycle()]
    for _, sent in outcomes:
        if status is None:
            sent.reply = Reply(error="timeout", detail="No response.")
        elif status != 200:
            sent.reply.detail = f"HTTP {status}"
    assert run_cycle(outcomes) == []


def make_retries_due():
    past = datetime.now(UTC) - timedelta(seconds=1)
    Delivery.objects.pending().update(next_attempt_at=past)
    Lane.objects.update(head_at=past, due_at=past, cool_until=None)


def disabled():
    return Endpoint.objects.filter(enabled=False).count()


def test_when_most_fail_together_nobody_is_disabled_and_no_retry_is_used(api):
    api.post("endpoints", {"url": "https://ops.test/", "organization": "system"})
    Endpoint.objects.filter(organization="system").update(enabled=False)
    everyone = customers(api, 4)
    attempt(everyone, None)
    for _ in range(3):
        make_retries_due()
        attempt([], None, retry_in=3600)
        detection.judge()
    waiting = Delivery.objects.pending().values_list("attempt_count", "retries_used")
    assert list(waiting) == [(4, 0)] * 4
    assert not Delivery.objects.filter(next_attempt_at__gt=F("created_at") + timedelta(0, 60))
    assert (disabled(), DisableEmail.objects.count()) == (1, 0)
    assert not api.call("GET", "/readyz").json()["sending"]["ok"]
    assert 'tenterhook_outage{kind="widespread"} 1' in api.call("GET", "/metrics").text

    make_retries_due()
    attempt([], 200)
    detection.judge()
    assert api.call("GET", "/readyz").json()["sending"]["ok"]
    news = Event.objects.filter(event_type__name__startswith="system.outage").order_by("id")
    assert [event.type for event in news] == ["system.outage.started", "system.outage.ended"]


def test_a_minority_that_fails_is_disabled_as_usual(api):
    everyone = customers(api, 7)
    attempt(everyone[:3], None)
    assert (disabled(), Outage.objects.count()) == (3, 0)


def age(owners, **ago):
    past = {name: datetime.now(UTC) - timedelta(seconds=seconds) for name, seconds in ago.items()}
    Health.objects.filter(endpoint__organization__in=[o.organization for o in owners]).update(
        **past
    )


def with_more_endpoints(owner, count):
    for n in range(count):
        owner.endpoint(f"https://more{n}.test/")
    attempt([owner], 200)


def test_one_customers_long_dead_endpoints_do_not_hide_an_outage(api):
    dead, *others = customers(api, 12)
    with_more_endpoints(dead, 8)
    attempt([dead], None, retry_in=3600)
    age([dead], failing_since=3 * 3600)
    age(others, last_success_at=1800)
    attempt(others[:5], None)
    assert (disabled(), Outage.objects.count()) == (0, 1)


def test_one_customer_cannot_make_a_crowd_with_a_few_that_died_earlier(api):
    loud, *others = customers(api, 11)
    with_more_endpoints(loud, 8)
    age(others, last_success_at=30)
    attempt(others[:4], None, retry_in=3600)
    age(others[:4], failing_since=3600)
    attempt([loud], None)
    assert (disabled(), Outage.objects.count()) == (9, 0)


def test_a_success_just_before_an_outage_votes_against_it_only_at_first(api):
    everyone = customers(api, 11)
    attempt(everyone[:5], None, retry_in=3600)
    age(everyone, last_success_at=1)
    age(everyone[:5], failing_since=0)
    detection.judge()
    assert not Outage.objects.exists()
    age(everyone, last_success_at=21)
    age(everyone[:5], failing_since=20)
    detection.judge()
    assert Outage.objects.exists()


def test_error_responses_are_no_sign_of_an_outage(api):
    attempt(customers(api, 4), 503)
    detection.judge()
    assert (disabled(), Outage.objects.count()) == (4, 0)


def test_behind_a_proxy_its_errors_for_plain_http_are_a_sign(api, settings):
    settings.WEBHOOKS_PROXY = "http://proxy.test:3128"
    everyone = customers(api, 3)
    for endpoint in Endpoint.objects.all():
        Endpoint.objects.filter(id=endpoint.id).update(url=endpoint.url.replace("https", "http"))
    attempt(everyone, 502)
    detection.judge()
    assert (disabled(), Outage.objects.ongoing().count()) == (0, 1)


def test_one_customer_cannot_bring_it_about_even_while_the_others_are_idle(api):
    api.new_organization()
    loud = api.new_organization()
    for n in range(12):
        loud.endpoint(f"https://own{n}.test/")
    attempt([loud], 200)
    attempt([loud], None)
    assert (disabled(), Outage.objects.count()) == (12, 0)


@pytest.mark.parametrize(("hosts", "is_outage"), [(4, True), (1, False)])
def test_a_single_organization_is_judged_across_hosts(api, hosts, is_outage):
    for n in range(4):
        api.endpoint(f"https://host{n % hosts}.test:{8000 + n}/")
    attempt([api], 200)
    attempt([api], None)
    assert (Outage.objects.exists(), disabled()) == (is_outage, 0 if is_outage else 4)


def test_endpoints_that_never_worked_or_have_long_been_failing_are_no_crowd(api):
    everyone = customers(api, 6)
    ids = list(Endpoint.objects.order_by("id").values_list("id", flat=True))
    Health.objects.filter(endpoint__in=ids[:3]).update(last_success_at=None)
    Health.objects.filter(endpoint__in=ids[3:]).update(
        failing_since=datetime.now(UTC) - timedelta(days=1)
    )
    attempt(everyone, None)
    assert (disabled(), Outage.objects.count()) == (6, 0)


def test_an_endpoint_that_fails_by_itself_is_disabled_once_the_outage_ends(api):
    broken, gone, *others = customers(api, 6)
    attempt(others, None)
    attempt([broken], 500)
    attempt([gone], 410)
    assert [e.organization_id for e in Endpoint.objects.filter(enabled=False)] == [
        gone.organization
    ]
    Delivery.objects.pending().exclude(organization=broken.organization).delete()
    attempt(others, 200)
    detection.judge()
    Outage.objects.update(ended_at=F("ended_at") - timedelta(seconds=5))
    make_retries_due()
    attempt([], 500)
    assert disabled() == 2


def test_it_is_bounded_in_time_and_the_same_endpoints_cannot_start_another(api):
    attempt(customers(api, 3), None)
    Outage.objects.update(started_at=F("started_at") - timedelta(hours=6))
    detection.judge()
    detection.judge()
    assert list(Outage.objects.values_list("timed_out", flat=True)) == [True]
    Outage.objects.update(ended_at=F("ended_at") - timedelta(seconds=5))
    Health.objects.update(last_success_at=F("last_success_at") - timedelta(seconds=10))
    make_retries_due()
    attempt([], None)
    assert (disabled(), Outage.objects.count()) == (3, 1)


@pytest.mark.parametrize("proxy", ["", "http://proxy.test:3128"])
@pytest.mark.parametrize("scheme", ["http", "https"])
def test_an_attempt_and_its_stored_error_are_judged_alike(api, settings, proxy, scheme):
    api.endpoint(f"{scheme}://receiver.test/")
    settings.WEBHOOKS_PROXY = proxy
    replies = [Reply(status, "status", f"HTTP {status}") for status in (403, 500, 502)]
    replies += [Reply(None, *text.split(": ", 1)) for text in ("timeout: Late.", *OWN_FAULTS)]
    Profile.objects.update(disable_after=100, updated_at=datetime.now(UTC))
    for reply in replies:
        Lane.objects.update(cool_until=None)
        api.publish()
        claim, sent = outcome = answered(*run_cycle(), reply.status_code)
        sent.reply = reply
        run_cycle([outcome])
        assert Health.objects.filter(silence.in_health()).exists() == silence.is_silence(
            claim, sent
        )


@pytest.mark.parametrize(
    ("silent", "is_outage"), [((0, 1, 2, 4, 5, 6, 8), True), ((0, 2, 4, 7, 10), False)]
)
@pytest.mark.parametrize("is_one_organization", [False, True])
def test_a_large_crowd_is_judged_by_a_sample(
    api, monkeypatch, is_one_organization, silent, is_outage
):
    monkeypatch.setattr(detection, "PAGE", 5)
    owners = [api if is_one_organization else api.new_organization() for _ in range(11)]
    owners.sort(key=lambda owner: owner.organization)
    now = datetime.now(UTC)
    for n, owner in enumerate(owners):
        health = Health(owner.endpoint(f"https://host{n:02}.test/a")["id"], last_success_at=now)
        if n in silent:
            health.failing_since, health.last_error = now, "timeout: No response."
        health.save()
    detection.judge()
    assert Outage.objects.exists() == is_outage
