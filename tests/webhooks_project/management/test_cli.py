import subprocess
from importlib.metadata import version

import pytest
from django.core.management import get_commands

from tests.support.configuration import ENVIRONMENT
from tests.support.processes import ROOT, TENTERHOOK, clean_environment
from webhooks_project import cli
from webhooks_project.management.running import Utility

OURS = sorted(name for name, app in get_commands().items() if app.startswith(("webh", "deliv")))


def run(folder, *arguments, **settings):
    options = {"cwd": folder, "env": clean_environment(**ENVIRONMENT | settings), "timeout": 60}
    return subprocess.run([*TENTERHOOK, *arguments], capture_output=True, text=True, **options)


def test_the_usage_names_every_command():
    assert set(OURS) <= set(cli.USAGE.replace(",", "").split())


@pytest.mark.parametrize("name", OURS)
def test_a_commands_help_has_only_its_own_flags(name):
    parser = Utility().fetch_command(name).create_parser("tenterhook", name)
    words = set(parser.format_help().split())
    assert words & {"--help", "--traceback", "--settings", "--skip-checks"} == {"--help"}


def test_the_version_is_tenterhooks(tmp_path):
    assert run(tmp_path, "version").stdout == f"{version('tenterhook')}\n"


@pytest.mark.parametrize(
    ("module", "words"),
    [("mysite.settings", "cannot be found"), ("theirs", "does not have the command serve")],
)
def test_another_projects_settings_are_named_as_the_cause(tmp_path, module, words):
    (tmp_path / "theirs.py").write_text("INSTALLED_APPS = []")
    done = run(tmp_path, "serve", DJANGO_SETTINGS_MODULE=module, PYTHONPATH=ROOT)
    assert done.returncode == 1
    assert done.stderr.startswith(
        f"tenterhook: DJANGO_SETTINGS_MODULE is '{module}', which {words}"
    )


def test_an_option_that_celery_does_not_know_is_named(tmp_path):
    done = run(tmp_path, "worker", "--concurency=2")
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "--concurrency" in done.stderr


def test_the_usage_waits_for_neither_django_nor_celery(tmp_path):
    imported = run(tmp_path, "--help", PYTHONPROFILEIMPORTTIME=1).stderr.split()
    assert {"webhooks_project.cli", "django", "celery"} & set(imported) == {"webhooks_project.cli"}
