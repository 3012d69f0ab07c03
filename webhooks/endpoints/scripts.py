"""Who may write a transformation, and what makes its text fit to store."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.core.exceptions import ValidationError

from webhooks.conf import conf
from webhooks.endpoints.urls import MASK
from webhooks.errors import invalid, quote

MAX_LENGTH = 51_200
MODES = ("operators", "everyone", "off")
OFF = "Transformations are turned off. WEBHOOKS_TRANSFORMATIONS=operators turns them on."
FOR_OPERATORS = "Only an operator can set a transformation."
#: The CPU time allowed for the statements outside `handler`.
LOADING_SECONDS = 0.25
LINE = re.compile(r"Line (\d+): ")

#: A script that has just been run, and why it was refused, if it was.
_loaded: ContextVar[tuple[str, str] | None] = ContextVar("loaded_script", default=None)


def may_write(is_operator: bool) -> bool:
    if is_operator:
        return conf().transformations != "off"
    return conf().transformations == "everyone" and "transformation" not in conf().withheld_fields


def may_read(is_operator: bool) -> bool:
    """A script may hold tokens, so a customer sees it only where they could have written it."""
    return is_operator or may_write(is_operator=False)


def may_leave_origin() -> bool:
    """Otherwise a customer could prove one URL, and have a script send to another."""
    return not (conf().verify_endpoints and may_write(is_operator=False))


def without_message(error: str) -> str:
    """For those who may not read the script, which its error may quote."""
    line = LINE.match(error)
    return f"The script failed on line {line[1]}." if line else "The script failed."


def clean(script: object, stored: object = None) -> str | None:
    if isinstance(stored, str) and script in (stored, MASK):
        return stored
    if isinstance(script, str) and not script.strip():
        return None
    text = check_text(script)
    _load(text)
    return text


@contextmanager
def loaded_ahead(script: str) -> Iterator[None]:
    """Run the script now. Inside, `clean` gives the same verdict without running it again."""
    problem = ""
    try:
        clean(script)
    except ValidationError as error:
        problem = error.messages[0]
    token = _loaded.set((script, problem))
    try:
        yield
    finally:
        _loaded.reset(token)


def check_text(script: object) -> str:
    """What can be told without running it."""
    if not isinstance(script, str):
        raise invalid("Use a string of JavaScript that defines handler(webhook).")
    if not may_write(is_operator=True):
        raise invalid(OFF)
    if len(script) > MAX_LENGTH:
        raise invalid(f"A script has at most {MAX_LENGTH:,} characters.")
    if found := re.search("[\0\ud800-\udfff]", script):
        line = script.count("\n", 0, found.start()) + 1
        raise invalid(f"Line {line}: Write this character as \\u{ord(found[0]):04x}.")
    return script


def setting_problems() -> Iterator[str]:
    if (mode := conf().transformations) not in MODES:
        yield f"WEBHOOKS_TRANSFORMATIONS is {quote(mode)}: use operators, everyone or off."


def _load(script: str) -> None:
    from webhooks.sandbox import processes, protocol  # Most installations never need them.

    if (loaded := _loaded.get()) and loaded[0] == script:
        if loaded[1]:
            raise invalid(loaded[1])
        return
    if not processes.engine_folder():
        raise invalid(processes.MISSING)
    try:
        processes.run_once(protocol.ScriptCall("", script), LOADING_SECONDS).check(script)
    except protocol.ScriptError as error:
        raise invalid(str(error)) from None
