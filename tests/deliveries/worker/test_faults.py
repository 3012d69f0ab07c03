"""One fault at a time. tests/chaos mixes them under load."""

import signal
import sys
from collections import Counter

import pytest
import redis
import trustme
from django.db import transaction
from standardwebhooks import Webhook

from deliveries.models import Attempt, Delivery, Lease
from tests.support import gateways
from tests.support.configuration import ADMIN_PASSWORD
from tests.support.processes import ROOT, TENTERHOOK, free_port, listens
from tests.support.raw_servers import OK, RawServer, always, tls_context
from tests.support.receivers import Gate
from tests.support.waiting import wait_for
from webhooks import sql
from webhooks.models import Event

RIGGED = (sys.executable, "-m", "tests.support.rigged_worker")


@pytest.mark.quick
def test_sigterm_finishes_what_is_in_flight_and_repeats_nothing(new_stack, receiver):
    stack, hook = new_stack().up(), receiver.hook(gate := Gate())
    for _ in range(5):
        stack.api.endpoint(hook)
    stack.api.publish_many(100)
    hook.wait(20)
    stack.workers[0].popen.terminate()
    wait_for(lambda: "Warm shutdown" in stack.workers[0].output)
    gate.open()
    assert stack.workers[0].popen.wait(30) == 0
    assert (len(hook.arrivals), Attempt.objects.count(), Lease.objects.count()) == (20, 20, 0)
    assert not stack.readiness()["worker"]["ok"]

    stack.add_worker()
    stack.api.settled()
    assert len(hook.arrivals) == 500


@pytest.mark.postgresql
def test_a_worker_that_waits_for_a_lock_keeps_its_leases(lent_stack, receiver):
    live = lent_stack.up().api
    erased, bystander = receiver.hook(first := Gate()), receiver.hook(second := Gate())
    live.endpoint(erased, timeout_seconds=60)
    event = live.publish()
    erased.wait()
    held = Lease.objects.filter(endpoint_id=live.endpoint(bystander, timeout_seconds=60)["id"])
    live.publish()
    bystander.wait()
    waiting = "SELECT 1 FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))"
    with transaction.atomic():
        Event.objects.get(id=event["id"]).delete()
        first.open()
        wait_for(lambda: sql.execute(waiting))
        before = held.get().expires_at
        wait_for(lambda: held.get().expires_at > before and not held.get().doubted)
    second.open()
    assert ({each["status"] for each in live.settled()}, len(bystander.arrivals)) == (
        {"succeeded"},
        1,
    )


def test_a_request_slower_than_the_lease_is_not_repeated(live, receiver):
    hook = receiver.hook(gate := Gate())
    endpoint = live.endpoint(hook, timeout_seconds=60)
    live.publish()
    hook.wait()
    lease = Lease.objects.filter(endpoint_id=endpoint["id"])
    first = lease.get()
    wait_for(lambda: (sql.now() - first.expires_at).total_seconds() > 3)
    assert lease.get().token == first.token
    gate.open()
    assert (live.settled()[0]["status"], len(hook.arrivals)) == ("succeeded", 1)


@pytest.mark.postgresql  # On SQLite a frozen process may hold the one write lock.
def test_a_worker_frozen_past_its_lease_cannot_overwrite_the_newer_outcome(lent_stack, receiver):
    stack, hook = lent_stack.up(workers=2), receiver.hook(gate := Gate(500), 200)
    stack.api.endpoint(hook, timeout_seconds=60, retry_schedule=[])
    stack.api.publish()
    frozen = stack.sender_of(hook.wait()[0])
    frozen.signal_all(signal.SIGSTOP)
    gate.open()
    assert stack.api.attempted()["status"] == "succeeded"
    frozen.signal_all(signal.SIGCONT)
    wait_for(lambda: '"status_code":500' in frozen.output)
    delivery = stack.api.attempted()
    assert (delivery["status"], len(delivery["attempts"])) == ("succeeded", 1)
    assert stack.api.get("organizations/default/usage")["deliveries_today"] == 1


def failing_parts(stack):
    return [part for part, check in stack.readiness().items() if part != "ok" and not check["ok"]]


def test_without_redis_or_beat_events_are_accepted_and_still_sent(new_stack, receiver):
    stack, hook = new_stack().up(), receiver.hook()
    stack.api.endpoint(hook)
    for count, number in enumerate((signal.SIGSTOP, signal.SIGKILL), 1):
        stack.redis.signal_all(number)
        response = stack.api.call("POST", "events", stack.api.event())
        assert (response.status_code, response.elapsed.total_seconds() < 1) == (202, True)
        hook.wait(count)
        # A wake-up that was on its way may send the event before the sweep is missed.
        wait_for(lambda: failing_parts(stack) == ["redis", "sweep"])
    stack.redis.popen.wait()
    stack.redis.start()
    wait_for(lambda: stack.readiness()["ok"], 60)


