"""What the chart renders from the values that people write, and which values it refuses."""

import json
import subprocess
import tomllib
from functools import partial

import pytest
import yaml

from tests.support import helm
from tests.support.metrics import scrape
from tests.support.processes import ROOT

pytestmark = pytest.mark.helm

WORKER = ("Deployment", "tenterhook-worker")


@pytest.fixture
def render(tmp_path):
    return partial(helm.render, tmp_path)


def env_of(workload):
    env = helm.container_of(workload)["env"]
    return {each["name"]: each.get("value") or each["valueFrom"]["secretKeyRef"] for each in env}


def pod_of(workload):
    return workload["spec"]["template"]["spec"]


def test_it_passes_helms_lint_and_has_the_packages_version(tmp_path):
    command = ["helm", "lint", "--strict", helm.CHART]
    command += helm.values_files(tmp_path, helm.EVERYTHING)
    done = subprocess.run(command, capture_output=True, text=True, **helm.options(tmp_path))
    assert not done.returncode, done.stdout
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    chart = yaml.safe_load((helm.CHART / "Chart.yaml").read_text())
    assert chart["appVersion"] == project["version"]


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"workers": {"replicas": 3}}, "workers"),
        ({"worker": {"pod": {"nodeSelectors": {}}}}, "nodeSelectors"),
        ({"pod": None}, "pod"),
        ({"worker": {"maxUnavailable": 0}}, "maxUnavailable"),
        ({"image": {"repository": ""}}, "Set image.repository"),
        ({"image": {"tag": 1.10}}, "tag"),
        ({"autoscaling": {"minReplicas": 0}}, "minReplicas"),
        ({"autoscaling": {"enabled": True, "minReplicas": 11}}, "is more than"),
        ({"settings": {"SECRET_KEY": "x"}}, "Put SECRET_KEY in the Secret"),
        ({"settings": {"WEBHOOKS_ENCRYPTION_KEYS": ["x"]}}, "Put WEBHOOKS_ENCRYPTION_KEYS in"),
        ({"settings": {"WEBHOOKS_PUBLIC_URL": ""}}, "An Ingress needs"),
        ({"settings": {"WEBHOOKS_PUBLIC_URL": "example.com"}}, "WEBHOOKS_PUBLIC_URL"),
        ({"secretSettings": {"ALLOWED_HOSTS": {"name": "a", "key": "b"}}}, "Remove ALLOWED_HOSTS"),
    ],
)
def test_a_mistake_is_refused_by_name(tmp_path, values, said):
    done = helm.template(tmp_path, values)
    assert (done.returncode, said in done.stderr) == (1, True), done.stderr


def test_it_makes_no_secret_and_nothing_random(render):
    objects = render(helm.EVERYTHING)
    assert "Secret" not in {kind for kind, _ in objects}
    assert render(helm.EVERYTHING) == objects


def test_every_role_gets_the_settings_as_they_were_written(render):
    settings = {"A": 16_777_216, "B": 0.5, "C": False, "D": 0, "E": ["a", "b"], "F": None, "G": ""}
    settings |= {"H": 'a: "b"\n#c', "I": "pa$$ $(A)", "ALLOWED_HOSTS": ["one.test", "two.test"]}
    settings |= {"REDIS_URL": "redis://redis", "SECRET_KEY_FILE": "/keys/secret"}
    database = {"name": "postgres-app", "key": "uri"}
    objects = render({"settings": settings, "secretSettings": {"DATABASE_URL": database}})
    env, *others = (env_of(o) for o in objects.values() if o["kind"] in ("Deployment", "Job"))
    assert others == [env] * 3
    written = [env.get(name) for name in "ABCDEFGHI"]
    assert written[:7] == ["16777216", "0.5", "false", "0", "a,b", None, None]
    assert written[7:] == [settings["H"], "pa$$$$ $$(A)"]
    assert {"tenterhook", "one.test", "two.test"} < set(env["ALLOWED_HOSTS"].split(","))
    assert (env["DATABASE_URL"], env["REDIS_URL"]) == (database, "redis://redis")
    assert env["WEBHOOKS_ENCRYPTION_KEYS"]["name"] == "tenterhook"
    assert "SECRET_KEY" not in env


def test_a_heading_whose_lines_are_commented_out_is_accepted(render):
    empty = {"settings": None, "secretSettings": None, "worker": {"pod": None, "args": None}}
    assert WORKER in render(empty, {"ingress": {"enabled": False}})


