"""The filters of the delivery log, and the pages' form for them."""

from contextlib import suppress
from functools import cached_property
from typing import Any
from uuid import UUID

from django import forms
from django.db.models import Prefetch, Q, QuerySet
from django.http import QueryDict

from deliveries.models import Attempt, Delivery, Error, Trigger
from deliveries.models.delivery import NOT_RECEIVED_STATUSES, RETRYING
from deliveries.search.conditions import status_in
from deliveries.wire import batches
from webhooks import ids
from webhooks.forms.fields import endpoint_labels, select_or_type
from webhooks.models import Endpoint, Event
from webhooks.search.fields import StatusCodeField, search_field
from webhooks.search.filters import Cost, Filter, History, Values
from webhooks.search.finders import events_named
from webhooks.search.history import HistoryFinder


def log_rows() -> QuerySet[Delivery]:
    """Deliveries with what a list shows of their endpoints. A join could cost the index's order."""
    endpoints = Endpoint.with_deleted.only("url", "kind", "enabled", "deleted_at")
    return Delivery.objects.defer("frame").prefetch_related(Prefetch("endpoint", endpoints))


class YesOrNo(forms.ChoiceField):
    """Its values are strings, since a false value would ask for nothing."""

    def __init__(self, **options: Any) -> None:
        super().__init__(choices=[("", "Any"), ("true", "Yes"), ("false", "No")], **options)

    def to_python(self, value: Any) -> str:
        word = str(super().to_python(value)).lower()
        return {"1": "true", "0": "false"}.get(word, word)


class DeliveryHistory(History):
    def alternatives(self, values: Values) -> list[list[Q]]:
        found = super().alternatives(values)
        if values.get("retrying") != "true":
            return found
        # An index holds just one endpoint's retrying deliveries, and another all pending ones.
        endpoint = values.get("endpoint")
        narrow = Q(RETRYING, endpoint=endpoint) if endpoint else Q(status="pending")
        return [[*each, narrow] for each in found]

    def with_status(self, status: str, values: Values) -> list[Q]:
        if not (values.get("endpoint") and status in NOT_RECEIVED_STATUSES):
            return super().with_status(status, values)
        others = self.conditions({**values, "endpoint": ""}, Cost.INDEXED)
        return [*others, Q(endpoint=values["endpoint"], status=status)]  # One index serves both.


def in_batch(batch_id: str) -> list[UUID]:
    """A list, since a subquery would tempt the planner to walk the log."""
    attempts = Attempt.objects.filter(batch_id=batch_id, batch_id__isnull=False).order_by()
    return list(attempts.values_list("delivery_id", flat=True).distinct())


def _menu(*choices: tuple[str, Any], **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(required=False, choices=choices, **options)


RETRYING_FILTER = Filter(
    "retrying",
    Cost.UNINDEXED,
    YesOrNo(required=False),
    lambda word: RETRYING if word == "true" else ~RETRYING,
    help_text="Whether it is pending, and its latest attempt failed.",
)
LOG = DeliveryHistory(
    RETRYING_FILTER,
    Filter("endpoint", Cost.INDEXED),
    Filter("event", Cost.CONSTANT, on_pages=False),
    Filter(
        "batch",
        Cost.CONSTANT,
        where=lambda batch_id: Q(id__in=in_batch(batch_id)),
        help_text="The `batch_id` of one of its attempts.",
        on_pages=False,
    ),
    Filter("event_type", Cost.INDEXED),
    # SQLite uses the partial index only if the query repeats its condition.
    Filter(
        "error",
        Cost.INDEXED,
        _menu(("", "Any"), *Error.choices),
        lambda error: Q(error=error, error__gt=""),
    ),
    Filter(
        "tests",
        Cost.CONSTANT,
        _menu(("", "Shown"), ("hide", "Hidden"), label="Test messages"),
        lambda _: ~Q(trigger=Trigger.TEST),
        in_api=False,
    ),
    Filter(
        "status_code",
        Cost.UNINDEXED,
        StatusCodeField(required=False),
        lambda code: Q(status_code=code) if code.isdigit() else status_in(int(code[0]) * 100),
        help_text="The latest attempt's HTTP status, such as `503`, or a class such as `5xx`.",
        on_pages=False,
    ),
    statuses=Delivery.Status.choices,
    first_id_at=ids.first_uuid_at,
    event_column="event_id",
)


class LogFinder(HistoryFinder):
    history = LOG

    before = forms.UUIDField(required=False, widget=forms.HiddenInput)
    q = search_field("Payload text, event id, delivery id or idempotency key")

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
        return endpoint_labels(endpoints)

    @property
    def selects_for_retry(self) -> bool:
        """Tests are never retried, so hiding them still leaves the whole log."""
        return self.is_valid() and any(name != "tests" for name, _ in self.chosen)

    @cached_property
    def events(self) -> list[Event]:
        """The events that the search names. An event may have no delivery at all."""
        text = self.is_valid() and self.cleaned_data["q"]
        return list(events_named(text).filter(*self.equal_to("organization"))) if text else []

    def find_named(self, text: str) -> list[UUID] | None:
        # Ids first: sorting by id in the same query would tempt the planner to walk the log.
        all_ids = Delivery.objects.values_list("id", flat=True)
        found = list(all_ids.filter(event__in=self.events))
        if text.startswith(batches.PREFIX):
            found += all_ids.filter(*self.equal_to("organization"), id__in=in_batch(text))
        with suppress(ValueError):
            found += all_ids.filter(*self.equal_to("organization"), id=UUID(text))
        return found if found or self.events else None
