"""A platform chooses the port, signals every process, kills them soon after and keeps no disk."""

import signal
from contextlib import suppress

import psutil
import pytest
from django.core.exceptions import ImproperlyConfigured
from standardwebhooks import Webhook

from deliveries.models import Lease
from tests.support import manual
from tests.support.processes import TENTERHOOK, free_port, survivors
from tests.support.receivers import Gate
from tests.support.waiting import wait_for
from webhooks_project.config import embedded

PAGE = "how-to/run-on-a-paas.md"
NO_KEYS = {"SECRET_KEY": None, "WEBHOOKS_ENCRYPTION_KEYS": None}


def test_the_procfile_serves_a_products_backend(new_stack, receiver):
    stack = new_stack(WEBHOOKS_REQUIRE_ORGANIZATION="true", WEBHOOKS_STOP_SECONDS=10)
    procfile = manual.blocks(PAGE)[0].replace("0.0.0.0", "127.0.0.1 --workers 1")
    lines = {name[:-1]: words for name, _, *words in map(str.split, procfile.splitlines())}
    assert (lines.pop("release"), lines.pop("beat")) == (["migrate"], ["beat"])
    stack.start_redis()
    stack.web = stack.spawn("web", [*TENTERHOOK, *lines["web"]], PORT=stack.port)
    stack.add_worker([*TENTERHOOK, *lines["worker"]])
    stack.await_ready()
    key = stack.api.post("api-keys", {"name": "Product", "access": "backend"})["key"]
    backend, hook = stack.api.with_key(key).new_organization(), receiver.hook()
    secret = stack.api.endpoint(hook, organization=backend.organization)["secret"]

    backend.publish(), backend.publish()  # From the second on, this key takes the short path.
    error = backend.refusal("POST", "events", {"type": "webhook_test", "data": {}})

    assert (error["attr"], error["code"]) == ("organization", "required")
    assert all(Webhook(secret).verify(each.body, each.headers) for each in hook.wait(2))
    assert len(stack.api.all("events")) == 2


def test_up_stops_in_time_and_then_does_not_start_on_an_empty_disk(new_stack, receiver):
    stack = new_stack(REDIS_URL=None, WEBHOOKS_STOP_SECONDS=6, **NO_KEYS)
    up = stack.spawn("up", [*TENTERHOOK, "up"], PORT=stack.port, WEBHOOKS_LEASE_SECONDS=600)
    wait_for(lambda: "curl " in up.output or not up.running, 120, "the banner")
    family = psutil.Process(up.pid).children(recursive=True)
    hook = receiver.hook(gate := Gate())
    try:
        assert ("holds the generated" in up.output) == stack.database_url.startswith("postgres")
        stack.api.endpoint(hook, timeout_seconds=60)
        stack.api.publish()
        hook.wait()
        for process in [psutil.Process(up.pid), *family]:  # As Heroku does, and more than once.
            with suppress(psutil.NoSuchProcess):
                process.terminate()
        wait_for(lambda: "Stopping" in up.output)
        assert (up.terminate(signal.SIGTERM, 30), Lease.objects.count()) == (0, 0)
    finally:
        gate.open()
        for process in survivors(family):
            process.kill()

    empty = {"WEBHOOKS_DATA_DIR": stack.folder / "empty", "PORT": free_port()}
    for command in ("up", "serve", "worker"):  # The others find the keys that `up` has just made.
        refused = stack.spawn(f"{command}-again", [*TENTERHOOK, command], **empty)
        assert refused.popen.wait(60) == 1
        assert "Add the key that encrypted them to WEBHOOKS_ENCRYPTION_KEYS" in refused.output
        assert "Traceback" not in refused.output


@pytest.mark.parametrize(("given", "port"), [("", 8000), ("5001", 5001), (' "443" ', 443)])
def test_the_port_comes_from_the_environment(environ, given, port):
    environ["PORT"] = given
    assert embedded.default_port() == port


@pytest.mark.parametrize("given", ["0", "65536", "tcp://10.0.0.1:80", "$PORT", "80.0"])
def test_a_bad_port_is_named(environ, given):
    environ["PORT"] = given
    with pytest.raises(ImproperlyConfigured, match=r"^PORT is '.*', and a port is 1 to 65535\.$"):
        embedded.default_port()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"DATABASE_URL": ""}, None),
        ({"DATABASE_URL": "sqlite:///here.sqlite3"}, None),
        ({"SECRET_KEY": "mine", "WEBHOOKS_ENCRYPTION_KEYS": "mine too"}, None),
        ({}, "no endpoint's secret can be read"),
        ({"SECRET_KEY": "mine"}, "the generated WEBHOOKS_ENCRYPTION_KEYS."),
        ({"WEBHOOKS_ENCRYPTION_KEYS": "mine"}, "every login ends"),
    ],
)
def test_up_warns_at_each_start_while_the_database_would_outlive_its_keys(
    environ, warnings, tmp_path, monkeypatch, given, words
):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        environ.clear(), warnings.clear()
        environ.update({"DATABASE_URL": "postgres:///hooks"} | given)
        embedded.prepare([])
        assert [words in each for each in warnings] == ([True] if words else [])
