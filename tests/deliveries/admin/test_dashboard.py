import re
from datetime import UTC, datetime, timedelta
from html import unescape

import pytest

from deliveries.counters.tallies import LATENCY, Counts
from deliveries.models import Delivery, Heartbeat, Notice
from tests.support.browser import MARKUP
from tests.support.cycles import run_cycle
from tests.support.pages import links, settle, text
from webhooks import sql
from webhooks.models import Endpoint, Health, Usage


def test_an_empty_installation_shows_the_first_steps_until_they_are_done(api, operator):
    assert "curl http://testserver/api/v1/events" in text(operator.get("/admin/"))
    api.endpoint("https://receiver.test/")
    assert "Add an endpoint done" in text(operator.get("/admin/"))
    api.publish()
    assert "First steps" not in text(operator.get("/admin/"))


@pytest.mark.parametrize("period", ["hour", "day", "week"])
def test_each_count_leads_to_exactly_its_rows(api, operator, period):
    api.endpoint("https://receiver.test/")
    for status in ("succeeded", "succeeded", "succeeded", "failed"):
        settle(api.publish(), status, duration_ms=1500)
    api.publish_many(2)
    page = operator.get("/admin/", {"period": period})
    assert f"Success rate75% 1 failed in the last {period}" in text(page)
    assert "Response time1.2 s p50 1.5 s at p95" in text(page)
    assert "Backlog2 pending" in text(page)

    bars = re.findall(r'href="([^"]+)" tabindex="-1" aria-label="(\d+) (\w+)', page.text)
    legend = re.findall(r'href="([^"]+)"><i[^>]+></i><b>(\d+)</b> (\w+)', page.text)
    assert sum(int(count) for _, count, _ in bars) == 6
    assert [count for _, count, _ in legend] == ["3", "2", "0", "1"]
    for address, count, status in bars + legend:
        rows = operator.get(unescape(address)).context["page"].rows
        assert [row.status for row in rows] == [status] * int(count)


def test_a_missing_worker_and_work_left_waiting_each_raise_the_alarm(api, operator):
    assert "Deliveries are stalled Redis is not responding. No worker" in text(
        operator.get("/admin/")
    )
    Heartbeat.beat("worker:one")
    Heartbeat.beat("sweep")
    assert "Deliveries may be late Redis is not responding." in text(operator.get("/admin/"))

    api.endpoint("https://receiver.test/")
    api.publish()
    earlier = datetime.now(UTC) - timedelta(minutes=20)
    Delivery.objects.update(next_attempt_at=earlier)
    Notice.objects.update(due_at=earlier)
    page = text(operator.get("/admin/"))
    assert "Deliveries are stalled" in page
    assert "The oldest due delivery has waited 20 min" in page


def test_failing_endpoints_need_attention_and_those_disabled_by_hand_do_not(api, operator, to):
    ids = {name: api.endpoint(f"https://{name}.test/")["id"] for name in ("a", "b", "c", "d")}
    error = "tls: The certificate was refused."
    Health.objects.create(endpoint_id=ids["a"], failing_since=datetime.now(UTC), last_error=error)
    Endpoint.objects.get(id=ids["b"]).disable("gone")
    Endpoint.objects.get(id=ids["c"]).disable()
    page = operator.get("/admin/")
    assert [name for name, id in ids.items() if to("endpoint", id) in links(page)] == ["a", "b"]
    assert "The certificate was refused." in text(page)


def test_organizations_near_their_quota_are_listed_fullest_first(api, operator):
    api.post("plans", {"name": "small", "daily_deliveries": 1000})
    for name, used in (("Calm", 799), ("Near", 800), ("Full", 1000)):
        id = api.new_organization(name=name, plan="small").organization
        Usage.objects.create(organization_id=id, day=datetime.now(UTC).date(), deliveries=used)
    page = text(operator.get("/admin/"))
    assert "Full 1,000 of 1,000 Near 800 of 1,000" in page
    assert "Calm" not in page


@pytest.mark.parametrize("period", ["hour", "week"])
def test_what_fails_most_comes_first_and_leads_to_exactly_its_rows(api, operator, period):
    acme = api.new_organization(name="Acme")
    for owner in (api, acme):
        owner.endpoint("https://receiver.test/")
    for owner, name in ((acme, "secret_create"), (acme, "secret_create"), (api, "webhook_test")):
        settle(owner.publish({}, name))
    settle(acme.publish(), "succeeded")
    test = api.publish()
    Delivery.objects.filter(event=test["id"]).update(trigger="test", status="failed")

    page = operator.get("/admin/", {"period": period})
    assert "fail most secret_create 2 failed webhook_test 1 failed" in text(page)
    assert "fail most Acme 2 failed Default 1 failed".lower() in text(page).lower()
    counts = re.findall(r'href="([^"]+)">(?:<i[^>]+></i><b>)?(\d+)(?:</b>)? failed', page.text)
    assert len(counts) == 5
    for address, count in counts:
        assert len(operator.get(unescape(address)).context["page"].rows) == int(count)


def test_organizations_that_fail_are_named_only_to_those_who_may_view_them(api, staff):
    acme = api.new_organization(name="Acme")
    acme.endpoint("https://receiver.test/")
    settle(acme.publish())
    page = text(staff("view_delivery", views=False).get("/admin/"))
    assert "webhook_test 1 failed" in page
    assert "Acme" not in page


def test_latency_is_charted_for_each_step_that_had_any(api, operator):
    assert text(operator.get("/admin/")).count("Nothing was measured") == 2
    now, counts, writes = datetime.now(UTC), Counts(), sql.Writes()
    for minutes, ms in ((30, 100), (10, 60_000)):
        counts.observed(LATENCY, ms, now - timedelta(minutes=minutes))
    counts.write(writes)
    writes.send()
    page = operator.get("/admin/")
    steps = re.findall(r'href="([^"]+)" tabindex="-1" aria-label="(p50 .*?) from', page.text)
    assert [label for _, label in steps] == ["p50 88 ms and p95 99 ms", "p50 45 s and p95 58 s"]
    times = operator.get(unescape(steps[1][0])).context["finder"].cleaned_data
    assert times["since"] <= now - timedelta(minutes=10) < times["until"]
    heights = re.findall(r"M\S+ ([\d.]+)", re.search(r'is-p50" d="(.*?)"', page.text)[1])
    assert 100 >= float(heights[0]) > float(heights[1]) >= 0


def test_capacity_is_shown_and_its_holders_to_those_who_may_view_them(api, operator, staff, to):
    page = text(operator.get("/admin/"))
    assert "Capacity in use\N{EN DASH} No worker is running" in page
    assert "No request is in flight." in page
    assert ("oldest snapshot" in page) == sql.is_postgresql()

    Heartbeat.beat("worker:one", slots=20)
    small, large = api.new_organization(name="Small"), api.new_organization(name=MARKUP)
    for owner in (small, large, large):
        owner.endpoint("https://receiver.test/")
    small.publish()
    large.publish_many(2)
    run_cycle()
    page = operator.get("/admin/")
    assert "Capacity in use25% 5 of 20 slots" in text(page)
    assert f"capacity {MARKUP} 4 slots for 2 endpoints Small 1 slot for 1 endpoint" in text(page)
    assert to("organization", large.organization) in links(page)
    pending = to("delivery", organization=large.organization, status="pending")
    assert pending in links(page) and len(operator.get(pending).context["page"].rows) == 4

    page = text(staff("view_delivery", views=False).get("/admin/"))
    assert "5 of 20 slots" in page and "Small" not in page