def test_a_worker_has_time_to_stop_or_is_told_that_it_has_not(render):
    usual = render()[WORKER]
    assert pod_of(usual)["terminationGracePeriodSeconds"] == 75
    assert "WEBHOOKS_STOP_SECONDS" not in env_of(usual)
    assert "livenessProbe" not in helm.container_of(usual)
    hurried = render({"worker": {"terminationGracePeriodSeconds": 25}})[WORKER]
    assert env_of(hurried)["WEBHOOKS_STOP_SECONDS"] == "25"


def test_a_role_overrides_what_every_pod_gets(render):
    ids = dict.fromkeys(("runAsUser", "runAsGroup", "fsGroup"))
    common = {"nodeSelector": {"pool": "apps", "os": "linux"}, "securityContext": ids}
    own = {"nodeSelector": {"pool": "egress"}, "volumes": [{"name": "ca", "emptyDir": {}}]}
    objects = render({"pod": common, "worker": {"pod": own}, "image": {"tag": 20261224}})
    web, worker = pod_of(objects["Deployment", "tenterhook-web"]), pod_of(objects[WORKER])
    assert web["nodeSelector"] == common["nodeSelector"]
    assert worker["nodeSelector"] == {"pool": "egress", "os": "linux"}
    assert [volume["name"] for volume in worker["volumes"]] == ["tmp", "ca"]
    assert worker["securityContext"].keys() == {"runAsNonRoot", "seccompProfile"}
    assert worker["containers"][0]["image"].endswith(":20261224")


def test_ingresses_take_the_host_and_prefix_of_the_public_url(render):
    url = {"settings": {"WEBHOOKS_PUBLIC_URL": "https://Example.com:8443/hooks/"}}
    objects = render(url, {"privateIngress": {"enabled": True, "host": "hooks.corp.test"}})
    routes = {
        (rule["host"], path["path"])
        for name in ("tenterhook", "tenterhook-private")
        for rule in objects["Ingress", name]["spec"]["rules"]
        for path in rule["http"]["paths"]
    }
    public = {("example.com", "/hooks/portal"), ("example.com", "/hooks/static")}
    assert routes == {*public, ("hooks.corp.test", "/hooks")}
    assert "hooks.corp.test" in env_of(objects[WORKER])["ALLOWED_HOSTS"]


def test_each_selector_finds_its_own_role_under_the_longest_name(render):
    objects = render(helm.EVERYTHING, release="x" * 53)
    assert max(len(name) for kind, name in objects if kind in ("Job", "Service")) <= 63
    pods = [o["spec"]["template"] for o in objects.values() if "template" in o.get("spec", {})]
    for (kind, name), each in objects.items():
        if kind in ("Deployment", "Service", "PodDisruptionBudget", "NetworkPolicy"):
            selector = each["spec"].get("selector") or each["spec"]["podSelector"]
            wanted = selector.get("matchLabels", selector).items()
            [pod] = (pod for pod in pods if wanted <= pod["metadata"]["labels"].items())
            role = pod["spec"]["containers"][0]["name"]
            assert role == ("web" if kind == "Service" else name.rpartition("-")[2])


def test_network_policies_admit_only_the_listed_peers_and_only_to_the_web(render):
    def policies(**values):
        objects = render({"networkPolicy": {"enabled": True, **values}})
        return {name: o["spec"] for (kind, name), o in objects.items() if kind == "NetworkPolicy"}

    usual = policies()
    assert [name for name, spec in usual.items() if "ingress" in spec] == ["tenterhook-web"]
    assert [spec["egress"] for spec in usual.values()] == [[{}]] * 4
    database = {"ports": [{"port": 5432}]}
    for spec in policies(egress=[database], **{"from": []}).values():
        assert "ingress" not in spec
        assert database in spec["egress"] and {} not in spec["egress"]


def test_the_autoscaler_owns_the_replicas_and_reads_real_metrics(render, api):
    objects = render(helm.EVERYTHING)
    assert "replicas" not in objects[WORKER]["spec"]
    scaler = objects["ScaledObject", WORKER[1]]["spec"]
    assert scaler["scaleTargetRef"]["name"] == WORKER[1]
    reader = api.with_key(api.post("api-keys", {"name": "Metrics", "access": "read"})["key"])
    for trigger in scaler["triggers"]:
        assert trigger["metadata"]["url"] == "http://tenterhook.webhooks.svc:80/metrics"
        assert (trigger["metadata"]["valueLocation"],) in scrape(reader)


def test_the_dashboard_is_installed_unchanged(render):
    [text] = render(helm.EVERYTHING)["ConfigMap", "tenterhook-dashboard"]["data"].values()
    assert json.loads(text) == json.loads((helm.CHART / "monitoring/dashboard.json").read_text())
