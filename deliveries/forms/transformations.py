"""The editor of an endpoint's transformation, for the admin and the portal."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from deliveries.actions import trials
from deliveries.models import Delivery, Trigger
from webhooks import limits, subscriptions
from webhooks.audit import pages
from webhooks.encryption import WrongKey
from webhooks.endpoints import scripts
from webhooks.errors import TooFrequent, Unavailable
from webhooks.forms.fields import code_area
from webhooks.models import Endpoint, EventType

RECENT = 10
STARTER = """function handler(webhook) {
  // Change webhook.payload, .method, .url or .headers, or set webhook.cancel.
  return webhook;
}
"""


class TransformationForm(forms.Form):
    """The button that was pressed, `do`, says whether to try, save or remove the script."""

    transformation = forms.CharField(
        label="Script",
        required=False,
        strip=False,
        widget=code_area(16),
        help_text="JavaScript that defines handler(webhook) and returns the webhook. "
        "It has no network access, and may run for one second.",
    )
    sample = forms.CharField(label="Try it on", required=False, widget=forms.Select)

    def __init__(
        self, endpoint: Endpoint, data: Any, *, is_operator: bool, sees_events: bool = True
    ) -> None:
        super().__init__(data)
        self.endpoint, self._is_operator, self._sees_events = endpoint, is_operator, sees_events
        self.may_read = scripts.may_read(is_operator)
        self.may_write = scripts.may_write(is_operator)
        self.trial: trials.Trial | None = None
        #: What was saved, for a message.
        self.report = ""
        if self.may_read:
            self._offer()

    @property
    def failed_line(self) -> str:
        line = self.trial and self.trial.error and self.trial.error.line
        return self.cleaned_data["transformation"].split("\n")[line - 1] if line else ""

    def clean_transformation(self) -> str:
        return str(self.cleaned_data["transformation"]).replace("\r\n", "\n")

    def saved(self) -> bool:
        """Act on the button. Returns whether it saved. A trial leaves its result in `trial`."""
        if not (self.may_read and self.is_valid()):
            return False
        script, button = self.cleaned_data["transformation"], self.data.get("do")
        try:
            if not self._is_operator:
                limits.spend_script(self.endpoint.organization_id)
            if button in ("save", "remove"):
                self._save(script if button == "save" else None)
            else:
                self._try(script)
        except ValidationError as error:
            is_script = "transformation" in getattr(error, "error_dict", ())
            self.add_error("transformation" if is_script else None, error.messages[0])
        except (TooFrequent, Unavailable) as error:
            self.add_error(None, str(error))
        return bool(self.report)

    def _offer(self) -> None:
        try:
            self.initial["transformation"] = self.endpoint.transformation or STARTER
        except WrongKey:
            self.fields["transformation"].help_text = "The stored script cannot be decrypted."
        catalog = EventType.objects.for_organization(self.endpoint.organization_id).active()
        names, patterns = list(catalog.values_list("name", flat=True)), set(self.endpoint.events)
        names.sort(key=lambda name: not subscriptions.matches(frozenset(patterns), name))
        log = Delivery.objects.filter(endpoint=self.endpoint).order_by("-id")
        recent = log.values_list("event_id", "event_type_id", "created_at", "trigger")[:RECENT]
        events = [
            (f"event:{id}", f"{name}, {at:%b %d, %H:%M:%S} UTC")
            for id, name, at, trigger in (recent if self._sees_events else ())
            if trigger != Trigger.TEST  # It is an example, or a challenge, which has no data.
        ]
        groups = {"Recent events": events, "Examples": [(f"event_type:{n}", n) for n in names]}
        self._samples = {value for options in groups.values() for value, _ in options}
        self.fields["sample"].widget.choices = [each for each in groups.items() if each[1]]

    def _try(self, script: str) -> None:
        if not script.strip():
            raise ValidationError({"transformation": "Write a script to try."})
        sample = self.cleaned_data["sample"]
        kind, _, name = sample.partition(":")
        # An event may have left the list since the page was shown.
        is_logged = kind == "event" and self._sees_events
        if is_logged and self.endpoint.deliveries.filter(event=name).exists():
            self.trial = trials.run(self.endpoint, script, event=name)
        elif sample in self._samples or not sample:
            self.trial = trials.run(self.endpoint, script, event_type=name)
        else:
            raise ValidationError("That event is no longer in the log. Choose another.")

    def _save(self, script: str | None) -> None:
        self.endpoint.transformation = script
        self.endpoint.clean_fields()  # The script is run before a transaction begins.
        with pages.saving(self.endpoint):
            self.endpoint.save()
        done = "Saved" if self.endpoint.encrypted_transformation else "Removed"
        self.report = f"{done} the transformation."
