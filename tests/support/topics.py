"""The kind of destination that the manual adds."""

from tests.support import manual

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


def fields(hook, **others):
    server, _, topic = getattr(hook, "url", hook).rpartition("/")
    config = {"server": server, "topic": topic}
    return {"kind": "topic", "config": config, "credentials": {"token": TOKEN}, **others}
