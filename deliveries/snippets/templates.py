"""A profile's templates, read backwards: as pieces of code and as regular expressions."""

import json
import re
from collections.abc import Callable

from webhooks.formats import PLACEHOLDER

#: The secrets whose key is decoded; any other is used as text.
DECODABLE = "^whsec_([A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2,4}=*$"
#: What comes before the 32 bytes of an Ed25519 public key in DER, as base64.
DER_START = "MCowBQYDK2VwAyEA"
DATE_AND_TIME = "[0-9-]{10}T[0-9:]{8}"
#: What each placeholder's value looks like, in the syntax that all the languages share.
SHAPES = {
    "event_id": "msg_[0-9a-f]{32}",
    "delivery_id": "[0-9a-f-]{36}",
    "severity": "(?:info|low|medium|high|critical)",
    "type": "[A-Za-z0-9_:./-]+",
    "time_iso": f"{DATE_AND_TIME}Z",
    "time_iso_ms": f"{DATE_AND_TIME}[.][0-9]{{3}}Z",
    "time_unix": "-?[0-9]+",
    "time_unix_ms": "-?[0-9]+",
    "sent_unix": "[0-9]{10}",
    "sent_unix_ms": "[0-9]{13}",
    "attempt": "[0-9]+",
}
#: A receiver's words for the placeholders whose own names would mean nothing to it.
VARIABLES = {
    "type": "event_type",
    "time_iso": "event_time",
    "time_iso_ms": "event_time_ms",
    "time_unix": "event_timestamp",
    "time_unix_ms": "event_timestamp_ms",
    "sent_unix": "timestamp",
    "sent_unix_ms": "timestamp_ms",
}


def literal(text: str) -> str:
    """A string in Python, JavaScript or Go. An operator's text enters code only as a literal."""
    # Go refuses a byte-order mark inside a file.
    return json.dumps(text, ensure_ascii=False).replace("\ufeff", "\\ufeff")


def variable(placeholder: str) -> str:
    return VARIABLES.get(placeholder, placeholder)


def camel_case(name: str) -> str:
    return re.sub("_(.)", lambda found: found[1].upper(), name)


def terms(template: str, name: Callable[[str], str], quote: Callable[[str], str]) -> list[str]:
    """The variables and literals that, joined, give the filled template."""
    return [name(text) if is_name else quote(text) for text, is_name in pieces(template)]


def indented(lines: list[str], indent: str) -> str:
    return "".join(f"{indent}{line}".rstrip() + "\n" for line in lines)


def escape(text: str) -> str:
    # `re.escape` also escapes what JavaScript would rather it did not.
    return re.sub(r"[\\^$.|?*+()\[\]{}]", r"\\\g<0>", text)


def pieces(template: str) -> list[tuple[str, bool]]:
    """Each run of text and each placeholder's name, and whether it is a placeholder."""
    parts = PLACEHOLDER.split(template)
    return [(part, bool(index % 2)) for index, part in enumerate(parts) if part]


def pattern(template: str, digest: str, capture: str = "") -> str:
    """Matches the filled template. Its one group is the first `capture` placeholder."""
    shapes, parts = SHAPES | {"digest": digest}, []
    for text, is_placeholder in pieces(template):
        part = shapes[text] if is_placeholder else escape(text)
        if is_placeholder and text == capture:
            part, capture = f"({part})", ""
        parts.append(part)
    return "".join(parts)
