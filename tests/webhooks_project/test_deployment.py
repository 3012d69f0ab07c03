"""docker-compose.yml, as far as it can be tried without a Docker engine."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from standardwebhooks import Webhook

from tests.support import compose, manual, postgres
from tests.support.processes import ROOT
from tests.support.receivers import Gate
from tests.support.up import LOOPBACK
from tests.support.waiting import wait_for
from webhooks_project.config.embedded import redis_server

REQUIRED = ("SECRET_KEY", "WEBHOOKS_ENCRYPTION_KEYS", "POSTGRES_PASSWORD")


def compose_config(folder, **values):
    shutil.copy(ROOT / "docker-compose.yml", folder)
    filled = "".join(f"{name}={value}\n" for name, value in values.items())
    (folder / ".env").write_text((ROOT / ".env.example").read_text() + filled)
    path = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
    return subprocess.run(
        [*compose.command(), "config"], cwd=folder, env=path, capture_output=True, text=True
    )


@pytest.mark.compose
@pytest.mark.parametrize("missing", REQUIRED)
def test_there_are_no_default_secrets(tmp_path, missing):
    done = compose_config(tmp_path, **{name: "set" for name in REQUIRED if name != missing})
    assert (done.returncode != 0, "set it in .env" in done.stderr) == (True, True)


@pytest.mark.compose
@pytest.mark.postgresql
def test_each_services_command_and_health_check_works(tmp_path, new_stack, receiver):
    stack = new_stack(empty=True)
    given = {name: stack.settings[name] for name in stack.settings if name.startswith("WEBHOOKS_A")}
    done = compose_config(
        tmp_path, **dict.fromkeys(REQUIRED, "long-" * 12), WEB_PORT=stack.port, **given
    )
    assert not done.stderr  # Compose warns there of what is obsolete or unset.
    services = yaml.safe_load(done.stdout)["services"]
    assert not {"ports", "container_name"} & set(services["worker"])  # Either would stop --scale.
    # Only the hosts differ: the containers' names do not resolve here.
    hosts = {name: stack.settings[name] for name in ("DATABASE_URL", "REDIS_URL")}
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    stack.settings = services["worker"]["environment"] | hosts | {"PATH": path}

    def succeeds(command):
        return subprocess.call(command, env=stack.environment(), cwd=stack.folder) == 0

    options = [*services["redis"]["command"][1:], "--bind", "127.0.0.1", "--port", stack.redis_port]
    stack.spawn("redis", [redis_server(), *options])
    assert succeeds(services["migrate"]["command"])
    assert not succeeds(services["worker"]["healthcheck"]["test"][1:])
    roles = [
        stack.spawn(name, services[name]["command"]) for name in ("web", "beat", "worker", "worker")
    ]
    for name in ("web", "beat", "worker"):
        wait_for(lambda name=name: succeeds(services[name]["healthcheck"]["test"][1:]), 90)
    hook = receiver.hook()
    secret = stack.api.endpoint(hook)["secret"]
    stack.api.publish()
    [arrival] = hook.wait()
    Webhook(secret).verify(arrival.body, arrival.headers)
    wait_for(lambda: stack.live_workers() == 2)
    assert [role.terminate() for role in roles] == [0, 0, 0, 0]


@pytest.mark.postgresql
@pytest.mark.postgresql_server
def test_a_backup_restores_with_its_pending_deliveries(new_stack, receiver):
    old, hook = new_stack().up(), receiver.hook(gate := Gate())
    secret = old.api.endpoint(hook)["secret"]
    events = old.api.publish_many(50)
    hook.wait(4)
    dump, restore = manual.blocks("how-to/maintain.md")[0].splitlines()
    manual.run(f"{postgres.binaries()}/{dump}", old.folder, DATABASE_URL=old.database_url)
    old.workers[0].kill()
    gate.open()

    new = new_stack(empty=True)
    manual.run(f"{postgres.binaries()}/{restore}", old.folder, NEW_DATABASE_URL=new.database_url)
    assert {delivery["status"] for delivery in new.up().api.settled()} == {"succeeded"}
    assert {arrival.id for arrival in hook.arrivals} == {event["id"] for event in events}
    Webhook(secret).verify(hook.arrivals[-1].body, hook.arrivals[-1].headers)


@pytest.mark.sqlite3
def test_a_sqlite_backup_taken_while_running_restores(new_up, tmp_path, receiver):
    hook, (_, back_up) = receiver.hook(), manual.blocks("how-to/maintain.md")
    with new_up(**LOOPBACK) as up:
        key, secret = up.shown("API key"), up.api().endpoint(hook)["secret"]
        manual.run(back_up, tmp_path)
    with new_up("--data-dir", "backup", **LOOPBACK) as up:
        up.api(key).publish()
        [arrival] = hook.wait()
    Webhook(secret).verify(arrival.body, arrival.headers)
