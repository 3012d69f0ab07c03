import json
import re
import shlex
import signal
import socket
import subprocess
import sys

import pytest
import requests
from standardwebhooks import Webhook

from tests.support import manual
from tests.support.processes import TENTERHOOK, Process, clean_environment, free_port
from tests.support.receivers import Gate
from tests.support.stack import QUICK
from tests.support.up import LOOPBACK
from tests.support.waiting import wait_for


def paste_curl(up):
    """Runs the printed line's words through a shell, and makes the request that they describe."""
    words = subprocess.check_output(["sh", "-c", f"printf '%s\\n' {up.shown('curl')}"], text=True)
    url, _, header, _, body = words.splitlines()
    headers = {"Content-Type": "application/x-www-form-urlencoded", **dict([header.split(": ")])}
    return requests.post(url, data=body, headers=headers, proxies={"http": ""}, timeout=30)


def test_up_runs_everything_keeps_its_data_and_leaves_no_process(new_up, tmp_path, receiver):
    hook, data = receiver.hook(), tmp_path / "my data"
    others = {"WEBHOOKS_ALLOWED_NETWORKS": "10.1.0.0/16"}
    with new_up("--data-dir", data, "--allow-local", **others) as first:
        key, password = first.shown("API key"), first.shown("Login").split(" / ")[1]
        api = first.api()
        secret = api.endpoint(hook)["secret"]
        # These subscribe to nothing, so nothing is sent to them.
        api.endpoint("http://10.1.0.1/", events=[])
        refusal = api.refusal("POST", "endpoints", {"url": "http://10.2.0.1/", "events": []})
        assert refusal["code"] == "not_public"
        assert paste_curl(first).status_code == 202
        hook.wait()
        wait_for(lambda: api.call("GET", "/readyz").status_code == 200)
        assert api.call("GET", first.shown("Admin").partition(str(first.port))[2] + "login/").ok
        assert "URLconf" not in api.call("GET", "/nothing").text
        second = subprocess.run(
            [*TENTERHOOK, "up", "--port", str(free_port()), "--data-dir", data],
            capture_output=True,
            text=True,
            env=clean_environment(),
        )
        assert "Another `tenterhook up`" in second.stderr
        first.signal_all(signal.SIGINT)  # As a terminal does on Ctrl-C.
        assert (first.popen.wait(60), first.survivors()) == (0, [])
        assert len(first.family) >= 5
        assert "Traceback" not in first.output
    assert {(data / name).stat().st_mode & 0o777 for name in ("keys.env", "api-key")} == {0o600}

    with new_up(WEBHOOKS_DATA_DIR=data, **LOOPBACK) as again:
        assert key not in again.output
        assert password not in again.output
        assert paste_curl(again).status_code == 202
        arrival = hook.wait(2)[1]
        Webhook(secret).verify(arrival.body, arrival.headers)
        assert (again.terminate(), again.survivors()) == (0, [])


def test_killing_all_of_up_loses_nothing(new_up, receiver):
    hook, settings = (
        receiver.hook(gate := Gate()),
        LOOPBACK | QUICK | {"WEBHOOKS_API_KEY": "my-key"},
    )
    with new_up(**settings) as up:
        api = up.api("my-key")
        api.endpoint(hook)
        events = api.publish_many(300)
        hook.wait(4)
    gate.open()
    with new_up(**settings) as up:
        assert {delivery["status"] for delivery in up.api("my-key").settled()} == {"succeeded"}
        if sys.platform == "linux":  # There even a SIGKILL of `up` alone ends its processes.
            up.kill()
            wait_for(lambda: not up.survivors())
    assert {arrival.id for arrival in hook.arrivals} == {event["id"] for event in events}
    assert len(hook.arrivals) == 304


@pytest.mark.parametrize("command", ["up", "listen"])
def test_a_port_that_is_taken_is_named(own_processes, tmp_path, command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        done = subprocess.run(
            [*TENTERHOOK, command, "--port", port],
            cwd=tmp_path,
            env=clean_environment(),
            capture_output=True,
            text=True,
        )
    assert done.returncode == 1
    assert f"port {port}: Address already in use" in done.stderr


def test_the_demo_shows_verified_deliveries_and_keeps_to_its_own_data(new_up, tmp_path):
    (tmp_path / ".env").write_text(f"DATABASE_URL=sqlite:///{tmp_path}/real.sqlite3\n")
    with new_up("--demo") as up:
        wait_for(
            lambda: all(
                re.search(f"{name} .* verified", up.output) for name in ("healthy", "flaky")
            ),
            60,
        )
        api = up.api()
        [down] = [
            endpoint for endpoint in api.all("endpoints") if endpoint["url"].endswith("/down")
        ]
        assert api.post(f"endpoints/{down['id']}/test")["error"] == "connect"
        assert len(api.all("event-types")) == 29
        assert up.shown("Data") == str(tmp_path / "tenterhook-data" / "demo")
    assert not (tmp_path / "real.sqlite3").exists()


@pytest.mark.curl
def test_the_readmes_commands_work_when_pasted_together(new_up, tmp_path):
    run, script, test = manual.blocks("../README.md", "sh")
    assert (run, test) == ("make run\n", "make test\n")  # A shell may not take a comment for one.
    with new_up("--demo") as up:
        ports = {"8000": str(up.port), "9000": str(free_port())}
        script = re.sub("[89]000", lambda found: ports[found[0]], script)
        script = script.replace(".venv/bin/tenterhook", shlex.join(["exec", *TENTERHOOK]))
        options = {"cwd": tmp_path, "env": clean_environment(no_proxy="*")}
        terminal = Process(["bash", "-ec", script], tmp_path / "log", **options)
        try:
            wait_for(lambda: "signature verified" in terminal.output, 90)
            wait_for(lambda: '"hello": "world"' in terminal.output)
            _, event = (json.loads(x) for x in re.findall(r'^{"id".*', terminal.output, re.M))
            assert event["endpoint_count"] == 1
        finally:
            terminal.kill()


def test_listen_prints_each_webhook_and_whether_its_signature_holds(live, tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}/"
    right, wrong = live.endpoint(url), live.endpoint(url, events=[])
    command = [*TENTERHOOK, "listen", "--port", port, "--secret", f" {right['secret']} "]
    # A developer runs it in their own project's folder and shell.
    (tmp_path / ".env").write_text("DATABASE_URL=mysql://theirs\n")
    theirs = clean_environment(DJANGO_SETTINGS_MODULE="mysite.settings")
    listener = Process(command, tmp_path / "log", cwd=tmp_path, env=theirs)
    try:
        wait_for(lambda: "Listening" in listener.output)
        body = json.dumps(live.event({"text": "[red]Привет\x9b2J"}), ensure_ascii=False)
        event = live.post("events", body.encode())
        wait_for(lambda: f"{event['id']}  signature verified" in listener.output)
        assert live.post(f"endpoints/{wrong['id']}/test")["status_code"] == 401
        assert "signature INVALID: it was not made with this secret" in listener.output
        assert '"text": "[red]Привет\\x9b2J"' in listener.output
        assert listener.terminate(signal.SIGINT) == 0
    finally:
        listener.kill()
