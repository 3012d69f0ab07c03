import pytest
from standardwebhooks import Webhook

from deliveries.destinations.polling import keys, leases, polls, taking, waiting
from deliveries.models import Attempt, Delivery
from tests.support.cycles import run_cycle
from tests.support.metrics import scrape
from tests.support.polling import Consumer, end_leases, event_ids
from tests.support.routes import ROUTES, without_a_worker
from webhooks.models import AuditEntry


def published(api, count):
    return [event["id"] for event in api.publish_many(count)]


def test_a_poll_gives_signed_requests_oldest_first_and_the_log_has_them(api):
    consumer = Consumer(api, events=["webhook_test"], filter={"n": {"$lt": 3}})
    ids = published(api, 5)
    api.publish(type="secret_create")
    audited = AuditEntry.objects.count()

    first = consumer.poll(limit=2)
    rest = consumer.poll(first)
    assert event_ids(first + rest) == ids[:3]
    assert first[0].keys() == {"id", "headers", "body"}
    verified = Webhook(consumer.endpoint["secret"]).verify(first[1]["body"], first[1]["headers"])
    assert verified["data"] == {"n": 1}
    assert [d["status"] for d in api.deliveries()] == ["succeeded", "succeeded", "pending"]

    assert consumer.poll(first + rest) == []
    [attempt] = api.get(f"deliveries/{first[0]['id']}")["attempts"]
    assert attempt["request_headers"] == first[0]["headers"]
    assert Delivery.objects.get(id=first[0]["id"]).body == first[0]["body"]
    stats = api.get(f"endpoints/{consumer.id}/stats")
    assert stats["last_polled_at"] and not stats["awaiting_poll"]
    assert api.get(f"endpoints/{consumer.id}")["last_success_at"]
    assert AuditEntry.objects.count() == audited


def test_what_is_not_acknowledged_returns_first_with_the_same_bytes(api, monkeypatch):
    monkeypatch.setattr(leases, "MOST_LOGGED", 1)
    consumer = Consumer(api)
    published(api, 2)
    [first] = consumer.poll(limit=1)
    api.patch(f"endpoints/{consumer.id}", {"profile": "hex"})
    for _ in range(2):
        end_leases()
        [again] = consumer.poll(limit=1)
        assert (again["id"], again["body"]) == (first["id"], first["body"])
    assert api.deliveries()[0]["retrying"]
    end_leases()
    consumer.poll([again], limit=0)  # Late, but before anyone took it again.
    assert list(Attempt.objects.values_list("number", "error")) == [(1, "timeout"), (3, "")]
    assert api.get(f"endpoints/{consumer.id}")["health"] == "healthy"


def test_a_late_acknowledgement_counts_for_what_no_other_poll_has_taken(api):
    consumer, ids = Consumer(api), published(api, 3)
    slow = consumer.poll()
    end_leases()
    assert event_ids(consumer.poll(limit=1)) == ids[:1]
    assert waiting.ready([consumer.id]) == [consumer.id]
    assert consumer.poll(slow[1:]) == waiting.ready([consumer.id]) == []
    logged = [(d["status"], d["attempt_count"]) for d in api.deliveries()]
    assert logged == [("pending", 1), ("succeeded", 1), ("succeeded", 1)]


def test_an_ordered_endpoint_gives_no_more_while_any_is_leased(api):
    consumer, ids = Consumer(api, ordered=True), published(api, 5)
    a, _ = consumer.poll(limit=2)
    assert consumer.poll([a]) == waiting.ready([consumer.id]) == []
    end_leases()
    assert waiting.ready([consumer.id]) == [consumer.id]
    [b] = consumer.poll(limit=1)
    assert event_ids([b]) == ids[1:2]
    api.post(f"deliveries/{b['id']}/skip")
    assert event_ids(consumer.poll()) == ids[2:]


def test_a_consumer_acknowledges_only_its_own_leases_by_number(api):
    poller = keys.find(Consumer(api).id)._replace(has_pending=True)
    published(api, 4)
    pages = [polls.poll(poller, consumer=name, limit=2).results for name in "ab"]
    assert [each.number for page in pages for each in page] == [1, 2, 3, 4]
    polls.poll(poller, consumer="b", through=3, limit=0)
    assert [d["status"] == "succeeded" for d in api.deliveries()] == [False, False, True, False]


def test_the_key_can_only_poll_its_endpoint_until_it_is_rotated(api):
    consumer, other = Consumer(api), Consumer(api.new_organization())
    api.publish()
    results = consumer.poll()
    assert other.poll(results) == []
    assert api.deliveries()[0]["status"] == "pending"
    assert other.api.refusal("POST", consumer.path, status=404)
    for caller in (api, api.with_key(None)):
        assert "polling key" in caller.refusal("POST", consumer.path, status=401)["detail"]
    path = f"endpoints/{consumer.id}"
    assert consumer.key not in str(api.get(path))

    new = api.with_key(api.as_customer().post(f"{path}/rotate-polling-key")["polling_key"])
    assert consumer.refusal(401) and new.post(consumer.path) == {"results": []}
    api.delete(path)
    assert new.refusal("POST", consumer.path, status=401)
    pushed = api.endpoint("https://example.com/")
    assert api.refusal("POST", f"endpoints/{pushed['id']}/rotate-polling-key", status=409)


