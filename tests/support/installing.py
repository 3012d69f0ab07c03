"""The package as users get it."""

import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support.processes import ROOT


def install(source, folder, without=()):
    """A virtual environment that has this run's dependencies, and no sight of the checkout."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    [packages] = folder.glob("lib/*/site-packages")
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if "tenterhook" not in entry.name and entry.name not in without:
            (packages / entry.name).symlink_to(entry)
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([folder / "bin/python", "-m", "pip", "install", *options, source], check=True)
    assert (packages / "webhooks/example_catalog.json").exists()
    return folder / "bin"


@pytest.fixture(scope="module")
def wheel(own_processes, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    return next(folder.glob("*.whl"))
