"""What anonymous requests can cost."""

import gzip
import json
import threading
from datetime import UTC, datetime

import pytest
import time_machine

from deliveries.guide import editions
from webhooks.models import EventType

PATHS = ("/docs/", "/docs/?language=go", "/docs/webhooks.md", "/docs/openapi.json")


@pytest.fixture
def clock():
    with time_machine.travel(datetime(2030, 1, 1, tzinfo=UTC), tick=False) as traveller:
        yield traveller


def test_a_thousand_types_take_three_queries_however_often_they_are_asked_for(
    db, client, clock, example_catalog, django_assert_num_queries
):
    entry = json.loads(example_catalog)[0]
    EventType.objects.bulk_create(EventType(**entry | {"name": f"t.{n}"}) for n in range(1000))
    with django_assert_num_queries(3):
        pages = [client.get("/docs/", {"language": n, "other": n}).text for n in range(5)]
        document = client.get("/docs/openapi.json").json()
    assert len(set(pages)) == 1
    assert pages[0].count('<details class="type"') == len(document["webhooks"]) == 1001


def test_a_change_shows_within_seconds_and_the_examples_are_signed_again_each_minute(
    api, client, clock
):
    def tags():
        return [client.get(path)["ETag"] for path in PATHS]

    first, edition = tags(), editions.current()
    clock.shift(editions.READ_SECONDS)
    assert tags() == first and editions.current() is edition
    clock.shift(editions.SIGNED_SECONDS)
    assert [a == b for a, b in zip(tags(), first, strict=True)] == [False, False, False, True]
    api.patch("event-types/token.used", {"archived": True})
    clock.shift(editions.READ_SECONDS)
    assert not any("token.used" in client.get(path).text for path in PATHS)


def test_browsers_and_proxies_can_keep_it_and_get_it_compressed(api, client, clock):
    plain = client.get("/docs/", headers={"Accept-Encoding": "gzip;q=0"})
    packed = client.get("/docs/", headers={"Accept-Encoding": "br, gzip;q=0.5"})
    assert gzip.decompress(packed.content) == plain.content
    assert (packed["Content-Encoding"], packed["Cache-Control"]) == ("gzip", "public, max-age=60")
    assert client.get("/docs/", headers={"If-None-Match": plain["ETag"]}).status_code == 304


def test_while_one_thread_makes_the_next_copy_the_others_do_not_wait():
    kept, started, may_end = editions.PeriodCache(), threading.Event(), threading.Event()

    def slowly():
        started.set()
        may_end.wait(60)
        return "new"

    kept.get(1, lambda: "old")
    maker = threading.Thread(target=kept.get, args=[2, slowly])
    maker.start()
    started.wait(60)
    meanwhile = kept.get(2, lambda: "made twice")
    may_end.set()
    maker.join()
    assert (meanwhile, kept.get(2, lambda: "made twice")) == ("old", "new")
