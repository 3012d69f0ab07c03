"""Listing events and deliveries, where a status may be repeated and payloads may be searched."""

from collections.abc import Mapping
from typing import Any

from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters

from webhooks.api.channels import ChannelFilter
from webhooks.api.pagination import ScanPagination
from webhooks.api.serializers import TimeFilter
from webhooks.api.views import ReadViewSet
from webhooks.models import Endpoint
from webhooks.search.finders import LONGEST_SEARCH, AnyOf
from webhooks.search.scans import REACH, Scan


def status_filter(choices: Any) -> filters.MultipleChoiceFilter:
    return filters.MultipleChoiceFilter(
        choices=choices,
        distinct=False,
        widget=AnyOf,
        help_text="Repeat the parameter to match any of several statuses.",
    )


class HistoryFilter(filters.FilterSet):
    """`qs` has every filter but `search` and `channel`, which no index serves. A scan has all."""

    #: The filters that cost the same however many rows there are. The rest are in `alternatives`.
    narrowing: tuple[str, ...] = ("since", "until")
    event_column = "id"

    search = filters.CharFilter(
        method="left_to_the_scan",
        max_length=LONGEST_SEARCH,
        help_text="A string in the event's `data`, in any letter case. A page may be short or "
        "empty while more matches follow, so go on until `next` is null.",
    )
    channel = ChannelFilter(
        method="left_to_the_scan",
        help_text="One of the event's channels. As with `search`, a page may be short or empty.",
    )
    since = TimeFilter(method="by_time")
    until = TimeFilter(method="by_time")

    def left_to_the_scan(self, rows: QuerySet, name: str, text: str) -> QuerySet:
        return rows

    def alternatives(self, values: Mapping[str, Any]) -> list[list[Q]]:
        raise NotImplementedError

    @property
    def needs_scan(self) -> bool:
        values = self.form.cleaned_data
        return bool(values["search"] or values["channel"]) or len(values["status"]) > 1

    def scan(self, organization_id: str | None = None) -> Scan:
        values, rows = self.form.cleaned_data, self.queryset.all()
        for name in self.narrowing:
            rows = self.filters[name].filter(rows, values[name])
        if organization_id:
            # Where a scan stops would tell how busy the other organization is.
            rows = rows.none() if _names_another(organization_id, values) else rows
            values = values | {"organization": organization_id}
        search, channel = values["search"], values["channel"]
        return Scan(rows, self.alternatives(values), search, self.event_column, REACH, channel)


class HistoryViewSet(ReadViewSet):
    filterset_class: type[HistoryFilter]
    pagination_class = ScanPagination

    def paginate_queryset(self, queryset: Any) -> Any:
        # Not the caller's rows: the organization is one more condition that a scan must bound.
        asked = self.filterset_class(self.request.query_params, self.queryset)
        if not (asked.is_valid() and asked.needs_scan):
            return super().paginate_queryset(queryset)
        paginator: Any = self.paginator
        scan = asked.scan(self.own_organization)
        return paginator.paginate_scan(scan, self.get_queryset(), self.request, self)


def _names_another(organization_id: str, values: Mapping[str, Any]) -> bool:
    if values["organization"] not in ("", organization_id):
        return True
    own = Endpoint.with_deleted.filter(organization=organization_id)
    return bool(values.get("endpoint")) and not own.filter(id=values["endpoint"]).exists()
