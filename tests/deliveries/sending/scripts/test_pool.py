import signal
import sys
from functools import partial

import pytest

from deliveries.outbound.loop import Loop
from deliveries.sending.scripts import pool
from tests.support.scripts import ALLOCATE, LOOP, STUCK, call
from tests.support.waiting import wait_for
from webhooks.sandbox import child, processes, protocol


class Runner:
    def __init__(self):
        self.loop, self.ended = Loop(), []
        self.pool = pool.Pool(self.loop)

    def start(self, *calls):
        for each in calls:
            self.loop.spawn(partial(self._run, each))
        self.loop.step(block=False)

    def wait(self, count):
        """Each call's key and result, in the order in which they ended."""
        while len(self.ended) < count:
            self.loop.step()
        return self.ended

    def _run(self, each):
        try:
            self.ended.append((each.key, self.pool.run(each)))
        except Exception as error:
            self.ended.append((each.key, error))


@pytest.fixture
def children(monkeypatch):
    started, start = [], processes.start

    def noted(*args, **options):
        started.append(process := start(*args, **options))
        return process

    monkeypatch.setattr(processes, "start", noted)
    yield started
    for process in started:
        process.kill()


@pytest.fixture
def runner(children, monkeypatch):
    for name, value in {"HEAVY_SECONDS": 0.1, "SECONDS": 0.2, "WAIT_SECONDS": 60}.items():
        monkeypatch.setattr(pool, name, value)
    return Runner()


def test_many_calls_share_their_children_and_each_gets_its_own_result(
    runner, children, monkeypatch
):
    monkeypatch.setattr(pool, "HEAVY", 1)
    padding = "x" * 3000  # Together they overfill the pipe.
    runner.start(
        *(call("w.payload.pop();", f'[{n % 20},"{padding}"]', str(n % 20)) for n in range(600))
    )
    assert all(result.body == f"[{key}]".encode() for key, result in runner.wait(600))
    assert len(children) == 2


def test_endpoints_with_the_same_script_share_no_state_and_an_edit_takes_effect(runner):
    counting = "w.payload = globalThis.n = (globalThis.n ?? 0) + 1; JSON.stringify = null;"
    runner.start(call(counting, key="a"), call(counting, key="b"), call("w.payload = 7;", key="a"))
    assert sorted((key, r.body) for key, r in runner.wait(3)) == [
        ("a", b"1"),
        ("a", b"7"),
        ("b", b"1"),
    ]


@pytest.mark.parametrize(
    ("statements", "kind"),
    [(LOOP, child.OUT_OF_TIME), (STUCK, child.OUT_OF_TIME), (ALLOCATE, child.OUT_OF_MEMORY)],
)
def test_a_bad_script_fails_alone_with_others_behind_it_in_the_pipe(runner, statements, kind):
    runner.start(*[call(statements, key="bad"), call(key="good")] * 2)
    found = sorted((key, result.kind) for key, result in runner.wait(4))
    assert found == [("bad", kind)] * 2 + [("good", child.DONE)] * 2


def test_others_do_not_wait_for_a_suspect(runner, children):
    runner.start(call(LOOP, key="bad"))
    runner.wait(1)
    children[-1].send_signal(signal.SIGSTOP)
    large = f'"{"x" * 100_000}"'
    runner.start(*[call(LOOP, key="bad")] * 30, call(key="small"), call("", large, "large"))
    runner.start(call("/* fixed */", key="bad"))
    assert [result.kind for _, result in runner.wait(4)[1:]] == [child.DONE] * 3


@pytest.mark.parametrize("size", [0, 70_000], ids=["new scripts", "large events"])
def test_organizations_take_turns(runner, monkeypatch, size):
    monkeypatch.setattr(pool, "QUICK_SECONDS", 5)
    monkeypatch.setattr(pool, "HEAVY_SECONDS", 5)
    runner, payload = Runner(), f'"{"x" * size}"'
    runner.start(*(call("", payload, str(n), "busy") for n in range(60)))
    runner.start(call("", payload, "lone", "other"))
    assert [key for key, _ in runner.wait(61)].index("lone") <= 12


def test_a_known_script_does_not_wait_for_new_or_edited_ones(runner, children, monkeypatch):
    monkeypatch.setattr(pool, "HEAVY", 1)
    monkeypatch.setattr(pool, "QUICK_SECONDS", 1)
    runner = Runner()
    runner.start(call(key="good"), call(key="edited"))
    runner.wait(2)
    children[0].send_signal(signal.SIGSTOP)
    runner.start(call("/* new */", key="new"), call("/* new */", key="edited"), call(key="good"))
    assert [key for key, _ in runner.wait(3)[2:]] == ["good"]
    children[0].send_signal(signal.SIGCONT)
    assert [result.kind for _, result in runner.wait(5)] == [child.DONE] * 5


def test_a_known_script_that_starts_to_loop_fails_alone(runner):
    sometimes = f"if (w.payload) {{ {LOOP} }}"
    runner.start(call(sometimes, "0", "bad"), call(key="good"))
    runner.wait(2)
    runner.start(call(sometimes, "1", "bad"), call(key="good"))
    found = sorted((key, result.kind) for key, result in runner.wait(4)[2:])
    assert found == [("bad", child.OUT_OF_TIME), ("good", child.DONE)]


def test_a_script_that_is_only_slow_succeeds(runner, monkeypatch):
    monkeypatch.setattr(pool, "QUICK_SECONDS", 0.004)
    monkeypatch.setattr(pool, "SECONDS", 5)
    slow = Runner()
    slow.start(*[call("for (let n = 0; n < 1e6; n++);")] * 2)
    assert [result.kind for _, result in slow.wait(2)] == [child.DONE] * 2


def test_a_crash_is_blamed_on_the_call_that_was_running(runner, children):
    runner.start(call(LOOP, key="bad"))
    runner.wait(1)
    children[-1].send_signal(signal.SIGSTOP)
    runner.start(call(LOOP, key="bad"), call(LOOP, key="bad"))
    children[-1].send_signal(signal.SIGSEGV)
    children[-1].send_signal(signal.SIGCONT)
    assert [r.kind for _, r in runner.wait(3)[1:]] == [protocol.CRASHED, child.OUT_OF_TIME]


def test_a_frozen_child_is_replaced_and_no_script_is_blamed(runner, children, monkeypatch):
    runner.start(call())
    runner.wait(1)
    children[0].send_signal(signal.SIGSTOP)
    with monkeypatch.context() as impatient:
        impatient.setattr(pool, "WAIT_SECONDS", 0.01)
        impatient.setattr(processes, "PATIENCE_SECONDS", 0)
        runner.start(call(key="other"))
        assert isinstance(runner.wait(2)[1][1], protocol.NoSandbox)
    wait_for(lambda: children[0].returncode)
    runner.start(call())
    assert runner.wait(3)[2][1].kind == child.DONE


def test_a_call_that_gets_no_turn_gives_up_its_place(runner, children, monkeypatch):
    runner.start(call(LOOP))
    runner.wait(1)
    children[-1].send_signal(signal.SIGSTOP)
    monkeypatch.setattr(pool, "WAIT_SECONDS", 0.01)
    runner.start(call(LOOP), call(LOOP))
    assert isinstance(runner.wait(2)[1][1], pool.NoTurn)


def test_a_child_that_cannot_start_is_our_failure(runner, monkeypatch, tmp_path):
    monkeypatch.setattr(processes, "engine_folder", lambda: str(tmp_path))
    runner.start(call(), call())
    runner.wait(2)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    runner.start(call())
    assert all("could not be started" in str(error) for _, error in runner.wait(3))
