"""The benchmarks still run. At this size their figures mean nothing, so none is checked."""

import sys

import pytest

from tests.support.processes import ROOT, Process, clean_environment

pytestmark = [
    pytest.mark.slow,
    pytest.mark.bench,
    pytest.mark.nginx,
    pytest.mark.postgresql_server,
    pytest.mark.release,
    pytest.mark.wrk,
]


@pytest.fixture
def run(own_processes, tmp_path):
    def output_of(*arguments):
        command = [sys.executable, "-m", *arguments]
        environment = clean_environment(BENCHMARKS_TINY=1)
        process = Process(command, tmp_path / "log", cwd=ROOT, env=environment)
        try:
            assert process.popen.wait(1800) == 0, process.output
        finally:
            process.kill()
        return process.output

    return output_of


def test_every_workload_runs(run):
    assert "Medians of 1 runs" in run("benchmarks", "--runs=1")


def test_a_workload_is_compared_with_a_release(run):
    assert "busy / release 2" in run("benchmarks", "busy", "--runs=1", "--release=2")


@pytest.mark.ptrace
def test_every_profile_runs(run):
    assert "== retention" in run("benchmarks.profiling")
