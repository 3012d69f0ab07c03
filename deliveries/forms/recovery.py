from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from deliveries.actions.recovery.scope import Scope
from deliveries.models import Job
from webhooks.forms.actions import Action
from webhooks.forms.fields import UtcField, select_or_type
from webhooks.models import Organization


class RecoveryForm(forms.Form):
    since = UtcField(label="Since (UTC)", help_text="A little before the outage began.")
    until = UtcField(
        label="Until (UTC)",
        required=False,
        help_text="Leave it empty to include what disabled endpoints have missed until now.",
    )
    organization = forms.CharField(required=False, empty_value=None)
    enable = forms.BooleanField(
        label="Enable the endpoints that were disabled for failing", required=False, initial=True
    )

    def __init__(self, data: Any = None, **options: Any) -> None:
        super().__init__(data, **options)
        organizations = Organization.objects.order_by("id").values_list("id", "name")
        self.fields["organization"].widget = select_or_type(organizations, "Every organization")

    def clean(self) -> None:
        if not self.errors:
            try:
                self.scope = Scope.read(**self.cleaned_data)
            except ValidationError as error:
                self.add_error(None, error)


class CancelJob(Action):
    slug, label = "cancel", "Cancel job"
    explanation = (
        "Nothing more is enabled or queued. Enabled endpoints stay so, and what is queued is sent."
    )
    is_dangerous = True

    def __init__(self, subject: Any, data: Any = None) -> None:
        super().__init__(subject, data)
        if subject.kind == Job.Kind.BROADCAST:
            self.explanation = "No more organizations get the event. What is published is sent."

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return bool(subject.status == Job.Status.RUNNING)

    def perform(self) -> str:
        self.subject.cancel()
        return "Cancelled the job."
