"""The alert rules and the Grafana dashboard."""

import json
import re
import subprocess
from collections import defaultdict

import pytest
import yaml
from prometheus_client.parser import text_string_to_metric_families

from tests.support import helm
from tests.support.processes import ROOT
from webhooks import sql

ALERTS = helm.CHART / "monitoring/alerts.yml"
[GROUP] = yaml.safe_load(ALERTS.read_text())["groups"]
DASHBOARD = json.loads((helm.CHART / "monitoring/dashboard.json").read_text())
TARGETS = [target for panel in DASHBOARD["panels"] for target in panel["targets"]]
#: Prometheus adds these.
OF_THE_TARGET = {"job", "namespace"}


def promtool(folder, verb, document):
    (folder / "given.yml").write_text(yaml.safe_dump(document))
    command = ["promtool", verb, "rules", "given.yml"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert not done.returncode, done.stdout + done.stderr


def test_every_metric_and_label_in_the_dashboard_and_the_alerts_exists(api):
    served = defaultdict(lambda: defaultdict(set))
    for family in text_string_to_metric_families(api.call("GET", "/metrics").text):
        for sample in family.samples:
            for label, value in {"": "", **sample.labels}.items():
                served[sample.name][label].add(value)
    uses = [f"{rule['expr']} {rule['annotations']}" for rule in GROUP["rules"]]
    uses += [f"{target['expr']} {target['legendFormat']}" for target in TARGETS]
    uses += [each["query"] for each in DASHBOARD["templating"]["list"] if each["type"] == "query"]
    for use in uses:
        names = re.findall(r"tenterhook_\w+", use)
        assert names, use
        for name in names:
            assert (name in served) == (sql.is_postgresql() or "snapshot" not in name), name
            for label in re.findall(r"(?:by \(|\{\{ ?(?:\$labels\.)?)(\w+)", use):
                assert label in served[name], use
            for label, value in re.findall(r'(\w+)!?=~?"([^"]*)"', use):
                assert label in OF_THE_TARGET or value in served[name][label], use


def test_the_deployment_files_cite_only_pages_and_settings_that_exist():
    text = "".join(path.read_text() for path in (ROOT / "deploy").rglob("*") if path.is_file())
    pages, settings = re.findall(r"docs/\S+\.md", text), re.findall(r"WEBHOOKS_\w+", text)
    assert [page for page in pages if not (ROOT / page).exists()] == []
    listed = (ROOT / "docs/reference/settings.md").read_text()
    assert [name for name in settings if f"`{name}`" not in listed] == []


@pytest.mark.promtool
def test_prometheus_accepts_the_alerts_and_the_dashboards_queries(tmp_path):
    queries = (target["expr"].replace("$__rate_interval", "2m") for target in TARGETS)
    recorded = [{"record": f"query{n}", "expr": query} for n, query in enumerate(queries)]
    promtool(tmp_path, "check", {"groups": [GROUP, {"name": "dashboard", "rules": recorded}]})


@pytest.mark.helm
@pytest.mark.promtool
def test_the_charts_alerts_fire_once_and_only_for_their_own_release(tmp_path):
    rules = helm.render(tmp_path, helm.EVERYTHING)["PrometheusRule", "tenterhook"]["spec"]
    (tmp_path / "rules.yml").write_text(yaml.safe_dump(rules))
    assert [r["alert"] for r in rules["groups"][0]["rules"]] == [r["alert"] for r in GROUP["rules"]]

    def case(ours, theirs, firing):
        """Each release has two web pods."""
        series = [
            {
                "series": f'{start}namespace="{place}",service="tenterhook",pod="{pod}"}}',
                "values": v,
            }
            for place, metrics in {"webhooks": ours, "staging": theirs}.items()
            for start, v in metrics.items()
            for pod in "ab"
        ]
        query = 'count by (alertname) (ALERTS{alertstate="firing",namespace="webhooks"})'
        samples = [{"labels": f'{{alertname="Tenterhook{name}"}}', "value": 1} for name in firing]
        expected = {"expr": query, "eval_time": "30m", "exp_samples": samples}
        return {"interval": "1m", "input_series": series, "promql_expr_test": [expected]}

    well = {"tenterhook_workers{": "2x30", 'tenterhook_up{part="redis",': "1x30"}
    unwell = well | {
        'tenterhook_up{part="redis",': "0x30",
        'tenterhook_outage{kind="dns",': "1x30",
        "tenterhook_unserved_seconds{": "90x30",
        "tenterhook_backlog_age_seconds{": "2000x30",
        'tenterhook_host_losses_total{kind="event",': "0+1x30",
        "tenterhook_capacity_used_ratio{": "0.8x30",
        "tenterhook_oldest_snapshot_transactions{": "60000x30",
        'tenterhook_attempts_total{outcome="succeeded",': "0+1x30",
        'tenterhook_attempts_total{outcome="timeout",': "0+9x30",
    }
    others = {rule["alert"].removeprefix("Tenterhook") for rule in GROUP["rules"]} - {"Unreachable"}
    cases = [case(well, unwell, []), case(unwell, well, others), case({}, well, ["Unreachable"])]
    promtool(tmp_path, "test", {"rule_files": ["rules.yml"], "tests": cases})
