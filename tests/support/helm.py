"""Helm on our chart. It gets none of the user's configuration, so it never sees a real cluster."""

import os
import subprocess

import yaml

from tests.support import manual
from tests.support.processes import ROOT

CHART = ROOT / "deploy" / "chart"
GUIDE = "how-to/kubernetes.md"
OPTIONAL = ("ingress", "privateIngress", "networkPolicy", "autoscaling")
OPTIONAL += ("serviceMonitor", "alerts", "dashboard")
EVERYTHING = {name: {"enabled": True} for name in OPTIONAL}


def options(folder):
    return {"cwd": folder, "env": {"PATH": os.environ["PATH"], "HOME": str(folder)}}


def values_files(folder, *layers):
    """Arguments for the guide's values, and then for each of `layers`."""
    texts = [*manual.blocks(GUIDE, "yaml"), *map(yaml.safe_dump, layers)]
    for number, text in enumerate(texts):
        (folder / f"values{number}.yaml").write_text(text)
    return [f"--values=values{number}.yaml" for number in range(len(texts))]


def template(folder, *layers, release="tenterhook"):
    command = ["helm", "template", release, CHART, "--namespace=webhooks"]
    command += values_files(folder, *layers)
    return subprocess.run(command, capture_output=True, text=True, **options(folder))


def render(folder, *layers, **arguments):
    """Each object, by its kind and name."""
    done = template(folder, *layers, **arguments)
    assert not done.returncode, done.stderr
    objects = filter(None, yaml.safe_load_all(done.stdout))
    return {(each["kind"], each["metadata"]["name"]): each for each in objects}


def container_of(workload):
    [container] = workload["spec"]["template"]["spec"]["containers"]
    return container
