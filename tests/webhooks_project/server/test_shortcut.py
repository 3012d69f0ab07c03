"""`POST events` through the real web server, where a known caller takes the short path."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from tests.support.waiting import wait_for
from webhooks import publish, sql
from webhooks.models import Event


@pytest.fixture
def known(live):
    """A client whose first request is behind it. The stack has one web process."""
    live.publish()
    return live


def the_long_way(api, body, **options):
    return api.call("POST", "events?whole-path", body, **options)


def seen(response):
    headers = {name: value for name, value in response.headers.items() if name != "Date"}
    return response.status_code, headers, response.content


def test_both_paths_give_the_same_status_headers_and_bytes(known):
    endpoint = known.endpoint("https://receiver.test/", events=[])["id"]
    later = {"deliver_at": "2100-01-01T00:00:00Z", "endpoint_ids": [endpoint]}
    bodies = [
        known.event({"é": 1.10}, idempotency_key="a"),
        known.event(idempotency_key="b", **later),
        known.event({"other": "content"}, idempotency_key="a"),
        known.event(type="webhook_tets"),
        known.event({}, "member.joined"),
        known.event(endpoint_ids=["ep_nobody"]),
        known.event() | {"organization": "system"},
        known.event() | {"date": 1},
        json.dumps(known.event(idempotency_key="c")).encode("utf-16"),
        b'{"type": ',
        b"",
    ]
    short = [seen(known.call("POST", "events", body)) for body in bodies]
    assert short == [seen(the_long_way(known, body)) for body in bodies]
    assert [status for status, *_ in short] == [
        202,
        202,
        409,
        400,
        400,
        400,
        400,
        400,
        202,
        400,
        400,
    ]


def test_the_idempotency_key_header_works_on_both_paths(known):
    keyed = {"headers": {"Idempotency-Key": "from-the-header"}}
    first = known.post("events", known.event(), **keyed)
    assert the_long_way(known, known.event(), **keyed).json() == first
    assert first["idempotency_key"] == "from-the-header"


def test_concurrent_events_share_transactions_and_each_keeps_its_own_outcome(known, receiver):
    hook = receiver.hook()
    known.endpoint(hook)
    known.publish({"n": -1}, idempotency_key="taken")
    kinds = [
        (202, lambda n: known.event({"n": n})),
        (202, lambda n: known.event({"n": n}, idempotency_key=f"own-{n}")),
        (202, lambda n: known.event({"n": -2}, idempotency_key="repeated")),
        (409, lambda n: known.event({"n": n}, idempotency_key="taken")),
        (400, lambda n: known.event({"n": n}, "nothing.known")),
    ]

    def post(n):
        response = known.call("POST", "events", kinds[n % 5][1](n))
        if response.status_code == 202:  # Another connection sees it, so it is committed.
            assert known.get(f"events/{response.json()['id']}")
        return response.status_code

    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(post, range(300))) == [kinds[n % 5][0] for n in range(300)]
    known.settled()
    expected = [-2, -1, *(n for n in range(300) if n % 5 < 2)]
    assert sorted(arrival.data["n"] for arrival in hook.arrivals) == expected
    # The events of one transaction have one time.
    times = Event.objects.filter(organization=known.organization).values_list("created_at")
    assert len(set(times)) < len(times)


def test_a_revoked_key_stops_at_once(live):
    made = live.post("api-keys", {"name": "short-lived"})
    caller = live.with_key(made["key"])
    caller.publish(), caller.publish()
    live.delete(f"api-keys/{made['id']}")
    assert [caller.call("POST", "events", caller.event()).status_code for _ in "12"] == [401, 401]
    assert Event.objects.filter(organization=live.organization).count() == 2


def test_a_known_key_gains_nothing_for_another_host_or_a_customer(known):
    assert (
        known.refusal("POST", "events", known.event(), headers={"Host": "x.test"})["code"]
        == "bad_host"
    )
    customer = known.as_customer()
    assert [customer.call("POST", "events", known.event()).status_code for _ in "12"] == [403, 403]


def test_a_change_of_subscriptions_or_catalog_applies_to_the_very_next_publish(known, receiver):
    name = f"type.{known.organization}"
    known.post("event-types", {"name": name})
    path = f"endpoints/{known.endpoint(receiver.hook(), events=[])['id']}"
    for events, count in [([], 0), ([name], 1), (["member.*"], 0), (["type.*"], 1), (["*"], 1)]:
        known.patch(path, {"events": events})
        assert len(known.deliveries(event=known.publish(type=name)["id"])) == count
    known.patch(f"event-types/{name}", {"archived": True})
    assert known.refusal("POST", "events", known.event(type=name))["code"] == "archived"


@pytest.mark.postgresql
def test_a_request_that_waits_for_an_open_transaction_holds_up_no_other(known):
    blocked = "SELECT 1 FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))"
    with ThreadPoolExecutor(9) as pool:
        with transaction.atomic():
            first = publish(
                "webhook_test", {"n": 1}, organization=known.organization, idempotency_key="held"
            )
            waiting = pool.submit(known.publish, idempotency_key="held")
            wait_for(lambda: sql.execute(blocked))
            assert len({event["id"] for event in pool.map(known.publish, range(40))}) == 40
            assert not waiting.done()
        assert waiting.result(30)["id"] == first.id


@pytest.mark.postgresql
def test_a_connection_that_the_database_has_closed_costs_no_request(lent_stack):
    api = lent_stack.up(workers=0, beat=False).api
    api.publish(), api.publish()
    others = "datname = current_database() AND pid <> pg_backend_pid()"
    sql.execute(f"SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE {others}")
    api.publish(), api.publish()
    assert Event.objects.count() == 4


@pytest.mark.postgresql
def test_a_commit_whose_outcome_is_unknown_is_a_503_and_is_not_repeated(lent_stack):
    api = lent_stack.up(workers=0, beat=False).api
    api.publish()
    with connection.cursor() as cursor:
        cursor.execute("""
            CREATE SEQUENCE commits;
            CREATE FUNCTION die() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                PERFORM nextval('commits'), pg_terminate_backend(pg_backend_pid()), pg_sleep(30);
            END $$;
            CREATE CONSTRAINT TRIGGER die AFTER INSERT ON webhooks_event INITIALLY DEFERRED
            FOR EACH ROW EXECUTE FUNCTION die()
        """)
    short = seen(api.call("POST", "events", api.event()))
    assert (short[0], sql.execute("SELECT last_value FROM commits")) == (503, [(1,)])
    assert short == seen(the_long_way(api, api.event()))


def test_an_operators_own_middleware_sees_every_request(new_stack):
    stack = new_stack(DJANGO_SETTINGS_MODULE="own")
    (stack.folder / "own.py").write_text("""
