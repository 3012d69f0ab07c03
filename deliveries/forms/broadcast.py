from typing import Any

import msgspec
from django import forms
from django.core.exceptions import ValidationError

from webhooks import payloads
from webhooks.events import broadcasts
from webhooks.forms.fields import ChannelsField, code_area, select_or_type
from webhooks.models import EventType, Organization


class BroadcastForm(forms.Form):
    event_type = forms.CharField()
    data = forms.CharField(  # type: ignore[assignment]
        widget=code_area(8, '{"message": "We will be down for maintenance on Sunday."}'),
        help_text="JSON. Every organization gets the same.",
    )
    channels = ChannelsField(
        required=False, help_text="An endpoint that names channels must share one of these."
    )
    #: Only the form that confirms has one, so that sending that twice starts one broadcast.
    idempotency_key = forms.CharField(required=False, empty_value=None, widget=forms.HiddenInput)

    def __init__(self, data: Any = None) -> None:
        super().__init__(data)
        types = EventType.objects.for_organization(Organization.DEFAULT).active()
        self.fields["event_type"].widget = select_or_type(
            types.values_list("name", "name"), "Choose one"
        )

    def clean_data(self) -> Any:
        text = self.cleaned_data["data"]
        as_written = payloads.split(text.encode(), msgspec.Raw)
        payloads.refuse_repeated_keys(text)
        return as_written

    def clean(self) -> None:
        if self.errors:
            return
        options = dict(self.cleaned_data)
        try:
            self.draft = broadcasts.read({"type": options.pop("event_type"), **options})
            broadcasts.check(self.draft)
        except ValidationError as error:
            for path, errors in error.error_dict.items():
                name = {"type": "event_type"}.get(path, path.partition(".")[0])
                self.add_error(name if name in self.fields else None, ValidationError(errors))
