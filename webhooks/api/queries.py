"""A misspelt filter must not return the whole list."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from typing import Any

from django.core.exceptions import ValidationError

#: Other APIs' names for our parameters.
SYNONYMS = {
    "type": "event_type",
    "eventtype": "type",
    "org": "organization",
    "q": "search",
    "query": "search",
    "state": "status",
    "from": "since",
    "to": "until",
    "pagesize": "limit",
    "perpage": "limit",
}
#: As in `endpoint_id`, `status__in` and `status[]`.
DECORATION = re.compile(r"(__\w+|\[.*\]|[_-]?ids?)$")
SIMILARITY = 0.8


def known_to(view: Any) -> list[str]:
    """The query parameters that a view's present action reads."""
    names = list(view.query_parameters.get(view.action, ()))
    if view.action == "list":
        filters = getattr(view, "filterset_class", None)
        names += filters.base_filters if filters else getattr(view, "filterset_fields", ())
        names += ("cursor", "limit") if view.pagination_class else ()
    return names


def refuse_near_misses(names: Iterable[str], known: Collection[str]) -> None:
    """Refuse misspelt parameters. Other unknown ones pass: proxies and browsers add some."""
    for name in names:
        if name not in known and (meant := _nearest(name[:80], known)):
            label = ascii(name[:80])[1:-1]
            message = f"Unknown query parameter. Did you mean {meant!r}?"
            raise ValidationError({label: ValidationError(message, code="unknown_parameter")})


def _nearest(name: str, known: Collection[str]) -> str | None:
    by_letters = {_letters(each): each for each in known}
    letters = _letters(DECORATION.sub("", name.strip().lower()))
    for each in by_letters:
        if sorted(each) == sorted(letters):  # Swapped letters are far apart in a short word.
            return by_letters[each]
    if close := get_close_matches(letters, by_letters, n=1, cutoff=SIMILARITY):
        return by_letters[close[0]]
    return SYNONYMS[letters] if SYNONYMS.get(letters) in known else None


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name)