@pytest.mark.slow
def test_no_other_route_takes_a_polling_key(api):
    consumer = Consumer(api)
    calls = (consumer.api.call(method, r.replace("ID", consumer.id), {}) for method, r in ROUTES)
    assert {response.status_code for response in calls} == {401}


def test_wrong_input_and_what_cannot_work_are_refused_by_name(api):
    consumer = Consumer(api)
    wrong = {"limit": 1001, "wait_seconds": 61, "lease_seconds": 0, "acknowledge": "x", "ack": []}
    for name, value in [*wrong.items(), ("wait_seconds", "nan"), ("acknowledge", ["msg_1"])]:
        assert consumer.refusal(400, **{name: value})["attr"].startswith(name)
    assert "body" in consumer.api.refusal("POST", f"{consumer.path}?limit=1")["detail"]
    lacking = {"rate_limit": 1, "timeout_seconds": 5, "retry_schedule": [], "headers": {"A": "b"}}
    for name, value in lacking.items():
        assert api.refusal("PATCH", f"endpoints/{consumer.id}", {name: value})["attr"] == name
    assert api.refusal("POST", "endpoints", {"kind": "polling", "url": "https://a.test/"})
    assert api.as_customer().refusal("POST", "endpoints", {"kind": "polling"})["code"] == "withheld"


@pytest.mark.slow
def test_a_script_is_refused(api):
    fields = {"kind": "polling", "transformation": "function handler(w) { return w; }"}
    assert api.refusal("POST", "endpoints", fields)["attr"] == "transformation"


def test_the_quota_is_charged_once_when_a_message_is_first_polled(api):
    api.post("plans", {"name": "small", "daily_deliveries": 3})
    owner = api.new_organization(plan="small")
    consumer, ids = Consumer(owner), published(owner, 6)
    taken = consumer.poll(limit=2) + consumer.poll(limit=2)
    assert event_ids(taken) == ids[:3]
    assert [d["reason"] for d in owner.deliveries()] == [None] * 3 + ["quota"] * 3
    end_leases()
    assert event_ids(consumer.poll()) == ids[:3]
    assert api.get(f"organizations/{owner.organization}/usage")["deliveries_today"] == 3


def test_one_poll_and_one_organization_are_bounded(api, monkeypatch, settings):
    monkeypatch.setattr(taking, "MOST_BYTES", 10)
    monkeypatch.setattr(taking, "MOST_LEASED", 3)
    settings.WEBHOOKS_ORGANIZATION_POLLS_PER_MINUTE = 4
    consumer, other = Consumer(api), Consumer(api.new_organization())
    published(api, 9)
    first, second = consumer.poll(), consumer.poll()
    assert (len(first), len(second)) == (2, 1)
    assert "not acknowledged" in consumer.refusal(409)["detail"]
    assert consumer.poll(first)
    assert consumer.refusal(429) and other.poll() == []


def test_workers_leave_the_queue_alone_and_it_is_no_backlog(api, client, monkeypatch):
    without_a_worker(client, monkeypatch)
    consumer, path = Consumer(api, ordered=True), "endpoints/{}/{}"
    published(api, 2)
    assert "next poll" in api.refusal("POST", path.format(consumer.id, "test"), {}, 409)["detail"]
    api.post(f"deliveries/{api.deliveries()[0]['id']}/retry")
    names = ("backlog", "backlog_age_seconds", "unserved_seconds", "awaiting_poll")
    for _ in range(2):
        metrics = scrape(api)
        assert [metrics[f"tenterhook_{name}",] for name in names] == [0, 0, 0, 3]
        assert run_cycle() == []
    assert len(consumer.poll()) == 3


def test_pausing_disabling_and_replaying(api):
    consumer, ids = Consumer(api), published(api, 3)
    path, held = f"endpoints/{consumer.id}", consumer.poll(limit=1)
    api.post(f"{path}/pause")
    assert consumer.poll() == waiting.ready([consumer.id]) == []
    api.post(f"{path}/resume")
    api.post(f"{path}/disable")
    assert run_cycle() == []
    assert {d["reason"] for d in api.deliveries()} == {"disabled"}
    assert "disabled" in consumer.refusal(409, acknowledge=[held[0]["id"]])["detail"]
    assert api.deliveries()[0]["status"] == "succeeded"

    ids += published(api, 1)
    api.post(f"{path}/enable")
    api.post(f"{path}/replay", {"since": "2020-01-01T00:00:00Z"})
    assert run_cycle() == []
    assert event_ids(consumer.poll()) == ids[1:]


def test_an_erased_event_is_not_polled_and_its_acknowledgement_is_ignored(api):
    consumer, ids = Consumer(api, ordered=True), published(api, 3)
    held = consumer.poll(limit=1)
    for id in ids[:2]:
        api.delete(f"events/{id}")
    assert event_ids(consumer.poll()) == ids[2:]
    assert consumer.poll(held) == []
    assert not Delivery.objects.filter(status="succeeded")


def test_in_another_server_one_poll_may_wait_if_there_are_threads(api, client, monkeypatch):
    consumer, asked = Consumer(api), {"wait_seconds": 60}
    assert consumer.api.call("POST", consumer.path, asked).headers["Retry-After"] == "1"
    client.defaults["wsgi.multithread"], others = True, []

    def meanwhile(seconds):
        others.append(consumer.api.call("POST", consumer.path, asked).headers["Retry-After"])
        return api.publish()

    monkeypatch.setattr(polls.turns, "pause", meanwhile)
    assert len(consumer.poll(**asked)) == 1
    assert others == ["1"]
