"""Redis in states other than up or down, and hosts whose clocks disagree."""

import sys

import pytest
import redis

from tests.support.processes import ROOT, TENTERHOOK, free_port, listens
from tests.support.relay import Relay
from tests.support.waiting import wait_for
from webhooks_project.config.embedded import redis_server

SKEWED = (sys.executable, "-m", "tests.support.skewed")


def is_consuming(broker):
    return any(each["cmd"] == "brpop" and "b" in each["flags"] for each in broker.client_list())


def test_a_worker_and_beat_that_start_without_redis_send_and_then_find_it(new_stack, receiver):
    stack, hook = new_stack().up(workers=0, beat=False), receiver.hook()
    stack.redis.kill()
    stack.api.endpoint(hook)
    stack.api.publish()
    stack.spawn("beat", [*TENTERHOOK, "beat"])
    first = stack.add_worker()
    assert stack.api.settled()[0]["status"] == "succeeded"
    assert (first.terminate(), stack.live_workers()) == (0, 0)
    stack.add_worker()
    stack.await_ready()
    stack.redis.start()
    wait_for(lambda: stack.readiness()["ok"], 60)


@pytest.mark.slow
def test_a_redis_that_refuses_only_delays_deliveries(new_stack, receiver):
    stack, hook = new_stack(), receiver.hook()
    with Relay(stack.redis_port) as address:
        stack.settings["REDIS_URL"] = f"redis://127.0.0.1:{address.port}/0"
        stack.up().api.endpoint(hook)
        broker = redis.Redis("127.0.0.1", stack.redis_port)

        def refuses(cause):
            wait_for(lambda: cause in stack.readiness()["redis"]["detail"])
            wait_for(lambda: not stack.readiness()["sweep"]["ok"])
            stack.api.publish()
            assert {each["status"] for each in stack.api.settled()} == {"succeeded"}

        def recovers():
            wait_for(lambda: stack.readiness()["ok"] and is_consuming(broker), 60)
            assert all(process.running for process in stack.processes)

        broker.config_set("maxmemory", 1)
        refuses("out of memory")
        broker.config_set("maxmemory", 0)
        recovers()

        broker.config_set("requirepass", "changed")
        broker.client_kill_filter(_type="normal", skipme=True)
        refuses("password")
        broker.config_set("requirepass", "")
        recovers()

        broker.config_set("rdbcompression", "no")
        broker.mset(dict.fromkeys(range(1000), bytes(2**15)))
        broker.save()
        stack.redis.kill()
        stack.spawn("loading", [*stack.redis.command, "--key-load-delay", 20_000])
        refuses("loading")
        stack.processes.pop().kill()
        (stack.folder / "dump.rdb").unlink()
        stack.redis.start()
        recovers()

        # A failover: the former primary stays up as a replica, and the address moves.
        port = free_port()
        stack.spawn(
            "promoted", [redis_server(), "--port", port, "--bind", "127.0.0.1", "--save", ""]
        )
        wait_for(lambda: listens(port))
        broker.replicaof("127.0.0.1", free_port())
        refuses("read-only")
        address.target_port, broker = port, redis.Redis("127.0.0.1", port)
        recovers()
    assert len(hook.arrivals) == 4


def test_sweeps_run_when_beats_clock_is_behind(lent_stack):
    stack = lent_stack.up(beat=False)
    stack.spawn("beat", [*SKEWED, -3600, "beat"], PYTHONPATH=ROOT)
    assert wait_for(lambda: stack.readiness()["sweep"]["ok"])


@pytest.mark.postgresql  # SQLite has no clock of its own, and only one host.
def test_a_retry_is_on_time_when_another_hosts_clock_is_behind(new_stack, receiver):
    stack, hook = new_stack(WEBHOOKS_SWEEP_SECONDS=60).up(beat=False), receiver.hook(500)
    stack.add_worker([*SKEWED, -50, "worker"], PYTHONPATH=ROOT)
    stack.await_ready(2)
    stack.api.endpoint(hook, retry_schedule=[0.5] * 4)
    stack.api.publish()
    assert stack.api.settled(20)[0]["attempt_count"] == 5
