"""Declaring the filters of the lists of events and deliveries.

A `Filter` is declared once, in `EVENTS` or in `deliveries.search.log.LOG`. The API's query
parameter, the field on the admin's and the portal's pages, and bulk retry's field are made from it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from functools import partial
from typing import Any

from django import forms
from django.db.models import Q, QuerySet, Value
from django.db.models.functions import StrIndex
from django.db.models.lookups import GreaterThan

from webhooks import ids
from webhooks.forms.fields import UtcField
from webhooks.models import Event
from webhooks.search.fields import ChannelField, search_field, status_field
from webhooks.search.scans import Scan

#: What a request asks for, by the name of the filter. An empty value asks for nothing.
Values = Mapping[str, Any]
ANY_ID = forms.CharField(required=False)


class Cost(Enum):
    """What a filter costs the database, which decides how a `Scan` applies it."""

    #: The same however long the list is, such as a range of ids.
    CONSTANT = auto()
    #: It has an index of its own that ends in the id.
    INDEXED = auto()
    #: No index serves it, so a page tries it on a bounded number of rows.
    UNINDEXED = auto()


@dataclass(frozen=True)
class Filter:
    name: str
    #: None for `status` and `search`, which `History.scan` applies itself.
    cost: Cost | None
    #: Its field on the pages. The API's fields are chosen by this one's class.
    field: forms.Field = ANY_ID
    #: The condition for a value. The default is that the column of this name equals it.
    where: Callable[[Any], Q] | None = None
    help_text: str = ""
    #: Its query parameter in the API, if that is not `name`.
    api_name: str = ""
    on_pages: bool = True
    in_api: bool = True


class History:
    """A list whose rows have a status, an event and an id that ascends with time."""

    def __init__(
        self, *own: Filter, statuses: Any, first_id_at: Callable[[datetime], Any], event_column: str
    ) -> None:
        self.event_column = event_column
        channels = "channels" if event_column == "id" else "event__channels"
        self.filters = (
            Filter("status", None, status_field(statuses), help_text="Any of these statuses."),
            Filter("organization", Cost.INDEXED),
            *own,
            Filter(
                "search",
                None,
                search_field("", "Payload contains"),
                help_text="A string in the event's `data`, in any letter case.",
                on_pages=False,
            ),
            Filter(
                "channel",
                Cost.UNINDEXED,
                ChannelField(required=False),
                partial(on_channel, column=channels),
                help_text="One of the event's channels.",
            ),
            _time_filter("since", lambda moment: Q(id__gte=first_id_at(moment))),
            _time_filter("until", lambda moment: Q(id__lt=first_id_at(moment))),
        )

    def scan(self, rows: QuerySet, values: Values) -> Scan:
        return Scan(
            rows.filter(*self.conditions(values, Cost.CONSTANT)),
            self.alternatives(values),
            values.get("search", ""),
            self.event_column,
            self.conditions(values, Cost.UNINDEXED),
        )

    def conditions(self, values: Values, cost: Cost) -> list[Q]:
        return [
            each.where(value) if each.where else Q((each.name, value))
            for each in self.filters
            if each.cost is cost and (value := values.get(each.name))
        ]

    def alternatives(self, values: Values) -> list[list[Q]]:
        """The indexed conditions, once for each status that was chosen."""
        by_status = [self.with_status(status, values) for status in values["status"]]
        return by_status or [self.conditions(values, Cost.INDEXED)]

    def with_status(self, status: str, values: Values) -> list[Q]:
        return [*self.conditions(values, Cost.INDEXED), Q(status=status)]


def on_channel(name: str, column: str = "channels") -> Q:
    """No index serves it. A name holds nothing that JSON escapes, so its quotes delimit it."""
    # Not `contains`, which ignores letter case on SQLite.
    return Q(GreaterThan(StrIndex(column, Value(f'"{name}"')), 0))


def _time_filter(name: str, where: Callable[[datetime], Q]) -> Filter:
    field = UtcField(label=f"{name.title()} (UTC)", required=False)
    return Filter(name, Cost.CONSTANT, field, where)


EVENTS = History(
    Filter("event_type", Cost.INDEXED, api_name="type"),
    Filter("idempotency_key", Cost.CONSTANT, on_pages=False),
    statuses=Event.Status.choices,
    first_id_at=ids.first_event_id_at,
    event_column="id",
)
