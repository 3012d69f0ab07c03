from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from typing import Any
from uuid import UUID

from django import forms
from django.db.models import Prefetch, Q, QuerySet
from django.http import QueryDict

from deliveries.models import Delivery, Error, Trigger
from deliveries.models.delivery import NOT_RECEIVED_STATUSES
from webhooks import ids
from webhooks.forms.fields import select_or_type
from webhooks.models import Endpoint, Event
from webhooks.search.fields import search_field, status_field
from webhooks.search.finders import equal_to, events_named
from webhooks.search.history import HistoryFinder


def log_rows() -> QuerySet[Delivery]:
    """Deliveries with what a list shows of their endpoints. A join could cost the index's order."""
    endpoints = Endpoint.with_deleted.only("url", "enabled", "deleted_at")
    return Delivery.objects.defer("frame").prefetch_related(Prefetch("endpoint", endpoints))


def delivery_alternatives(values: Mapping[str, Any]) -> list[list[Q]]:
    """The filters of the log, as a `Scan` takes them."""
    common, endpoint = equal_to(values, "organization", "event_type"), equal_to(values, "endpoint")
    if values["error"]:
        common.append(Q(error=values["error"], error__gt=""))

    def having(status: str) -> list[Q]:
        own = [*endpoint, Q(status=status)]
        return [Q(*own)] if status in NOT_RECEIVED_STATUSES else own  # These share an index.

    return [common + having(status) for status in values["status"]] or [common + endpoint]


class LogFinder(HistoryFinder):
    event_column = "event_id"

    before = forms.UUIDField(required=False, widget=forms.HiddenInput)
    q = search_field("Payload text, event id, delivery id or idempotency key")
    status = status_field(Delivery.Status.choices)
    organization = forms.CharField(required=False)
    endpoint = forms.CharField(required=False)
    event_type = forms.CharField(required=False)
    error = forms.ChoiceField(required=False, choices=[("", "Any"), *Error.choices])
    tests = forms.ChoiceField(
        label="Test messages", required=False, choices=[("", "Shown"), ("hide", "Hidden")]
    )

    def __init__(self, query: QueryDict) -> None:
        super().__init__(query, log_rows())

    def offer_choices(self) -> None:
        super().offer_choices()
        self.fields["endpoint"].widget = select_or_type(self.endpoint_choices(), "Any")

    def endpoint_choices(self) -> QuerySet:
        # The log outlives an endpoint, so a deleted one can still be chosen.
        endpoints = Endpoint.with_deleted.order_by("-id")
        if self.is_valid():
            endpoints = endpoints.filter(*self.equal_to("organization"))
        return endpoints.values_list("id", "url")

    @property
    def selects_for_retry(self) -> bool:
        """Tests are never retried, so hiding them still leaves the whole log."""
        return self.is_valid() and any(name != "tests" for name, _ in self.chosen)

    @cached_property
    def events(self) -> list[Event]:
        """Those that the search names. One may have no delivery at all."""
        text = self.is_valid() and self.cleaned_data["q"]
        return list(events_named(text).filter(*self.equal_to("organization"))) if text else []

    def find_named(self, text: str) -> list[UUID] | None:
        # Ids first: sorting by id in the same query would tempt the planner to walk the log.
        all_ids = Delivery.objects.values_list("id", flat=True)
        found = list(all_ids.filter(event__in=self.events))
        with suppress(ValueError):
            found += all_ids.filter(*self.equal_to("organization"), id=UUID(text))
        return found if found or self.events else None

    def first_id_at(self, moment: datetime) -> UUID:
        return ids.first_uuid_at(moment)

    def narrow(self, rows: QuerySet) -> QuerySet:
        rows = super().narrow(rows)
        return rows.exclude(trigger=Trigger.TEST) if self.cleaned_data["tests"] else rows

    def by_status(self) -> list[list[Q]]:
        return delivery_alternatives(self.cleaned_data)
