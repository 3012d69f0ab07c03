"""An event type's chat message: plain text with placeholders, and nothing that runs."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from webhooks.errors import invalid, quote, suggestion

MAX_LENGTH = 2000
#: No one value may crowd out the rest of a message.
LONGEST_VALUE = 1000
NAMES = ("type", "severity", "event_id", "organization_id", "time_iso", "data")
#: A doubled brace, a placeholder, or a brace on its own.
TOKEN = re.compile(r"\{\{|\}\}|\{([^{}\n]*)\}|[{}]")
DOUBLED = re.compile(rf"(?<!\{{)\{{\{{\s*((?:{'|'.join(NAMES)})(?:\.[^{{}}\s]+)?)\s*\}}\}}")
INDEX = re.compile(r"[0-9]{1,9}")


def validate(template: str) -> None:
    if found := DOUBLED.search(template):
        raise invalid(f"Write a placeholder in single braces, as {quote(f'{{{found[1]}}}')}.")
    for token in TOKEN.finditer(template):
        line = template.count("\n", 0, token.start()) + 1
        if token[0] in ("{", "}"):
            raise invalid(f"Line {line} has an unmatched {token[0]}. Double it to show a brace.")
        if token[1] is not None and (problem := _problem(token[1])):
            raise invalid(f"Line {line}: {quote(token[0])} {problem}")


def read_data(data: str) -> Any:
    """Numbers stay as they were written."""
    return json.loads(data, parse_int=str, parse_float=str)


def fill(template: str, values: Mapping[str, Any]) -> str:
    """`values` has each of NAMES. What they hold is never read as a placeholder."""

    def replace(token: re.Match[str]) -> str:
        if token[1] is None:
            return token[0][0]
        path, fallback = _parts(token[1])
        return as_text(_find(values, path)) or fallback

    return TOKEN.sub(replace, template)


def as_text(value: Any, longest: int = LONGEST_VALUE) -> str:
    """On one line, so that a value cannot pose as another part of the message."""
    text = ""
    for piece in _pieces(value):
        text += piece[: longest + 1]
        if len(text) > longest:
            text = text[: longest - 1] + "\N{HORIZONTAL ELLIPSIS}"
            break
    return " ".join(text.split())


def _parts(placeholder: str) -> tuple[list[str], str]:
    path, _, fallback = placeholder.partition("|")
    return path.strip().split("."), fallback.strip()


def _problem(placeholder: str) -> str:
    name, *steps = _parts(placeholder)[0]
    if name not in NAMES:
        hint = suggestion(name, NAMES) or f" Use {', '.join(NAMES)} or a path such as data.id."
        return f"is not a placeholder.{hint}"
    if steps and name != "data":
        return "has a path, which only data can have."
    return "has an empty step in its path." if "" in steps else ""


def _find(value: Any, path: list[str]) -> Any:
    for step in path:
        if isinstance(value, list) and INDEX.fullmatch(step) and int(step) < len(value):
            value = value[int(step)]
        elif isinstance(value, Mapping):
            value = value.get(step)
        else:
            return None
    return value


def _pieces(value: Any, is_nested: bool = False) -> Iterator[str]:
    if isinstance(value, dict | list):
        yield "(" * is_nested
        for number, item in enumerate(value):
            yield ", " * bool(number)
            if isinstance(value, dict):
                yield f"{item}: "
            yield from _pieces(value[item] if isinstance(value, dict) else item, is_nested=True)
        yield ")" * is_nested
    elif isinstance(value, str):
        yield value
    elif value is not None or is_nested:
        yield json.dumps(value)