def test_a_worker_that_holds_a_countdown_outlives_redis(new_stack, receiver):
    stack, hook = new_stack(WEBHOOKS_SWEEP_SECONDS=60).up(beat=False), receiver.hook(500, 200)
    broker = redis.Redis("127.0.0.1", stack.redis_port)
    stack.api.endpoint(hook, retry_schedule=[100])
    stack.api.publish()
    wait_for(lambda: any(b'"eta": "' in message for message in broker.hvals("unacked")))
    stack.redis.kill()
    wait_for(lambda: "Connection to broker lost" in stack.workers[0].output)
    stack.redis.start()
    wait_for(lambda: listens(stack.redis_port))
    wait_for(lambda: any(client["cmd"] == "brpop" for client in broker.client_list()))
    assert stack.workers[0].running


def test_redis_does_not_grow_with_the_backlog(new_stack, receiver):
    stack = new_stack().up(workers=0, beat=False)
    stack.api.endpoint(receiver.hook())
    for _ in range(100):
        stack.api.publish()
    assert redis.Redis(port=stack.redis_port, host="127.0.0.1").llen("tenterhook") == 1


def test_a_bug_of_ours_fails_one_delivery_and_not_its_batch(lent_stack, receiver):
    stack = lent_stack.with_settings(PYTHONPATH=ROOT).up(workers=0)
    hook = receiver.hook(lambda arrival: (200, {}, arrival.body))
    endpoint = stack.api.endpoint(hook.url.replace("127.0.0.1", "receiver"))
    data = [*range(20), "bug while sending", *range(20), "bug while recording", *range(20)]
    stack.api.post("events/batch", {"events": [stack.api.event(each) for each in data]})
    stack.add_worker(RIGGED)
    outcomes = [(delivery["status"], delivery["reason"]) for delivery in stack.api.settled()]
    assert outcomes == [
        ("failed", "internal_error") if isinstance(d, str) else ("succeeded", None) for d in data
    ]
    assert set(Counter(arrival.id for arrival in hook.arrivals).values()) == {1}
    assert stack.api.get(f"endpoints/{endpoint['id']}")["health"] == "healthy"
    assert "ZeroDivisionError" in stack.workers[0].output