from webhooks_project.settings import *
MIDDLEWARE.append("own.noting")
def noting(get_response):
    return lambda request: print("noted", request.path) or get_response(request)
""")
    api = stack.up(workers=0, beat=False).api
    api.publish(), api.publish(), api.publish()
    assert stack.web.output.count("noted /api/v1/events") == 3


def test_the_short_path_works_under_a_prefix_however_a_request_comes(new_stack):
    stack = new_stack(WEBHOOKS_PUBLIC_URL="https://acme.test/hooks", ALLOWED_HOSTS="my_web")
    api = stack.up(workers=0, beat=False).api
    proxied = {"Host": "upstream", "Forwarded": "host=acme.test;proto=https"}
    for prefix, headers in [("/hooks", proxied), ("", proxied), ("", {"Host": "my_web:8000"})]:

        def post(_, prefix=prefix, headers=headers):
            response = api.call("POST", f"{prefix}/api/v1/events", api.event(), headers)
            assert response.status_code == 202
            assert ("Strict-Transport-Security" in response.headers) == (headers is proxied)
            return response.json()["id"]

        def share_a_transaction(post=post):
            with ThreadPoolExecutor(8) as pool:
                events = Event.objects.filter(id__in=list(pool.map(post, range(24))))
            return len(set(events.values_list("created_at"))) < 12

        wait_for(share_a_transaction)
    forged = proxied | {"Forwarded": "host=forged.test;proto=https"}
    assert api.refusal("POST", "events", api.event(), headers=forged)["code"] == "bad_host"
