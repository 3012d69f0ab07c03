"""The chart on a real API server. That starts no pod, so its containers run as local processes."""

import re
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from standardwebhooks import Webhook

from tests.support import helm, kubernetes, manual
from tests.support.pods import Pod
from tests.support.processes import Process
from tests.support.stack import Stack
from tests.support.waiting import wait_for

pytestmark = [pytest.mark.helm, pytest.mark.kubernetes, pytest.mark.slow]

CORE, APPS = "/api/v1/namespaces/webhooks", "/apis/apps/v1/namespaces/webhooks"
JOB = "/apis/batch/v1/namespaces/webhooks/jobs/tenterhook-migrate"
CUSTOM = {
    "keda.sh/v1alpha1": ("ScaledObject", "TriggerAuthentication"),
    "monitoring.coreos.com/v1": ("ServiceMonitor", "PrometheusRule"),
}
SETTINGS = {
    "WEBHOOKS_ALLOW_HTTP": True,
    "WEBHOOKS_ALLOWED_NETWORKS": ["127.0.0.0/8", "::1"],
    "WEBHOOKS_MAX_BATCH_BYTES": 16_777_216,
    "WEBHOOKS_ACCENT_COLOR": "#7c3aed",
    "WEBHOOKS_SWEEP_SECONDS": 1,
}


class Release:
    def __init__(self, cluster, stack):
        self.cluster, self.stack, self.pods = cluster, stack, []
        self.values = {"settings": SETTINGS, "web": {"host": "127.0.0.1", "port": stack.port}}
        cluster.add_namespace("webhooks")
        for api_version, kinds in CUSTOM.items():
            for kind in kinds:
                cluster.add_kind(api_version, kind)
        names = re.findall(r"--from-literal=(\w+)=", manual.read(helm.GUIDE))
        data = {name: stack.settings[name] for name in names}
        secret = {"metadata": {"name": "tenterhook"}, "stringData": data}
        cluster.expect("POST", f"{CORE}/secrets", secret)

    def helm(self, *arguments):
        command = ["helm", *arguments, "--namespace=webhooks"]
        command.append(f"--kubeconfig={self.cluster.kubeconfig}")
        log = self.stack.folder / f"helm{len(self.stack.processes)}.log"
        self.stack.processes.append(Process(command, log, **helm.options(self.stack.folder)))
        return self.stack.processes[-1]

    @contextmanager
    def upgrading(self, *layers, succeeds=True):
        """Gives the migration's job while Helm waits for it."""
        files = helm.values_files(self.stack.folder, self.values, *layers)
        command = self.helm("upgrade", "--install", "tenterhook", helm.CHART, *files)

        def job():
            assert command.running, command.output
            found = self.cluster.call("GET", JOB)
            return found.ok and not found.json()["status"] and found.json()

        yield wait_for(job, 120, "the migration's job")
        self.cluster.end_job(JOB, succeeded=succeeds)
        assert (command.popen.wait(120) == 0) == succeeds, command.output
        assert "warning" not in command.output.lower()

    def deployments(self):
        return self.cluster.all(f"{APPS}/deployments")

    def start(self, workload):
        template = workload["spec"]["template"]
        pod = template | {"metadata": template["metadata"] | {"name": "trial"}}
        self.cluster.expect("POST", f"{CORE}/pods?dryRun=All", pod)
        self.pods.append(Pod(workload, self.cluster.all(f"{CORE}/secrets"), self.stack))
        assert self.pods[-1].container["securityContext"]["readOnlyRootFilesystem"]
        return self.pods[-1]

    def migrate(self, job):
        process = self.start(job).process
        assert process.popen.wait(180) == 0, process.output


@pytest.fixture
def release(request):
    with kubernetes.api_server() as cluster, Stack() as stack:
        request.node.stacks = [stack]
        stack.start_redis()
        yield Release(cluster, stack)


def test_it_installs_delivers_and_upgrades_with_the_same_keys(release, receiver):
    cluster, api, hook = release.cluster, release.stack.api, receiver.hook()
    secrets = cluster.all(f"{CORE}/secrets")
    plain = {"metadata": {"name": "plain"}, "spec": {"containers": [{"name": "a", "image": "a"}]}}
    assert "restricted" in cluster.call("POST", f"{CORE}/pods?dryRun=All", plain).text

    with release.upgrading() as job:
        assert not release.deployments()
        release.migrate(job)
    installed = release.deployments()
    beat, web, worker = (release.start(installed[name]) for name in sorted(installed))
    for pod in (web, worker, beat):
        wait_for(pod.passes_probes, 120, pod.container["name"])
    api.post("event-types", {"name": "invoice.paid"})
    signing = Webhook(api.endpoint(hook)["secret"])
    by_service = {"Host": "tenterhook.webhooks.svc"}
    api.post("events", api.event(type="invoice.paid"), by_service)
    assert_the_portal_needs_only_the_public_paths(release)
    [first] = hook.wait()
    signing.verify(first.body, first.headers)

    changes = {"image": {"tag": "next"}, "settings": {"WEBHOOKS_BRAND": "Acme"}}
    with release.upgrading(helm.EVERYTHING, changes, succeeds=False):
        pass
    assert release.deployments() == installed
    with release.upgrading(helm.EVERYTHING, changes) as job:
        release.migrate(job)
    upgraded = release.deployments()
    assert all(helm.container_of(each)["image"].endswith(":next") for each in upgraded.values())
    assert worker.stop() == 0
    assert web.passes_probes()  # Publishing goes on without a worker.
    api.publish(type="invoice.paid")
    worker = release.start(upgraded["tenterhook-worker"])
    second = hook.wait(2, 120)[-1]
    signing.verify(second.body, second.headers)
    assert second.headers["user-agent"].startswith("Acme")

    assert [pod.stop() for pod in (web, worker, beat)] == [0, 0, 0]
    assert [file for pod in release.pods for file in pod.home.iterdir()] == []
    assert not [pod for pod in release.pods if "is not a setting" in pod.process.output]
    assert release.helm("uninstall", "tenterhook").popen.wait(120) == 0
    assert cluster.all(f"{CORE}/secrets") == secrets


def assert_the_portal_needs_only_the_public_paths(release):
    path = "/apis/networking.k8s.io/v1/namespaces/webhooks/ingresses/tenterhook"
    [rule] = release.cluster.expect("GET", path)["spec"]["rules"]
    public = tuple(f"{each['path']}/" for each in rule["http"]["paths"])
    headers = {"Host": rule["host"], "X-Forwarded-Proto": "https"}
    api = release.stack.api

    def visit(url):
        parts = urlsplit(url)
        assert parts.path.startswith(public)
        return api.with_key("").call("GET", f"{parts.path}?{parts.query}", headers=headers)

    entry = visit(api.post("organizations/default/portal-link", {})["url"])
    headers["Cookie"] = "; ".join(f"{cookie.name}={cookie.value}" for cookie in entry.cookies)
    page = visit(entry.headers["Location"])
    links = re.findall(r'(?:href|src|action)="(/[^"]*)"', page.text)
    assert (page.status_code, len(links) > 5) == (200, True)
    assert [link for link in links if not link.startswith(public)] == []
    assert not "/admin/".startswith(public) and not "/api/".startswith(public)
