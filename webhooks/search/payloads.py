"""Looking for a string in events' payloads, when they are read. Publishing indexes nothing.

The comparison is Python's: a database's idea of case depends on its locale, and JSON may store any
character as an escape.
"""

import json
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress

from webhooks import sql

#: How much of the payloads one page reads. The payload that crosses this is still read whole.
REACH_BYTES = 16 * 1024 * 1024
EVENTS_PER_QUERY = 250
#: A payload up to this size comes with the query that measures it.
SMALL_BYTES = 8 * 1024
SIZES = f"""
    SELECT id, {{size}}, CASE WHEN {{size}} <= {SMALL_BYTES} THEN data END
    FROM webhooks_event WHERE id IN %s
"""
PAYLOADS = "SELECT id, data FROM webhooks_event WHERE id IN %s"


class Search:
    def __init__(self, text: str) -> None:
        # It may have been copied from a request's body, or from the indented JSON on a page.
        spellings = {text, _unescaped(text), _unescaped(text.replace('": ', '":'))}
        self._wanted = {
            _folded(unicodedata.normalize(form, each))
            for each in spellings
            for form in ("NFC", "NFD")
        }

    def is_in(self, data: str) -> bool:
        text = _folded(_unescaped(data))
        return any(each in text for each in self._wanted)

    def results(self, event_ids: Sequence[str]) -> Iterator[tuple[str, bool]]:
        """Whether each event has the string, in order, until `REACH_BYTES` have been read."""
        left = REACH_BYTES
        size = "octet_length(data)" if sql.is_postgresql() else "length(CAST(data AS BLOB))"
        for start in range(0, len(event_ids), EVENTS_PER_QUERY):
            chunk, affordable = list(event_ids[start : start + EVENTS_PER_QUERY]), []
            rows = sql.execute(SIZES.format(size=size), [chunk])
            sizes = {id: size for id, size, _ in rows}
            payloads = {id: data for id, _, data in rows if data is not None}
            for id in chunk:
                if left > 0:
                    affordable.append(id)
                    left -= sizes.get(id, 0)
            if large := [id for id in affordable if id in sizes and id not in payloads]:
                payloads.update(sql.execute(PAYLOADS, [large]))
            # An event may have been erased meanwhile.
            yield from ((id, self.is_in(payloads.get(id, ""))) for id in affordable)
            if left <= 0:
                return


def _unescaped(text: str) -> str:
    """With JSON's escapes resolved, by reading all of it as one JSON string."""
    if "\\" in text:
        inside = text.replace("\\\\", "\\u005c").replace('\\"', '"').replace('"', '\\"')
        with suppress(ValueError):
            return str(json.loads(f'"{inside}"', strict=False))
    return text


def _folded(text: str) -> str:
    if text.isascii():
        return text.lower()
    # Turkish pairs its dotted and dotless i otherwise than casefold() does.
    plain = text.casefold().replace("i\N{COMBINING DOT ABOVE}", "i")
    return plain.replace("\N{LATIN SMALL LETTER DOTLESS I}", "i")
