"""The operator's settings and commands, which nothing that a customer gets may name."""

import re
from functools import cache

from tests.support.configuration import OTHERS
from tests.support.processes import ROOT


@cache
def pattern():
    commands = "|".join(file.stem for file in ROOT.glob("*/management/commands/[!_]*.py"))
    settings = "|".join(name for name in OTHERS if "_" in name)
    return re.compile(
        rf"WEBHOOKS_[A-Z_]+|\b(?:{settings})\b"
        rf"|\btenterhook(?:\[| (?:{commands}|check|migrate)\b)|--allow-local|manage\.py"
    )


def named_in(text):
    """`listen --forward` is the one command that customers run themselves."""
    return pattern().findall(text.replace("tenterhook listen --forward", ""))


def unnamed_in(response):
    """Every test's customer goes through this, so a new message is checked by its own test."""
    if not getattr(response, "streaming", False):
        named = named_in(response.content.decode(errors="replace"))
        assert not named, f"A customer was told of {named}."
    return response
