"""Reading settings from the environment and from `.env`, as people really write them."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from webhooks_project.config import env_file

#: True and false take turns.
BOOLEANS = ("true", "false", "1", "0", "yes", "no", "on", "off")
QUOTED = re.compile(r""""[^"]*"|'[^']*'""")
#: Stored data depends on every character of these, so none is ever taken for syntax.
KEYS = ("SECRET_KEY", "WEBHOOKS_ENCRYPTION_KEYS")
SECRETS = (*KEYS, "WEBHOOKS_API_KEY", "WEBHOOKS_ADMIN_PASSWORD")

#: What was read in a way that its writer may not expect. A system check reports these.
warnings: list[str] = []
#: The names that were asked for, which tells a setting from a misspelling.
names: set[str] = set()


def warn(message: str) -> None:
    if message not in warnings:
        warnings.append(message)


def load(path: Path) -> None:
    """Add a file's variables to the environment, which wins where both have one."""
    if not path.is_file():
        return
    given = {name: value for name, value in os.environ.items() if value.strip()}
    found: dict[str, str] = {}
    for name, value, is_literal in env_file.entries(path):
        if not is_literal and name not in given and env_file.REFERENCE.search(value):
            value = _expanded(name, value, found | given)
        found[name] = value
    for name in found.keys() - given.keys():
        try:
            os.environ[name] = found[name]
        except UnicodeEncodeError:  # In an ASCII locale. `text` puts the characters together again.
            os.environ[name] = os.fsdecode(found[name].encode())


def _expanded(name: str, value: str, variables: dict[str, str]) -> str:
    if name in KEYS or os.path.exists(value):
        warn(
            f"{name} in .env is used as it is written, with its ${{…}}, since stored data may "
            "depend on it. Put the value itself there, in single quotes."
        )
        return value
    value = env_file.expand(value, variables)
    if env_file.REFERENCE.search(value):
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


def items(name: str) -> list[str]:
    value = text(name)
    if name in SECRETS:
        found = re.split("," if os.environ.get(name, "").strip() else "[,\n]", value)
    else:  # Also as a list in JSON or Python, whose brackets are not those of an IPv6 address.
        value = re.sub(r"""(?s)^\[\s*(["'].*|)\]$""", r"\1", value)
        found = [_unquoted(item) for item in re.split(r"[,;\s]", value)]
    return [item.strip() for item in found if item.strip()]


def flag(name: str) -> bool:
    value = text(name).lower() or "false"
    if value not in BOOLEANS:
        raise ImproperlyConfigured(f"{name} is {value!r}: use true or false.")
    return boolean(value)


def boolean(word: str) -> bool:
    return BOOLEANS.index(word.lower()) % 2 == 0


def number(name: str, kind: Callable[[str], float]) -> float:
    try:
        return kind(text(name))
    except ValueError:
        wanted = "a whole number" if kind is int else "a number, with a point for decimals"
        raise ImproperlyConfigured(f"{name} is {text(name)!r}: use {wanted}.") from None


def typed(name: str, kind: Any) -> Any:
    """The value of a setting whose annotation is `kind`."""
    if kind in (int, float, int | None, float | None):
        return number(name, int if kind in (int, int | None) else float)
    return {bool: flag, str: text}.get(kind, items)(name)


# Nothing here uses the rest. It was released, so a settings module of your own may.
ASSIGNMENT = re.compile(r"(?:export\s+)?(\w+)\s*=\s*(.*)", re.ASCII)
VALUE = re.compile(r"""('[^']*'|"(?:\\.|[^"\\])*"|.*?)(?:(?:^|\s+)#.*)?""")


def url(name: str, schemes: tuple[str, ...], parse: Callable[[str], Any] = str) -> Any:
    """No message repeats the URL, which may hold a password."""
    try:
        if text(name).partition("://")[0] in schemes:
            return parse(text(name))
    except ValueError:
        pass
    raise ImproperlyConfigured(
        f"{name} must be a URL that starts with {' or '.join(f'{s}://' for s in schemes[:2])}, "
        "with special characters in its password percent-encoded."
    )
