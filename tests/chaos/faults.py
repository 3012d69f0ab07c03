"""The faults. A killed process is started again, as its supervisor would do; nothing else helps."""

import signal
import time
from contextlib import suppress

import redis

from tests.support.processes import listens
from tests.support.waiting import wait_for


def _away(run, fault):
    """Keep a part away for a seeded while. The length is the fault's, not a wait for anything."""
    began = time.time()
    time.sleep(run.chance.uniform(1, 2 * run.sweep_seconds))
    fault.outage = (began, time.time())


def _worker_mid_send(run):
    def sender():
        with suppress(ValueError, AttributeError):
            return run.stack.sender_of(run.latest_arrival)

    return wait_for(sender, 60, "a worker that is sending")


def kill_worker(run, fault):
    worker = _worker_mid_send(run)
    fault.began, fault.may_duplicate = time.time(), True
    worker.kill()
    worker.start()


def freeze_worker(run, fault):
    worker = _worker_mid_send(run)
    fault.began, fault.may_duplicate = time.time(), True
    worker.signal_all(signal.SIGSTOP)
    time.sleep(run.lease_seconds + 3 * run.sweep_seconds)
    worker.signal_all(signal.SIGCONT)


def stop_worker(run, fault):
    worker = _worker_mid_send(run)
    assert worker.terminate() == 0, worker.output[-2000:]
    worker.start()


def kill_beat(run, fault):
    run.stack.beat.kill()
    _away(run, fault)
    run.stack.beat.start()


def kill_web(run, fault):
    run.stack.web.kill()
    wait_for(lambda: not listens(run.stack.port))
    run.stack.web.start()


def flush_redis(run, fault):
    redis.Redis("127.0.0.1", run.stack.redis_port).flushall()


def restart_redis(run, fault):
    run.stack.redis.kill()
    run.stack.redis.start()


def stop_redis(run, fault):
    run.stack.redis.kill()
    _away(run, fault)
    run.stack.redis.start()


def freeze_redis(run, fault):
    run.stack.redis.signal_all(signal.SIGSTOP)
    _away(run, fault)
    run.stack.redis.signal_all(signal.SIGCONT)


def restart_postgresql(run, fault):
    # A worker keeps its outcomes until the database is back, so even this may repeat nothing.
    run.postgres.stop(crash=run.chance.random() < 0.5)
    _away(run, fault)
    run.postgres.start()


FAULTS = {
    "worker killed mid-send": kill_worker,
    "worker frozen past its lease": freeze_worker,
    "worker sent SIGTERM": stop_worker,
    "beat killed": kill_beat,
    "web server killed": kill_web,
    "redis flushed": flush_redis,
    "redis restarted empty": restart_redis,
    "redis down": stop_redis,
    "redis frozen": freeze_redis,
    "postgresql restarted": restart_postgresql,
}
