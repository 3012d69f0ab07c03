"""django-environ's `Env`, with corrections for the values that it would misread."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured
from environ.fileaware_mapping import FileAwareMapping

from webhooks_project.config import env_file

NOTSET = environ.Env.NOTSET
BOOLEANS = ("true", "false", "1", "0", "yes", "no", "on", "off")
WANTED = {
    bool: "true or false",
    int: "a whole number",
    float: "a number, with a point for decimals",
}
QUOTED = re.compile(r""""[^"]*"|'[^']*'""")
#: Stored data depends on every character of these, so none is ever taken for syntax.
KEYS = ("SECRET_KEY", "WEBHOOKS_ENCRYPTION_KEYS")
SECRETS = (*KEYS, "WEBHOOKS_API_KEY", "WEBHOOKS_ADMIN_PASSWORD")

#: What was read in a way that its writer may not expect. A system check reports these.
warnings: list[str] = []
#: The names that were asked for, so that a system check can report a misspelt one.
names: set[str] = set()


class Variables(FileAwareMapping):
    """The library's own prefers NAME_FILE to NAME, and keeps a file's BOM and last newline."""

    def __getitem__(self, name: str) -> str:
        if not (value := text(name)):
            raise KeyError(name)
        # Unescaped, a secret that starts with $ would be taken for another variable's name.
        return value.replace("$", r"\$")


class Env(environ.Env):
    """Every setting is optional: without a default, an unset one is "", False or []."""

    ENVIRON = Variables()

    def get_value(
        self, var: str, cast: Any = None, default: Any = NOTSET, parse_default: bool = False
    ) -> Any:
        if default is NOTSET and cast in (str, bool, list):
            default = cast()
        try:
            cast = partial(_items, var) if cast is list else cast
            return super().get_value(var, cast, default, parse_default)
        except ValueError:  # The library's error does not name the variable.
            if cast not in list(WANTED):
                raise
            raise ImproperlyConfigured(f"{var} is {text(var)!r}: use {WANTED[cast]}.") from None

    @classmethod
    def parse_value(cls, value: str, cast: Any) -> Any:
        if cast is bool and value.lower() not in BOOLEANS:
            raise ValueError("The library would read a typo as false.")
        # The library would read 1e3 as 13, and 1,000 as 1.
        return float(value) if cast is float else super().parse_value(value, cast)


env = Env()
env.escape_proxy = True
boolean = partial(env.parse_value, cast=bool)


def typed(name: str, annotation: Any) -> Any:
    casts = {int | None: int, float | None: float} | {each: each for each in (*WANTED, str)}
    return env(name, casts.get(annotation, list))


def warn(message: str) -> None:
    if message not in warnings:
        warnings.append(message)


def load(path: Path) -> None:
    """Add a file's variables to the environment, which wins where both have one."""
    if not path.is_file():
        return
    # `read_env` alone would let an empty variable win, and would not expand ${NAME}.
    given = {name: value for name, value in os.environ.items() if value.strip()}
    found: dict[str, str] = {}
    for name, value, is_literal in env_file.entries(path):
        if name not in given:
            has_reference = not is_literal and env_file.REFERENCE.search(value)
            found[name] = _expanded(name, value, found | given) if has_reference else value
    for name, value in found.items():
        try:
            os.environ[name] = value
        except UnicodeEncodeError:  # In an ASCII locale. `text` decodes these bytes again.
            os.environ[name] = os.fsdecode(value.encode())


def _expanded(name: str, value: str, variables: dict[str, str]) -> str:
    if name in KEYS or os.path.exists(value):
        warn(
            f"{name} in .env is used as it is written, with its ${{…}}, since stored data may "
            "depend on it. Put the value itself there, in single quotes."
        )
    elif env_file.REFERENCE.search(value := env_file.expand(value, variables)):
        warn(
            f"{name} in .env refers to a variable that is not set, and is used as it is written. "
            "Set that variable first, or put the value in single quotes."
        )
    return value


def text(name: str) -> str:
    """The variable, or else the content of the file that NAME_FILE names. Empty is unset."""
    names.add(name)
    raw = os.environ.get(name, "").encode(errors="surrogateescape")
    value = raw.decode(errors="surrogateescape").strip()
    # DEBUG_FILE is where other programs write their logs.
    file = "" if name == "DEBUG" else _unquoted(os.environ.get(f"{name}_FILE", ""))
    if name not in SECRETS:
        value = _unquoted(value)
    elif QUOTED.fullmatch(value):
        warn(
            f"{name} starts and ends with a quote, and both count as part of it. "
            "`docker run --env-file` keeps quotes, while Docker Compose removes them."
        )
    if value and file:
        warn(f"{name} and {name}_FILE are both set, and the file is not read. Remove one.")
    elif file:
        value = env_file.read_text(Path(file).expanduser(), f"the file in {name}_FILE").strip()
        if not value:
            raise ImproperlyConfigured(f"The file in {name}_FILE is empty.")
    return value


def _unquoted(value: str) -> str:
    """`docker run --env-file` leaves the quotes on."""
    value = value.strip()
    return value[1:-1].strip() if QUOTED.fullmatch(value) else value


def _items(name: str, value: str) -> list[str]:
    """The library splits only at commas, and leaves the spaces and quotes around each item."""
    if name not in SECRETS:
        # It may be a list in JSON or Python, whose brackets are not those of an IPv6 address.
        value = re.sub(r"[;\s]", ",", re.sub(r"""(?s)^\[\s*(["'].*|)\]$""", r"\1", value))
    elif not os.environ.get(name, "").strip():  # A file may have a key on each line.
        value = value.replace("\n", ",")
    items = env.parse_value(value, [str.strip if name in SECRETS else _unquoted])
    return [item for item in items if item]


# Nothing here uses this. It was released, so a settings module of your own may.
def url(name: str, schemes: tuple[str, ...], parse: Callable[[str], Any] = str) -> Any:
    """No message repeats the URL, which may hold a password."""
    with suppress(ValueError):
        if text(name).partition("://")[0] in schemes:
            return parse(text(name))
    raise ImproperlyConfigured(
        f"{name} must be a URL that starts with {' or '.join(f'{s}://' for s in schemes[:2])}, "
        "with special characters in its password percent-encoded."
    )
