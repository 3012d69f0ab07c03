"""The built image, on PostgreSQL. A build takes minutes, so only `make test-image` runs this."""

import json
import os
import re
import subprocess
from contextlib import ExitStack

import psutil
import pytest
from standardwebhooks import Webhook

from tests.support.postgres import Postgres
from tests.support.processes import listens
from tests.support.stack import QUICK, Stack
from tests.support.waiting import wait_for

pytestmark = pytest.mark.postgresql_server

IMAGE = os.environ.get("IMAGE") or "localhost/tenterhook"
# These containers share the machine's network, so they reach the test's servers on loopback.
RUN = ["buildah", "run", "--isolation=chroot"]
LIMITS = ["--ulimit=nofile=1024:1024", "--ulimit=nproc=1024:1024"]


def output(*command):
    return subprocess.check_output(command, text=True).strip()


@pytest.fixture
def container():
    name = output("buildah", "from", "--pull-never", *LIMITS, IMAGE)
    yield name
    output("buildah", "rm", name)


@pytest.fixture
def stack(request):
    with ExitStack() as cleanup:
        server = cleanup.enter_context(Postgres("fsync=off"))
        request.node.stacks = [cleanup.enter_context(Stack(server.url, **QUICK))]
        yield request.node.stacks[0]


def test_its_default_command_and_its_worker_deliver_a_webhook(container, stack, receiver):
    settings = stack.settings | {"PORT": stack.port}
    del settings["WEBHOOKS_DATA_DIR"]
    run = [*RUN, *(f"--env={name}={value}" for name, value in settings.items())]
    config = json.loads(output("buildah", "inspect", "--type=image", IMAGE))["OCIv1"]["config"]
    assert output(*run, container, "id", "-u") == "10001"

    stack.start_redis()
    output(*run, container, "tenterhook", "migrate")
    web = stack.spawn("web", [*run, container, *config["Cmd"]])
    worker = stack.spawn("worker", [*run, container, "tenterhook", "worker"])
    # As on a platform that chooses the user itself.
    beat = stack.spawn("beat", [*run, "--user=12345:0", container, "tenterhook", "beat"])
    wait_for(lambda: listens(stack.port) and stack.readiness()["ok"], 180, "every part")

    hook = receiver.hook()
    stack.api.post("event-types", {"name": "invoice.paid"})
    secret = stack.api.endpoint(hook)["secret"]
    stack.api.publish({"amount": 120}, "invoice.paid")
    [arrival] = hook.wait()
    assert Webhook(secret).verify(arrival.body, arrival.headers)["data"] == {"amount": 120}
    login = stack.api.call("GET", "/admin/login/").text
    files = re.findall(r'"(/static/[^"]+)"', login)
    assert {stack.api.call("GET", file).status_code for file in files} == {200}
    output(*run, container, "tenterhook", "ready", "worker")

    for role in (web, worker, beat):
        # An engine signals the container's first process, which is not buildah's.
        family = psutil.Process(role.pid).children(recursive=True)
        next(each for each in family if each.name() == "tenterhook").terminate()
    assert [role.popen.wait(75) for role in (web, worker, beat)] == [0, 0, 0]
    # So the root can be read-only.
    written = ["find", "/", "-xdev", "-type", "f", "-uid", "+10000", "-not", "-path", "/tmp/*"]
    as_root = [*RUN, "--user=0", container]
    assert output(*as_root, *written, "-newer", "/home/tenterhook/.profile") == ""
