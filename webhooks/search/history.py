"""Filtering the lists of events and deliveries, by time, status, channel and payload."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict

from webhooks import ids, times
from webhooks.forms.channels import ChannelField
from webhooks.forms.fields import UtcField
from webhooks.models import Event
from webhooks.search.fields import search_field, status_field
from webhooks.search.finders import Finder, either, event_alternatives, events_named
from webhooks.search.scans import Scan

PERIODS = {
    "hour": ("Last hour", timedelta(hours=1)),
    "day": ("Last 24 hours", timedelta(days=1)),
    "week": ("Last 7 days", timedelta(days=7)),
    "month": ("Last 30 days", timedelta(days=30)),
}


class HistoryFinder(Finder):
    """For rows that have a time and a payload. A `q` that names no row is sought in payloads."""

    event_column = "id"

    channel = ChannelField(required=False)
    period = forms.ChoiceField(
        label="Time",
        required=False,
        choices=[("", "Any time"), *((name, label) for name, (label, _) in PERIODS.items())],
    )
    since = UtcField(label="Since (UTC)", required=False)
    until = UtcField(label="Until (UTC)", required=False)

    def add_fields(self) -> None:
        if self.data.get("search"):  # The API's name. It is never taken for an id.
            self.fields["search"] = search_field("", "Payload contains")
        last = ("channel", "period", "since", "until")
        self.order_fields([name for name in self.fields if name not in last])

    def find_named(self, text: str) -> list[Any] | None:
        """The ids of the rows that the text names, or None if it names nothing."""
        raise NotImplementedError

    def by_status(self) -> list[list[Q]]:
        """The conditions once for each status that was chosen, or just once if none was."""
        raise NotImplementedError

    def conditions(self) -> list[Q]:
        parts = self.by_status()
        return parts[0] if len(parts) == 1 else [either(parts)]

    def alternatives(self) -> list[list[Q]]:
        """Several statuses are read apart, each with whatever a subclass adds to `conditions`."""
        parts, conditions = self.by_status(), self.conditions()
        if len(parts) == 1:
            return [conditions]
        added = [each for each in conditions if each != either(parts)]
        return [part + added for part in parts]

    @cached_property
    def named(self) -> list[Any] | None:
        """The ids that `q` confines the list to, if it does."""
        text = self.is_valid() and self.cleaned_data["q"]
        found = self.find_named(text) if text else None
        return [] if found is None and text and self.cleaned_data.get("search") else found

    @property
    def is_lookup(self) -> bool:
        return self.named is not None and not self.search

    @property
    def search(self) -> str:
        """What the payload must contain."""
        if not self.is_valid():
            return ""
        unnamed = self.cleaned_data["q"] if self.named is None else ""
        return str(self.cleaned_data.get("search") or unnamed)

    @cached_property
    def start(self) -> datetime | None:
        starts = [self.cleaned_data["since"]]
        if period := self.cleaned_data["period"]:
            starts.append(datetime.now(UTC) - PERIODS[period][1])
        return max(filter(None, starts), default=None)

    def first_id_at(self, moment: datetime) -> Any:
        return ids.first_event_id_at(moment)

    def narrow(self, rows: QuerySet) -> QuerySet:
        if self.named is not None:
            rows = rows.filter(id__in=self.named)
        if self.start:
            rows = rows.filter(id__gte=self.first_id_at(self.start))
        if until := self.cleaned_data["until"]:
            rows = rows.filter(id__lt=self.first_id_at(until))
        return rows

    def scan(self) -> Scan:
        scan, channel = super().scan(), self.cleaned_data["channel"]
        return replace(scan, search=self.search, event_column=self.event_column, channel=channel)

    def matching(self) -> QuerySet:
        """Nothing for a search of payloads, which SQL cannot do. `batches` has that too."""
        return self._rows.none() if self.search else self.scan().on_its_channel(super().matching())

    def pinned(self) -> str:
        """The filters as a query string that will mean the same later."""
        query = QueryDict(mutable=True)
        query.update(self.data)
        for name in ("before", "period"):
            query.pop(name, None)
        if self.start:
            query["since"] = times.iso(self.start, "microseconds")
        if self.named is None:
            query["q"], query["search"] = "", self.search
        return query.urlencode()


class EventFinder(HistoryFinder):
    q = search_field("Payload text, event id or idempotency key")
    status = status_field(Event.Status.choices)
    organization = forms.CharField(required=False)
    event_type = forms.CharField(required=False)

    def find_named(self, text: str) -> list[Any] | None:
        events = events_named(text).filter(*self.equal_to("organization"))
        return list(events.values_list("id", flat=True)) or None

    def by_status(self) -> list[list[Q]]:
        return event_alternatives(self.cleaned_data)
