"""Svix's lists. An iterator is a row's key, and after a `-` it asks for the rows before that."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from webhooks.api.serializers import Choice
from webhooks_project.svix.inputs import Input, Values

BACK = "-"
#: Goes before a key that itself starts with a `-`, as an event type's name may.
ESCAPE = "~"
Show = Callable[[Any], dict[str, Any]]


class PageQuery(Input):
    limit = serializers.IntegerField(default=50, min_value=1, max_value=250)
    iterator = serializers.CharField(required=False, allow_blank=True, max_length=300)


class OrderedPageQuery(PageQuery):
    order = Choice(["ascending", "descending"], required=False)


def position(query: Values) -> tuple[str, bool]:
    """The key at which the page starts, or nothing, and whether it goes back from there."""
    iterator: str = query.get("iterator", "")
    return iterator.removeprefix(BACK).removeprefix(ESCAPE), iterator.startswith(BACK)


def page(
    rows: QuerySet, query: Values, show: Show, *, descending: bool = False, key: str = "pk"
) -> dict[str, Any]:
    """`key` is a unique column of text. The query's `order` overrides `descending`."""
    start, is_back = position(query)
    if order := query.get("order"):
        descending = order == "descending"
    downwards = descending != is_back
    if start:
        rows = rows.filter(**{f"{key}__{'lt' if downwards else 'gt'}": start})
    found = list(rows.order_by(f"-{key}" if downwards else key)[: query["limit"] + 1])
    kept = found[: query["limit"]][:: -1 if is_back else 1]
    keys = [str(getattr(row, key)) for row in kept]
    return listing([show(row) for row in kept], keys, done=len(found) == len(kept))


def listing(data: list[dict[str, Any]], keys: Sequence[str], *, done: bool) -> dict[str, Any]:
    ends = [ESCAPE * key.startswith(BACK) + key for key in (*keys[:1], *keys[-1:])]
    return {
        "data": data,
        "done": done,
        "iterator": ends[1] if ends else None,
        "prevIterator": BACK + ends[0] if ends else None,
    }
