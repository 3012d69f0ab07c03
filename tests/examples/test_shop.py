"""The example shop, copied out of the checkout as a user's own project would be."""

import re
import shutil
import subprocess
import sys

import psutil
import pytest
import requests

from tests.support.installing import install
from tests.support.processes import ROOT, Process, clean_environment, free_port, listens, survivors
from tests.support.waiting import wait_for


@pytest.fixture
def shop(own_processes, tmp_path):
    ignored = shutil.ignore_patterns("db.sqlite3*")
    return shutil.copytree(ROOT / "examples/shop", tmp_path / "shop", ignore=ignored)


@pytest.mark.slow
@pytest.mark.parametrize("is_plain", [False, True], ids=["as it is", "no unfold, no migrations"])
def test_its_own_tests_and_the_hard_cases_pass_with_no_broker(shop, wheel, new_stack, is_plain):
    programs = install(wheel, shop.parent / "venv", without=["unfold"] if is_plain else [])
    shutil.copytree(ROOT / "tests/webhooks/host/trials", shop / "trials")
    environment = new_stack(empty=True).environment(NO_MIGRATIONS="yes" * is_plain)

    def manage(*arguments):
        command = [programs / "python", "manage.py", *arguments]
        done = subprocess.run(command, cwd=shop, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stderr

    if not is_plain:
        manage("check", "--fail-level", "WARNING")
        manage("makemigrations", "--check", "--dry-run")
    hard_cases = ("trials", "store.tests", "--pattern", "check_*.py", "--settings=trials.settings")
    assert int(re.search(r"Ran (\d+) tests", manage("test", *hard_cases))[1]) > 30


@pytest.mark.slow
def test_one_command_runs_it_and_an_order_reaches_the_receiver_and_the_portal(shop):
    port, receiver_port = free_port(), free_port()
    command = [sys.executable, shop / "run.py", "--port", port, "--receiver-port", receiver_port]
    run = Process(command, shop / "log", env=clean_environment())
    try:
        wait_for(lambda: run.output.count("verified") == 2 or not run.running, 120)
        assert run.running, run.output
        family, browser = psutil.Process(run.pid).children(recursive=True), requests.Session()
        browser.trust_env, site = False, f"http://127.0.0.1:{port}"
        wait_for(lambda: listens(port))

        def submit(path, **form):
            browser.get(site + path)
            form["csrfmiddlewaretoken"] = browser.cookies["csrftoken"]
            return browser.post(site + path, form)

        submit("/login/", username="globex", password="shop")
        assert "7.50" in submit("/", total="7.5").text
        wait_for(lambda: '"total": 7.50' in run.output)
        assert "order.paid" in browser.get(f"{site}/settings/webhooks/deliveries/").text
    finally:
        status = run.terminate()
    assert (status, survivors(family), "Traceback" in run.output) == (0, [], False), run.output
