"""From publishing to a verified arrival, through real workers."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from itertools import pairwise

import pytest
from django.db import connection, transaction
from standardwebhooks import Webhook

from deliveries.models import Attempt, Delivery, Heartbeat
from tests.support.processes import TENTERHOOK, free_port
from tests.support.receivers import Gate
from tests.support.waiting import wait_for
from webhooks import publish, sql
from webhooks.models import Event


def test_an_event_arrives_signed_and_its_attempt_is_logged(live, receiver):
    hook = receiver.hook((200, {}, b"thanks"))
    endpoint = live.endpoint(hook)
    event = live.publish({"hello": "world"})

    [arrival] = hook.wait()
    payload = Webhook(endpoint["secret"]).verify(arrival.body, arrival.headers)
    assert (arrival.id, payload["data"]) == (event["id"], {"hello": "world"})
    delivery = live.attempted()
    assert (delivery["status"], delivery["next_attempt_at"]) == ("succeeded", None)
    [attempt] = delivery["attempts"]
    assert attempt["succeeded"]
    assert (attempt["status_code"], attempt["response_body"]) == (200, "thanks")
    assert attempt["request_headers"]["webhook-signature"] == arrival.headers["webhook-signature"]


@pytest.mark.slow
def test_5000_events_to_3_endpoints_arrive_exactly_once_from_two_workers(live, receiver):
    hooks = [receiver.hook() for _ in range(3)]
    secrets = [live.endpoint(hook)["secret"] for hook in hooks]
    with ThreadPoolExecutor(4) as pool:
        singles = list(pool.map(lambda n: live.publish({"n": n}), range(1000)))
    published = Counter(event["id"] for event in singles + live.publish_many(4000))

    for hook, secret in zip(hooks, secrets, strict=True):
        for arrival in hook.wait(5000, seconds=180):
            Webhook(secret).verify(arrival.body, arrival.headers)
    ours = Delivery.objects.filter(organization=live.organization)
    wait_for(lambda: not ours.pending().exists())
    assert [Counter(arrival.id for arrival in hook.arrivals) for hook in hooks] == [published] * 3
    senders = Attempt.objects.filter(delivery__in=ours).values_list("worker", flat=True)
    assert len(set(senders)) == 2


def test_retries_follow_the_schedule_with_the_same_id_and_bytes(live, receiver):
    hook = receiver.hook(500, 503, 200)
    secret = live.endpoint(hook, retry_schedule=[1, 2])["secret"]
    live.publish()

    arrivals = hook.wait(3)
    assert len({(arrival.id, arrival.body) for arrival in arrivals}) == 1
    assert len({arrival.headers["webhook-signature"] for arrival in arrivals}) == 3
    for arrival in arrivals:
        Webhook(secret).verify(arrival.body, arrival.headers)
    gaps = [later.at - earlier.at for earlier, later in pairwise(arrivals)]
    assert 0.99 < gaps[0] < 1.6
    assert 1.99 < gaps[1] < 2.6
    assert [a["status_code"] for a in live.attempted(3)["attempts"]] == [500, 503, 200]


def test_a_near_retry_needs_no_sweep(new_stack, receiver):
    api = new_stack(WEBHOOKS_SWEEP_SECONDS=600).up(beat=False).api
    hook = receiver.hook(500, 200)
    api.endpoint(hook, retry_schedule=[1])
    api.publish()
    assert len(hook.wait(2)) == 2


def test_a_retry_due_in_four_hours_waits_in_the_database_and_arrives_once(live, receiver):
    hook = receiver.hook(500, 200)
    live.endpoint(hook, retry_schedule=[4 * 3600])
    live.publish()
    delivery = live.attempted()
    due_at = datetime.fromisoformat(delivery["next_attempt_at"])
    assert abs(due_at.timestamp() - hook.arrivals[0].at - 4 * 3600) < 2

    Delivery.objects.filter(id=delivery["id"]).update(next_attempt_at=due_at - timedelta(hours=4))
    assert live.attempted(2)["status"] == "succeeded"
    later = sql.now() + timedelta(seconds=2)
    wait_for(Heartbeat.objects.filter(name="sweep", seen_at__gt=later).exists)
    assert len(hook.arrivals) == 2


def test_a_delivery_fails_when_its_schedule_runs_out(live, receiver):
    hook = receiver.hook(500)
    live.endpoint(hook, retry_schedule=[0, 0])
    live.publish()
    [delivery] = live.settled()
    assert (delivery["status"], delivery["reason"]) == ("failed", "exhausted")
    assert delivery["attempt_count"] == len(hook.arrivals) == 3


def test_each_kind_of_failure_has_its_own_cause(live, receiver):
    elsewhere, gate = receiver.hook(), Gate()
    urls = {
        receiver.hook((302, {"Location": elsewhere.url}, b"")).url: "status",
        receiver.hook(404).url: "status",
        receiver.hook(gate).url: "timeout",
        f"http://127.0.0.1:{free_port()}/": "connect",
        receiver.hook().url.replace("http:", "https:"): "tls",
    }
    expected = {
        live.endpoint(url, retry_schedule=[], timeout_seconds=1)["id"]: error
        for url, error in urls.items()
    }
    live.publish()
    assert {d["endpoint"]: d["error"] for d in live.settled()} == expected
    assert not elsewhere.arrivals
    gate.open()


def test_publish_sends_after_the_commit_and_a_rollback_sends_nothing(live, receiver):
    hook = receiver.hook()
    live.endpoint(hook)
    with transaction.atomic():
        publish("webhook_test", {"kept": False}, organization=live.organization)
        transaction.set_rollback(True)
    with transaction.atomic():
        publish("webhook_test", {"kept": True}, organization=live.organization)
    live.settled()
    assert [arrival.data for arrival in hook.arrivals] == [{"kept": True}]


def test_the_same_idempotency_key_at_once_gives_one_event(live, receiver):
    hook = receiver.hook()
    live.endpoint(hook)
    with ThreadPoolExecutor(8) as pool:
        events = list(pool.map(lambda n: live.publish(idempotency_key=f"k{n // 8}"), range(40)))
    assert len({event["id"] for event in events}) == 5
    assert Event.objects.filter(organization=live.organization).count() == 5
    assert len(live.settled()) == len(hook.arrivals) == 5


@pytest.mark.postgresql
def test_an_open_publishing_transaction_stalls_nobody(live, receiver):
    hook = receiver.hook()
    live.post("plans", {"name": live.organization, "daily_deliveries": 100})
    live.patch(f"organizations/{live.organization}", {"plan": live.organization})
    live.endpoint(hook, ordered=True)
    published, may_commit = threading.Event(), threading.Event()

    def publish_slowly():
        with transaction.atomic():
            publish("webhook_test", {"slow": True}, organization=live.organization)
            published.set()
            may_commit.wait(60)
        connection.close()

    thread = threading.Thread(target=publish_slowly)
    thread.start()
    try:
        assert published.wait(30)
        live.publish_many(3)
        assert [arrival.data for arrival in hook.wait(3)] == [{"n": 0}, {"n": 1}, {"n": 2}]
    finally:
        may_commit.set()
        thread.join()
    assert hook.wait(4)[3].data == {"slow": True}


@pytest.mark.postgresql
def test_no_transaction_is_open_while_a_request_is(live, receiver):
    hook = receiver.hook(gate := Gate())
    live.endpoint(hook)
    live.publish()
    hook.wait()
    query = """
        SELECT count(*) FROM pg_stat_activity
        WHERE datname = current_database() AND xact_start IS NOT NULL AND pid <> pg_backend_pid()
    """
    wait_for(lambda: sql.execute(query) == [(0,)], 5)
    assert hook.in_flight == 1
    gate.open()


def test_two_beats_and_a_plain_celery_worker_double_nothing(lent_stack, receiver):
    stack = lent_stack.up(workers=0)
    stack.spawn("second-beat", [*TENTERHOOK, "beat"])
    stack.add_worker([TENTERHOOK[0], "-m", "celery", "-A", "webhooks_project", "worker"])
    hook = receiver.hook(lambda arrival: 500 if arrival.number <= 10 else 200)
    stack.api.endpoint(hook, retry_schedule=[2])
    stack.api.publish_many(50)
    assert {delivery["status"] for delivery in stack.api.settled()} == {"succeeded"}
    assert len(hook.arrivals) == 60
