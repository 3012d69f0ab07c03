"""The test run itself cleans up when it is stopped."""

import signal
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support.processes import ROOT, Process, clean_environment, survivors
from tests.support.waiting import wait_for

WITH_A_STACK = (
    "tests/deliveries/worker/test_faults.py::test_a_request_slower_than_the_lease_is_not_repeated"
)


def test_a_run_ended_by_sigterm_leaves_no_process_or_folder(own_processes, tmp_path):
    command = [sys.executable, "-m", "pytest", "-n1", "-p", "no:cacheprovider", WITH_A_STACK]
    run = Process(command, tmp_path / "log", cwd=ROOT, env=clean_environment())

    def family_with_a_worker():
        assert run.running, run.output
        with suppress(psutil.Error):
            family = psutil.Process(run.pid).children(recursive=True)
            return any(each.cmdline()[-1:] == ["worker"] for each in family) and family

    try:
        family = wait_for(family_with_a_worker, 90)
        [folder] = {Path(each.cwd()) for each in family if "redis-server" in each.name()}
        assert run.terminate() == -signal.SIGTERM
        wait_for(lambda: not (survivors(family) or folder.exists()))
    finally:
        run.kill()
