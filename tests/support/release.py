"""The released code, taken from the repository's history."""

import io
import shutil
import subprocess
import tarfile

import django

from tests.support.processes import ROOT

#: The commit of each released format.
COMMITS = {1: "a3d2d4b", 2: "331dd91"}
PACKAGES = ("webhooks", "deliveries", "webhooks_project")


def is_in_history():
    def has(commit):
        command = ["git", "cat-file", "-e", f"{commit}^{{commit}}"]
        return not subprocess.run(command, cwd=ROOT, capture_output=True).returncode

    return bool(shutil.which("git")) and all(map(has, COMMITS.values()))


def can_run():
    """A release runs on this process's packages, and the first required Django 5.2."""
    return django.VERSION[:2] == (5, 2) and is_in_history()


def check_out(folder, version=1):
    """With `folder` on PYTHONPATH, `python -m webhooks_project` is the release's command."""
    archive = subprocess.check_output(["git", "archive", COMMITS[version], *PACKAGES], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder)
    return folder