def test_a_workers_guard_covers_events_tests_and_replays(lent_stack, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    settings = {"PYTHONPATH": ROOT, "WEBHOOKS_CA_BUNDLE": tmp_path / "ca.pem"}
    stack = lent_stack.with_settings(**settings).up(workers=0)
    api, strict = stack.api, stack.add_worker(RIGGED, WEBHOOKS_ALLOWED_NETWORKS=None)
    with RawServer(always(OK), tls_context(authority.issue_cert("xn--bcher-kva.test"))) as server:
        endpoint = api.endpoint(f"https://bücher.test:{server.port}/", retry_schedule=[])
        nowhere = api.endpoint("https://nowhere.test/", events=[])
        path, since = f"endpoints/{endpoint['id']}", {"since": endpoint["created_at"]}
        api.publish()
        api.settled()
        api.post(f"{path}/test")
        api.post(f"{path}/replay", since)
        api.settled()
        assert sorted(Attempt.objects.values_list("trigger", "error")) == [
            (trigger, "blocked") for trigger in ("automatic", "replay", "test")
        ]
        assert server.connections == 0
        assert api.post(f"endpoints/{nowhere['id']}/test")["error"] == "dns"

        strict.terminate()
        stack.add_worker(RIGGED)
        api.post(f"{path}/replay", since)
        assert api.settled()[0]["status"] == "succeeded"


def test_a_wrong_key_stops_sending_and_burns_no_attempts_and_keys_can_be_rotated(
    new_stack, receiver
):
    stack, hook = new_stack(WEBHOOKS_ENCRYPTION_KEYS="old").up(workers=0), receiver.hook()
    endpoint = stack.api.endpoint(
        hook.url.replace("://", "://a:b@"), headers={"X-A": "c"}, retry_schedule=[]
    )
    stack.api.publish_many(20)
    worker = stack.add_worker(
        [*TENTERHOOK, "worker", "--skip-checks"], WEBHOOKS_ENCRYPTION_KEYS="new"
    )
    wait_for(lambda: "WEBHOOKS_ENCRYPTION_KEYS" in stack.readiness()["worker"]["detail"])
    assert "WEBHOOKS_ENCRYPTION_KEYS" in worker.output
    assert (Delivery.objects.pending().count(), Attempt.objects.count(), hook.arrivals) == (
        20,
        0,
        [],
    )

    refused = stack.run("rotate_encryption_keys", check=False, WEBHOOKS_ENCRYPTION_KEYS="new")
    assert (refused.returncode, endpoint["id"] in refused.stderr) == (1, True)
    stack.run("rotate_encryption_keys", WEBHOOKS_ENCRYPTION_KEYS="new,old")
    assert {(d["status"], d["attempt_count"]) for d in stack.api.settled()} == {("succeeded", 1)}
    assert hook.arrivals[0].headers["x-a"] == "c"
    Webhook(endpoint["secret"]).verify(hook.arrivals[0].body, hook.arrivals[0].headers)
    assert stack.api.get("organizations/default/usage")["deliveries_today"] == 20


def test_no_secret_reaches_a_log_an_error_redis_or_a_dump(new_stack, receiver):
    stack = new_stack(
        WEBHOOKS_ADMIN_PASSWORD=ADMIN_PASSWORD, WEBHOOKS_TRANSFORMATIONS="everyone"
    ).up()
    watcher = redis.Redis(host="127.0.0.1", port=stack.redis_port)
    watcher.slowlog_reset()
    # One at a time, as the bundled Redis 6.2 takes them.
    watcher.config_set("slowlog-max-len", 10_000)
    watcher.config_set("slowlog-log-slower-than", 0)
    api = stack.api.new_organization(email="ops@customer.test")
    customer = api.as_customer()
    echo = receiver.hook(lambda arrival: (410, {}, str(arrival.headers).encode()))
    secrets, answers = [api.key, customer.key, "url-password", "header-value", ADMIN_PASSWORD], []
    secrets.append("script-token")
    script = """function handler(w) {
        return {...w, url: w.url + "?script-token", headers: {"X-B": "script-token"}};
    }"""
    for url in (echo.url, f"http://127.0.0.1:{free_port()}/"):
        fields = {
            "url": url.replace("://", "://me:url-password@"),
            "headers": {"X-A": "header-value"},
            "transformation": script,
        }
        endpoint = customer.post("endpoints", fields | {"retry_schedule": [0]})
        secrets += [
            endpoint["secret"][6:],
            customer.post(f"endpoints/{endpoint['id']}/rotate-secret")["secret"][6:],
        ]
        answers.append(customer.post(f"endpoints/{endpoint['id']}/test"))
        for wrong in (
            {"url": fields["url"].replace("127.0.0.1", "a b")},
            {"headers": {"Host": "header-value"}},
        ):
            answers.append(customer.refusal("POST", "endpoints", fields | wrong))
    chat = receiver.hook(lambda arrival: (404, {}, arrival.target.encode()))
    connector = customer.post(
        "endpoints", {"url": f"{chat.url}/chat-t0ken", "connector": "discord"}
    )
    secrets.append("chat-t0ken")
    answers += [connector, customer.post(f"endpoints/{connector['id']}/test")]
    seed = "YS1wcml2YXRlLWtleS1mb3ItdGhpcy10ZXN0LW9ubHk"
    signed = {"url": echo.url, "profile": "standard-ed25519", "secret": f"whsk_{seed}="}
    answers.append(customer.post("endpoints", signed, {"Idempotency-Key": "signed"}))
    answers.append(customer.refusal("POST", "endpoints", signed | {"profile": "standard"}))
    secrets += [seed, "whsk_"]
    own, issuer = gateways.certificate(), receiver.hook(gateways.issuing())
    secrets += [gateways.SECRET, "access-token-", own["private_key"].splitlines()[1]]
    with gateways.Gateway() as gateway:
        fields = {
            "url": gateway.hook(*echo.answers).url,
            "oauth2": gateways.credentials(issuer),
            "client_certificate": own,
            "ca_certificate": gateways.CA_PEM,
        }
        answers.append(customer.post(f"endpoints/{customer.post('endpoints', fields)['id']}/test"))
        assert "Bearer ****" in str(answers[-1])
        api.publish()
        api.settled()
    wait_for(lambda: "was disabled" in stack.logs)

    messages = [entry["command"] for entry in watcher.slowlog_get(10_000)]
    listed = [each | {"transformation": None} for each in api.all("endpoints")]
    everything = str([stack.logs, answers, listed, messages, stack.dump()])
    assert "LPUSH" in everything and "me:****@" in stack.dump()
    assert [secret for secret in secrets if secret in everything] == []
