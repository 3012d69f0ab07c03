"""Finding rows by their payload, by several statuses and by a time preset."""

from datetime import UTC, datetime, timedelta

import pytest
from django.http import QueryDict

from deliveries.models import Delivery
from deliveries.search.log import LogFinder
from tests.support.pages import links, settle, text
from webhooks import ids
from webhooks.models import Event
from webhooks.search import scans

both = pytest.mark.parametrize("kind", ["event", "delivery"])


def events_on(page):
    return [getattr(row, "event_id", row.id) for row in page.context["page"].rows]


@pytest.fixture(autouse=True)
def endpoint(api):
    return api.endpoint("https://receiver.test/")


@both
def test_what_names_no_row_is_looked_for_in_payloads(api, operator, to, kind, monkeypatch):
    monkeypatch.setattr(scans, "REACH", 2)
    wanted = api.publish({"invoice": "СЧЁТ-7"})["id"]
    api.publish_many(2)
    first = operator.get(to(kind, q="счёт-7"))
    assert "No match among the newer" in text(first) and "Search older" in text(first)
    [older] = [link for link in links(first) if "before=" in link]
    assert events_on(operator.get(to(kind) + older)) == [wanted]


@both
def test_a_key_that_is_also_in_payloads_leads_to_both(api, operator, to, kind):
    keyed, other = api.publish(idempotency_key="inv-7")["id"], api.publish({"of": "inv-7"})["id"]
    page = operator.get(to(kind, q="inv-7"))
    assert events_on(page) == [keyed]
    assert "?search=inv-7" in links(page)
    assert events_on(operator.get(to(kind, search="inv-7"))) == [other]


def test_several_statuses_are_ticked_and_listed_together(api, endpoint, operator, to):
    failed, _, skipped = (settle(api.publish(), s) for s in ("failed", "succeeded", "skipped"))
    page = operator.get(to("delivery", endpoint=endpoint["id"]) + "&status=failed&status=skipped")
    assert events_on(page) == [skipped.event_id, failed.event_id]
    assert page.text.count(" checked>") == 2


def test_test_messages_can_be_hidden(api, operator, to):
    real, test = api.publish()["id"], api.publish()["id"]
    Delivery.objects.filter(event=test).update(trigger="test")
    assert events_on(operator.get(to("delivery", tests="hide"))) == [real]


def test_events_are_filtered_by_a_preset_or_by_exact_times(api, operator, to):
    recent, earlier = api.publish()["id"], datetime.now(UTC) - timedelta(hours=5)
    old = Event.objects.get()
    old.id = ids.event_id_at(earlier)
    old.save()
    between = (earlier + timedelta(hours=1)).isoformat()
    assert events_on(operator.get(to("event", period="hour"))) == [recent]
    assert events_on(operator.get(to("event", period="day"))) == [recent, old.id]
    assert events_on(operator.get(to("event", since=between))) == [recent]
    assert events_on(operator.get(to("event", until=between))) == [old.id]


def test_the_export_and_a_pinned_query_have_the_rows_of_the_page(api, operator, to):
    wanted = [settle(api.publish({"of": "INV-7"}), status) for status in ("failed", "skipped")]
    settle(api.publish({"of": "INV-7"}), "succeeded")
    settle(api.publish({"of": "INV-8"}))
    query = "q=inv-7&status=failed&status=skipped&period=day"
    exported = operator.get(to("delivery", action="export") + f"?{query}").getvalue().decode()
    assert [row for row in Delivery.objects.order_by("id") if str(row.id) in exported] == wanted
    finder = LogFinder(QueryDict(query))
    later = LogFinder(QueryDict(finder.pinned()))
    assert later.is_valid() and "period" not in later.data and later.start == finder.start
    assert list(later.scan().batches()) == [[wanted[1].id, wanted[0].id]]
