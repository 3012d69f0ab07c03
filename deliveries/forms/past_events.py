from typing import Any

from django import forms
from django.template.defaultfilters import pluralize
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.text import Truncator

from deliveries.actions import past_events
from webhooks.forms.actions import Action
from webhooks.models import Endpoint
from webhooks.models.fields import no_nul

#: How many endpoints the form lists. Others are chosen from their rows on the event's page.
LISTED = 100


class CheckboxList(forms.CheckboxSelectMultiple):
    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        return render_to_string("deliveries/parts/ticks.html", self.get_context(name, value, attrs))


class EndpointsField(forms.MultipleChoiceField):
    widget = CheckboxList

    def valid_value(self, value: str) -> bool:
        no_nul(value)
        return True  # Not every endpoint is listed, and the action knows which are allowed.


class SendEvent(Action):
    slug, label = "send", "Send to endpoints"
    explanation = (
        "The event is sent now with its own id and data, whatever the endpoints' subscriptions "
        "and filters. An endpoint that has received it gets it again."
    )

    endpoint_ids = EndpointsField(
        label="Endpoints", error_messages={"required": "Choose at least one endpoint."}
    )

    def __init__(self, subject: Any, data: Any = None) -> None:
        super().__init__(subject, data)
        if subject.endpoint_ids is not None:
            self.explanation += " It was published for chosen endpoints only."
        self.choose(self["endpoint_ids"].data or [])

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return not past_events.why_not(subject)

    def choose(self, endpoint_ids: list[str]) -> None:
        """Tick these, and list them before the newest others."""
        ids = [id for id in endpoint_ids if id.isprintable()][:LISTED]
        own = Endpoint.objects.filter(organization=self.subject.organization_id, enabled=True)
        rows = own.order_by("-id").values_list("id", "url")
        urls = dict([*rows.filter(id__in=ids), *rows[:LISTED]])
        sent = self.subject.deliveries.filter(endpoint__in=list(urls))
        statuses = dict(sent.values_list("endpoint_id", "status"))
        field: Any = self.fields["endpoint_ids"]
        field.choices = [
            (id, f"{Truncator(url).chars(100)} ({statuses.get(id, 'not sent')})")
            for id, url in urls.items()
        ]
        field.initial = ids
        hint = "Only enabled endpoints are listed."
        if not urls:
            hint = "The organization has no enabled endpoint."
        elif len(urls) >= LISTED:
            hint = f"These are the {LISTED} newest. The event's page has the others."
        self["endpoint_ids"].help_text = hint

    def perform(self) -> str:
        count = len(past_events.send(self.subject, self.cleaned_data["endpoint_ids"]))
        return f"Queued the event for {count:,} endpoint{pluralize(count)}."
