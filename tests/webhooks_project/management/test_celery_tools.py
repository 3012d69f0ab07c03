"""`tenterhook worker`, seen through Celery's command line and through Flower."""

import shlex
import subprocess
import sys

import pytest
import requests
from celery import Celery

from deliveries import tasks
from tests.support import manual
from tests.support.marks import FLOWER
from tests.support.processes import TENTERHOOK, free_port, listens
from tests.support.receivers import Gate
from tests.support.waiting import wait_for
from webhooks_project import celery_app
from webhooks_project.management import celery_tools

PAGE = "how-to/use-celerys-tools.md"
PROGRAMS = {"tenterhook": TENTERHOOK, "celery": (sys.executable, "-m", "celery")}


def commands(port):
    lines = manual.blocks(PAGE, "sh")[0].replace("5555", str(port)).splitlines()
    return [[*PROGRAMS[program], *words] for program, *words in map(shlex.split, lines)]


@pytest.mark.flower
def test_status_inspect_and_flower_show_the_worker_and_its_tasks(lent_stack, receiver):
    stack, port = lent_stack, free_port()
    worker, status, inspect, flower = commands(port)
    stack.add_worker([*worker, "-c", "5", "--logfile", "celery.log", "--heartbeat-interval=1"])
    stack.spawn("flower", flower, PYTHONPATH=FLOWER, FLOWER_UNAUTHENTICATED_API="true")
    stack.await_ready()
    wait_for(lambda: listens(port), 60, "Flower")

    def ask(path):
        url = f"http://127.0.0.1:{port}/{path}"
        return requests.get(url, proxies={"http": ""}, timeout=30).json()

    def output(command):
        options = {"env": stack.environment(), "cwd": stack.folder}
        return subprocess.run(command, capture_output=True, text=True, **options).stdout

    hook = receiver.hook(gate := Gate())
    stack.api.endpoint(hook, timeout_seconds=60)
    stack.api.publish()
    hook.wait()
    wait_for(lambda: "1 node online" in output(status), 60)
    wait_for(lambda: "'name': 'deliveries.deliver'" in output(inspect), 60)
    gate.open()

    def delivers_seen():
        stack.api.publish()
        return ask("api/tasks?taskname=deliveries.deliver&state=SUCCESS")

    name = next(iter(wait_for(delivers_seen).values()))["worker"]
    assert name.startswith("webhooks@")
    wait_for(lambda: ask("api/workers?status=1") == {name: True}, what="a heartbeat")
    shown = wait_for(lambda: (w := ask("api/workers?refresh=1").get(name, {})).get("conf") and w)
    assert shown["conf"]["task_default_queue"] == "tenterhook"
    assert [key for key in shown["conf"] if not key.islower()] == []
    wait_for(lambda: ask("api/workers?refresh=1")[name].get("stats"))
    assert ask("api/workers")[name]["stats"]["pool"]["max-concurrency"] == 5
    assert "deliveries.deliver" in (stack.folder / "celery.log").read_text()
    assert stack.workers[0].terminate() == 0


def test_inspect_conf_shows_no_password(settings):
    settings.CELERY_BROKER_URL = "redis://:hunter22@cache/1"
    settings.CELERY_BROKER_TRANSPORT_OPTIONS = {"sentinel_kwargs": {"password": "hunter22"}}
    settings.WEBHOOKS_PROXY = "http://me:hunter22@proxy:3128"
    shown = celery_tools.show_settings(None)
    assert ("@cache" in shown["broker_url"], "hunter22" in str(shown)) == (True, False)


def test_heartbeats_do_not_keep_a_worker_waiting_for_a_frozen_redis(monkeypatch):
    monkeypatch.setattr(celery_tools, "SLOW_SECONDS", -1)
    calls = []
    with celery_app.connection_for_write("memory://") as connection:
        events = celery_app.events.Dispatcher(connection)
        monkeypatch.setattr(events.producer, "publish", lambda _, **options: calls.append(options))
        for _ in range(3):
            events.send("worker-heartbeat", retry=True)
    assert [options["retry"] for options in calls] == [False]


def test_the_page_lists_every_task_and_its_route_takes_them_all():
    names = {each.name for each in vars(tasks).values() if hasattr(each, "apply_async")}
    assert [name for name in names if f"| `{name}` |" not in manual.read(PAGE)] == []
    exec(manual.blocks(PAGE, "python")[0], given := {})
    with Celery(set_as_current=False, task_routes=given["CELERY_TASK_ROUTES"]) as app:
        assert {app.amqp.router.route({}, name)["queue"].name for name in names} == {"webhooks"}
