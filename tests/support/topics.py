"""The kind of destination that the manual adds."""

import sys

import pytest

from tests.support import manual
from webhooks.endpoints import kinds

PAGE, TOKEN = "how-to/add-a-destination.md", "tk_Zk3Qm8xT1vB7"
SETTINGS = "from webhooks_project.settings import *\nINSTALLED_APPS = [*INSTALLED_APPS, 'topics']\n"


def install(folder):
    """Writes the page's files. Returns the settings of a stack that has the app."""
    (folder / "topics").mkdir()
    (folder / "topics/__init__.py").touch()
    for code in manual.blocks(PAGE, "python"):
        (folder / code.partition("\n")[0].removeprefix("# ")).write_text(code)
    (folder / "with_topics.py").write_text(SETTINGS)
    return {"PYTHONPATH": folder, "DJANGO_SETTINGS_MODULE": "with_topics"}


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    install(tmp_path)
    (tmp_path / "topics/templates").mkdir()
    (tmp_path / "topics/templates/facts.html").write_text("<dt>On {{ endpoint.config.topic }}</dt>")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(kinds, "_paths", dict(kinds._paths))
    kinds.register("topic", "topics.kind.Topic")
    yield
    kinds.get.cache_clear()
    for name in ("topics", "topics.kind", "topics.broken"):
        sys.modules.pop(name, None)


def fields(hook, **others):
    server, _, topic = getattr(hook, "url", hook).rpartition("/")
    config = {"server": server, "topic": topic}
    return {"kind": "topic", "config": config, "credentials": {"token": TOKEN}, **others}
