"""The faults. A killed process is started again, as its supervisor would do; nothing else helps."""

import signal
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

import redis

from tests.support import release
from tests.support.processes import listens
from tests.support.waiting import wait_for

DISK_FULL, NEIGHBOUR, BACKUP = "disk full", "noisy neighbour", "backup taken"
#: Each upgrade, and the release that it starts from.
UPGRADES = {f"upgrade from release {version}": version for version in release.COMMITS}


def _away(run, fault):
    """Keep a part away for a seeded while. The length is the fault's, not a wait for anything."""
    began = time.time()
    time.sleep(run.chance.uniform(1, 2 * run.sweep_seconds))
    # A publish that waited for the part would never return, however slow the machine.
    wait_for(lambda: run.ledger.calls[-1][0] >= began, 60, f"a response during '{fault.name}'")
    fault.outage = (began, time.time())


def _worker_mid_send(run):
    def sender():
        arrival = run.latest_arrival
        with suppress(ValueError, AttributeError):
            return run.stack.sender_of(replace(arrival, port=run.site.proxy.senders[arrival.port]))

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
    run.site.pair.primary.stop(crash=run.chance.random() < 0.5)
    _away(run, fault)
    run.site.pair.primary.start()


def fail_over(run, fault):
    run.site.pair.fail_over(crash=run.chance.random() < 0.5)
    run.after_recovery.append(run.site.pair.rebuild_standby)


def refuse_writes(run, fault):
    run.site.pair.primary.set_read_only()
    _away(run, fault)
    run.site.pair.primary.set_read_only(False)


def silence_connections(run, fault):
    for relay in run.site.relays:
        relay.silence()


def fill_disk(run, fault):
    """Some writes still fit in the pages that a table has, so this waits for one that does not."""
    server, calls = run.site.pair.primary, len(run.ledger.calls)
    server.disk.fill()
    wait_for(lambda: any(status == 503 for *_, status in run.ledger.calls[calls:]), 120)
    _away(run, fault)
    server.disk.free()
    if not server.process.running:  # A checkpoint that cannot write ends the server.
        server.start()


def stop_proxy(run, fault):
    fault.began, fault.may_duplicate = time.time(), True  # Responses on their way are lost.
    run.site.proxy.stop()
    _outlast_the_retries(run)
    run.site.proxy.start()


def cut_off_proxy(run, fault):
    run.site.proxy.is_cut_off = True
    _outlast_the_retries(run)
    run.site.proxy.is_cut_off = False


def _outlast_the_retries(run):
    time.sleep(run.retry_seconds + run.chance.uniform(1, run.sweep_seconds))


def hang_neighbour(run, fault):
    run.problems += run.neighbour.hang()


def take_backup(run, fault):
    run.problems += run.backup.take()


def upgrade(version, run, fault):
    """The first finds the release on its own schema. Later ones roll back to it beforehand."""
    if run.site.version != version:
        run.site.roll_back(version)
    run.site.upgrade()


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
    "postgresql failed over": fail_over,
    "postgresql read-only": refuse_writes,
    "database connections silent": silence_connections,
    DISK_FULL: fill_disk,
    "egress proxy down": stop_proxy,
    "egress proxy cut off": cut_off_proxy,
    NEIGHBOUR: hang_neighbour,
    BACKUP: take_backup,
    **{name: partial(upgrade, version) for name, version in UPGRADES.items()},
}
