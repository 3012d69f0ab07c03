"""The admin's forms, limited to one organization and without the operator's fields."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict

from deliveries.search import log
from webhooks.conf import conf
from webhooks.endpoints import offers, redaction
from webhooks.forms import endpoint, schedules
from webhooks.forms.fields import endpoint_labels, select_or_type
from webhooks.models import Endpoint, EventType, Organization
from webhooks.search import finders
from webhooks.search.fields import search_field

OPERATORS_OWN = ("organization", "profile", "metadata")
URL_HELP = (
    "Each event is sent here as a signed POST request. "
    "A Slack, Discord or Microsoft Teams webhook gets a readable message."
)
# The model's own messages go on to name the settings that would allow these.
URL_ERRORS = {
    "insecure": "The URL must use https://.",
    "not_public": "The URL must be at a public address.",
}


class EndpointForm(endpoint.EndpointForm):
    class Meta(endpoint.EndpointForm.Meta):
        fields = [name for name in endpoint.EndpointForm.Meta.fields if name not in OPERATORS_OWN]
        labels = {"timeout_seconds": "Timeout"}

    def __init__(self, data: Any, endpoint: Endpoint) -> None:
        super().__init__(data, endpoint)
        endpoint.is_edited_by_customer = True
        profile, fields = endpoint.profile, self.fields
        timeout, usual = profile.timeout_seconds, schedules.write(profile.retry_schedule)
        if "retry_schedule" in fields:
            fields["timeout_seconds"].help_text = f"In seconds. The default is {timeout}."
            fields["retry_schedule"].help_text = f"{schedules.HELP} The default is {usual}."
        if url := fields.get("url"):
            url.help_text = f"{URL_HELP}{url.help_text}"
            url.error_messages.update(URL_ERRORS)
        is_offered = offers.is_offered(endpoint.kind, endpoint.organization)
        for name in (*conf().withheld_fields, *(() if is_offered else self._of_kind)):
            fields.pop(name, None)
        if not offers.is_offered(offers.BATCH, endpoint.organization):
            fields.pop("batch", None)

    def kind_names(self) -> list[str]:
        return offers.kinds_for(self.instance.organization)


class EndpointFinder(finders.EndpointFinder):
    q = search_field("URL, description or id")
    organization = None  # type: ignore[assignment]


class ReadOnlyEndpointFinder(EndpointFinder):
    q = search_field("Host, description or id")

    def url_has(self, text: str) -> Q:
        """A search of whole URLs would give a token away, a character at a time."""
        urls = self._rows.filter(super().url_has(text)).values_list("id", "url")
        return Q(id__in=[id for id, url in urls if text.lower() in redaction.origin(url)])


class LogFinder(log.LogFinder):
    q = search_field("Payload text, event id or delivery id")
    # A disabled field keeps its initial value, whatever the query says.
    organization = forms.CharField(disabled=True, widget=forms.HiddenInput)

    def __init__(self, query: QueryDict, organization: Organization) -> None:
        self._organization_id = organization.id
        super().__init__(query)
        self.initial["organization"] = organization.id

    def offer_choices(self) -> None:
        types = EventType.objects.for_organization(self._organization_id)
        self.fields["event_type"].widget = select_or_type(types.values_list("name", "name"), "Any")
        self.fields["endpoint"].widget = select_or_type(self.endpoint_choices(), "Any")

    def endpoint_choices(self) -> QuerySet:
        endpoints = Endpoint.with_deleted.filter(organization=self._organization_id)
        return endpoint_labels(endpoints.order_by("-id"))

    def clean_endpoint(self) -> str:
        id: str = self.cleaned_data["endpoint"]
        if id and not self.endpoint_choices().filter(id=id).exists():
            raise forms.ValidationError("There is no such endpoint.")
        return id


class ReadOnlyLogFinder(LogFinder):
    def offer_choices(self) -> None:
        super().offer_choices()
        if isinstance(menu := self.fields["endpoint"].widget, forms.Select):
            pairs: Any = menu.choices
            menu.choices = [(id, redaction.name(id, url) if id else url) for id, url in pairs]
