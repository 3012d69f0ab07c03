"""Svix's pages and iterators, over a `Scan` of the log.

One index gives the candidates in order, and the other filters are tried on those. A page stops
after REACH of them, so it may be short or empty while `done` is false.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import msgspec
from django.db.models import QuerySet

from webhooks.search.scans import BATCH, Scan
from webhooks_project.svix import errors, paging

REACH = 10_000
#: A page ends early once it holds so much, since each payload may be large.
MOST_BYTES, SHOWN_AT_ONCE = 8 * 1024 * 1024, 25
KEY = re.compile(r"[a-z]+_([0-9a-f]{32})(?:_([0-9]{1,9}))?")
LAST_NUMBER = 999_999_999


class Key(NamedTuple):
    """The digits of an event's or a delivery's id, and for an attempt its number."""

    digits: str
    number: int = 0

    @classmethod
    def read(cls, text: str) -> "Key | None":
        match = KEY.fullmatch(text)
        return cls(match[1], int(match[2] or 0)) if match else None

    @classmethod
    def of(cls, id: Any, number: int = 0) -> "Key":
        return cls(id[-32:] if isinstance(id, str) else id.hex, number)


def start_of(query: Mapping[str, Any]) -> tuple[Key | None, bool]:
    text, is_back = paging.position(query)
    start = Key.read(text)
    if text and not start:
        raise bad_iterator()
    return start, is_back


def bad_iterator() -> Exception:
    return errors.InvalidQuery({"iterator": ["Use the iterator of an earlier page of this list."]})


@dataclass
class Pager:
    #: Narrowed only by what one index serves, in the order of `column`.
    candidates: QuerySet
    #: The keys of what matches among some candidates.
    pick: Callable[[list[Any]], Iterable[Key]]
    #: The rows of the page. One that has just been erased is left out.
    show: Callable[[list[Key]], Mapping[Key, dict[str, Any]]]
    #: What an iterator starts with.
    prefix: str
    column: str = "id"
    #: What comes before the digits in `column`.
    column_prefix: str = ""

    def page(self, query: Mapping[str, Any]) -> dict[str, Any]:
        start, is_back = start_of(query)
        found, stop = self._find(start, is_back, query["limit"] + 1)
        data, keys = self._load(found[: query["limit"]])
        if len(keys) < len(found):
            stop = keys[-1]
        ends = [*keys[:1], *([stop] if stop else keys[-1:])]
        texts = [self.prefix + key.digits + f"_{key.number}" * bool(key.number) for key in ends]
        order = -1 if is_back else 1
        return paging.listing(data[::order], texts[::order], done=stop is None)

    def _find(self, start: Key | None, is_back: bool, count: int) -> tuple[list[Key], Key | None]:
        """At least `count` keys if there are so many, and where it stopped if it had to."""
        rows = self.candidates
        if start:  # With its own row, which may have more attempts.
            bound = f"{self.column}__{'gte' if is_back else 'lte'}"
            rows = rows.filter(**{bound: self.column_prefix + start.digits})
        found: list[Key] = []
        last, size, read = None, count + 1, 0
        while True:
            batch = Scan(rows).ids_after(last, size, oldest_first=is_back, column=self.column)
            keys = sorted(self.pick(batch), reverse=not is_back)
            found += [key for key in keys if not start or (key > start if is_back else key < start)]
            if len(found) >= count or len(batch) < size:
                return found, None
            if (read := read + size) >= REACH:
                return found, Key.of(batch[-1], LAST_NUMBER if is_back else 0)
            rows, last, size = self.candidates, batch[-1], BATCH

    def _load(self, keys: list[Key]) -> tuple[list[Any], list[Key]]:
        """The rows, and the keys that they cover."""
        data: list[Any] = []
        for offset in range(0, len(keys), SHOWN_AT_ONCE):
            if sum(map(len, data)) > MOST_BYTES:
                return data, keys[:offset]
            chunk = keys[offset : offset + SHOWN_AT_ONCE]
            shown = self.show(chunk)
            data += [msgspec.Raw(msgspec.json.encode(shown[key])) for key in chunk if key in shown]
        return data, keys
