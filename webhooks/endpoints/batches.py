"""An endpoint's `batch`: how many of its events go in one request, and how long they wait."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import msgspec

from webhooks.errors import invalid, refuse_unknown

MOST_EVENTS, LONGEST_WAIT = 1000, 300
FEWEST_BYTES, MOST_BYTES = 1000, 4_000_000
RANGES = {
    "max_events": (1, MOST_EVENTS),
    "max_wait_seconds": (0, LONGEST_WAIT),
    "max_bytes": (FEWEST_BYTES, MOST_BYTES),
}


class Batch(NamedTuple):
    max_events: int = 100
    max_wait_seconds: float = 1
    #: The default is just under nginx's.
    max_bytes: int = 1_000_000


def clean(value: Any, labels: Mapping[str, str] | None = None) -> dict[str, Any] | None:
    """With the defaults filled in, so that a new default changes no stored endpoint.

    `labels` are a page's names for the parts.
    """
    if value is None:
        return None
    if not isinstance(value, dict):
        raise invalid('Use an object such as {"max_events": 100}, or null for no batches.')
    refuse_unknown(value, list(RANGES))
    given = {name: number for name, number in value.items() if number is not None}
    for name, number in given.items():
        (least, most), is_whole = RANGES[name], name != "max_wait_seconds"
        if (
            type(number) not in ((int,) if is_whole else (int, float))
            or not least <= number <= most
        ):
            sort = "a whole number" if is_whole else "a number"
            label = labels[name] if labels else f"`{name}`"
            raise invalid(f"{label}: use {sort} from {least} to {most}.")
    return Batch(**given)._asdict()


@lru_cache(maxsize=1024)
def read(stored: str) -> Batch:
    values = msgspec.json.decode(stored)
    return Batch(**{name: values[name] for name in RANGES if name in values})
