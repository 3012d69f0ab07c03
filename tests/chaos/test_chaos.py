import pytest

from tests.chaos import mixed_callers
from tests.chaos.faults import BACKUP, FAULTS, UPGRADES
from tests.chaos.ledger import Fault, Ledger
from tests.chaos.newer import NEWER
from tests.chaos.run import Run
from tests.support.stack import QUICK
from tests.support.up import LOOPBACK

# Two runs, which can go side by side.
OF_PROCESSES = [name for name in FAULTS if name.startswith(("worker", "beat", "web", "redis"))]
OF_PROCESSES += [BACKUP]
OTHERS = [name for name in FAULTS if name not in (*OF_PROCESSES, *UPGRADES)]
# The second time it rolls back first. Earlier releases are left to `make chaos`.
OTHERS += [max(UPGRADES, key=UPGRADES.get)] * 2
# So that the noisy neighbour needs few endpoints.
FEW_SLOTS = {"WEBHOOKS_WORKER_SLOTS": 32}


@pytest.mark.slow
@pytest.mark.postgresql_server
def test_a_short_run_with_every_fault_of_a_process_keeps_every_promise():
    run = Run(1, QUICK, OF_PROCESSES, is_timed=False)
    assert run.play(deliveries=2000, faults=len(OF_PROCESSES)) == []
    assert run.ledger.calls_during("redis")
    assert set(run.endpoints) > set(NEWER)
    assert run.backup.waiting and run.backup.in_flight


@pytest.mark.slow
@pytest.mark.postgresql_server
@pytest.mark.release
@pytest.mark.small_disk
def test_a_short_run_with_every_other_fault_keeps_every_promise():
    run = Run(1, QUICK | FEW_SLOTS, OTHERS, is_timed=False)
    assert run.play(deliveries=1200, faults=len(OTHERS)) == []
    assert run.ledger.calls_during("postgresql")


@pytest.mark.slow
@pytest.mark.postgresql_server
def test_the_harness_notices_a_lost_delivery():
    run = Run(2, QUICK, ["redis flushed"], is_timed=False)
    [problem] = run.play(deliveries=400, faults=1, lose_one=True)
    assert problem.startswith("1 accepted deliveries never arrived")


@pytest.mark.parametrize(
    ("received", "words"),
    [
        ({"a": [1, 50], "b": [2]}, "no fault to explain"),
        ({"a": [3], "b": [2]}, "out of order"),
        ({"a": [1], "b": [2], "c": [3]}, "never accepted"),
    ],
)
def test_the_ledger_notices_other_broken_promises(received, words):
    ledger = Ledger()
    ledger.expected = [("ordered", "a"), ("ordered", "b")]
    ledger.received.update({("ordered", id): times for id, times in received.items()})
    ledger.faults = [Fault("worker killed", 20, 21, may_duplicate=True), Fault("redis down", 0, 2)]
    [problem] = ledger.problems(["ordered"])
    assert words in problem


def test_mixed_callers_get_no_5xx_and_no_stall(new_up, receiver):
    with new_up(**LOOPBACK) as up:
        results = mixed_callers.run(up.api(), receiver.hook().url, seed=1, seconds=5)
    assert results and [result for result in results if result.is_failure] == []
