"""Making text harmless and short enough, in one step, so that no cut falls inside an escape."""

import json
import re
from collections.abc import Callable
from typing import Any

ELLIPSIS = "\N{HORIZONTAL ELLIPSIS}"
#: Shows as nothing, and breaks up a sequence that a service has no escape for.
BREAK = "\N{ZERO WIDTH SPACE}"
#: Control characters, halves of pairs, and those that make text read in another order.
UNSHOWABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")

#: What to write for the character at an index of a string.
Escape = Callable[[str, int], str]


def fit(text: str, room: int, escape: Escape) -> str:
    """`room` is in UTF-16 units, which is the strictest way that a service may count."""
    text = UNSHOWABLE.sub("\N{REPLACEMENT CHARACTER}", text[: room + 1])
    pieces, used, fitting = [], 0, 0
    for index, character in enumerate(text):
        pieces.append(escape(text, index))
        used += len(pieces[-1]) + (character > "\uffff")
        if used > room:
            return "".join(pieces[:fitting]) + ELLIPSIS
        fitting += used < room
    return "".join(pieces)


def as_json(body: dict[str, Any]) -> str:
    return json.dumps(body, ensure_ascii=False, separators=(",", ":"))
