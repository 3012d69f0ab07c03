"""The syntax of `.env`, as a shell, Docker Compose and python-dotenv have it in common.

`read_env` reads each value's quotes and escapes. The entries are found here, since it would drop
`A = b` and multi-line values, cut `a#b` short or keep a comment, and log a bad line's secret.
"""

import io
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

import environ
from django.core.exceptions import ImproperlyConfigured, ValidationError

from webhooks.payloads import decode_text

# Only a quoted value spans lines. As in a shell, # starts a comment only after a space.
# A # directly after = also starts one, except in a colour.
ENTRY = re.compile(
    r"""[^\S\n]*(?:\#.*|
        (?:export[^\S\n]+)?(?P<name>[A-Za-z0-9_]+)[^\S\n]*=[^\S\n]*(?:(?<!_COLOR=)\#.*|
            (?P<value>(?P<literal>'[^']*')|"(?:\\.|[^"\\])*"|.*?)(?:[^\S\n]+\#.*)?
        )
    )?[^\S\n]*\n""",
    re.VERBOSE,
)
REFERENCE = re.compile(r"\$\{(\w+)(?::?-([^}]*))?\}", re.ASCII)


class Entry(NamedTuple):
    name: str
    value: str
    #: In single quotes, where ${NAME} is not a reference.
    is_literal: bool


class _Reader(environ.Env):
    ENVIRON: dict[str, str] = {}


def read_text(path: Path, what: str) -> str:
    try:
        return re.sub(r"\r\n?", "\n", decode_text(path.read_bytes()))
    except (OSError, ValidationError) as error:
        cause = error.messages[0] if isinstance(error, ValidationError) else error.strerror
        raise ImproperlyConfigured(f"Cannot read {what}: {cause}") from None


def entries(path: Path) -> Iterator[Entry]:
    # Files that were joined can have a byte-order mark in the middle.
    content, position = read_text(path, str(path)).replace("\n\ufeff", "\n") + "\n", 0
    while position < len(content):
        found = ENTRY.match(content, position)
        if not found or "\0" in found[0]:
            number = content.count("\n", 0, position) + 1
            raise ImproperlyConfigured(f"Line {number} of {path} is not NAME=value.")
        position = found.end()
        if found["name"]:
            yield Entry(found["name"], _unquoted(found["value"] or ""), bool(found["literal"]))


def expand(value: str, variables: Mapping[str, str]) -> str:
    """A reference to an unset variable stays as it is, unless it has a default."""

    def replace(found: re.Match[str]) -> str:
        if found[2] is None:
            return variables.get(found[1], found[0])
        return variables.get(found[1]) or found[2]

    return REFERENCE.sub(replace, value)


def _unquoted(value: str) -> str:
    if re.fullmatch(r"'.*\n[^']*'", value):  # The library would also remove double quotes inside.
        return value[1:-1]
    # Percent-encoding keeps the value on one line.
    line = "VALUE=" + quote(value, safe="'\"\\")
    _Reader.read_env(io.StringIO(line), overwrite=True)
    return unquote(_Reader.ENVIRON.pop("VALUE"))
