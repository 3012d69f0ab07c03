"""Things done to one object. Each is a form: GET asks for confirmation, and POST performs it."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.crypto import salted_hmac

from webhooks.audit import pages
from webhooks.errors import Conflict, TooFrequent, Unavailable
from webhooks.forms.fields import SECRET_HELP, SecretField
from webhooks.models import Event
from webhooks.models.endpoint import DEFAULT_GRACE, MAX_GRACE


class Action(forms.Form):
    #: The last part of its URL, and the first of its permission: `<slug>_<model>`.
    slug: str
    label: str
    explanation = ""
    is_dangerous = False
    #: Whether its link is among the object's settings, in place of a button beside the title.
    is_setting = False
    #: Shown in response to the POST, for a result that is not to be stored in a message.
    result_template = ""
    #: Whether the form is offered again beside that result.
    repeats = False
    # A template that lists the classes must not make instances of them.
    do_not_call_in_templates = True

    def __init__(self, subject: Any, data: Any = None) -> None:
        super().__init__(data)
        self.subject = subject
        #: What happened, for a message and the admin's history. It never holds a secret.
        self.report = ""

    @classmethod
    def suits(cls, subject: Any) -> bool:
        """Whether to offer a button. The models decide what is allowed."""
        return True

    def perform(self) -> str:
        raise NotImplementedError

    def performed(self) -> bool:
        """False if unconfirmed or refused; a refusal becomes the form's error."""
        if self.is_valid():
            try:
                with pages.acting(self.slug, self.subject, self.cleaned_data):
                    self.report = self.perform()
            except ValidationError as error:
                names = getattr(error, "error_dict", {}).keys()
                self.add_error(None, error if names <= self.fields.keys() else error.messages[0])
            except (Conflict, TooFrequent, Unavailable) as error:
                self.add_error(None, ValidationError(str(error), code=type(error).__name__))
        return self.is_valid()


Actions = Sequence[type[Action]]


class Enable(Action):
    slug, label = "enable", "Enable"
    explanation = (
        "The endpoint receives new events again, and its health is reset. "
        "Replay sends what it missed."
    )

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return not (subject.enabled or subject.must_be_verified)

    def perform(self) -> str:
        self.subject.enable()
        return "Enabled the endpoint. Replay sends what it missed."


class Disable(Action):
    slug, label = "disable", "Disable"
    explanation = (
        "The endpoint receives no new events, and its pending deliveries are skipped. "
        "Replay can send them once it is enabled again."
    )
    is_dangerous = True

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return bool(subject.enabled or subject.is_only_unverified)

    def perform(self) -> str:
        self.subject.disable()
        return "Disabled the endpoint."


class Rotate(Action):
    slug, label = "rotate", "Rotate secret"
    result_template = "webhooks/parts/rotated.html"

    grace_seconds = forms.TypedChoiceField(
        label="Keep the old secret live",
        coerce=int,
        initial=DEFAULT_GRACE,
        choices=[
            (0, "Not at all: it has leaked"),
            (3600, "For an hour"),
            (DEFAULT_GRACE, "For 24 hours"),
            (7 * 24 * 3600, "For 7 days"),
            (MAX_GRACE, "For 30 days"),
        ],
    )
    secret = SecretField(label="New secret", required=False, help_text=SECRET_HELP)

    def __init__(self, subject: Any, data: Any = None) -> None:
        super().__init__(subject, data)
        self.explanation = subject.profile.rotation_note
        if subject.profile.uses_key_pair:
            self.fields["grace_seconds"].label = "Keep the old key live"
            self.fields["secret"].label = "New private key"

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return bool(subject.destination.is_signed)

    def perform(self) -> str:
        self.subject.rotate_secret(**self.cleaned_data)
        return f"Rotated the secret, with a grace of {self.cleaned_data['grace_seconds']} s."


class Delete(Action):
    slug, label = "delete", "Delete"
    explanation = "This cannot be undone."
    is_dangerous = True

    def perform(self) -> str:
        self.subject.delete()
        return f"Deleted the {self.subject._meta.verbose_name}."


class DeleteEndpoint(Delete):
    explanation = "Its deliveries stop and its secrets are destroyed. Its log stays."


class EraseEvent(Delete):
    explanation = "Its data, its deliveries and their responses are erased for good."


class EraseOrganization(Delete):
    explanation = "Its endpoints, API keys, events, deliveries and responses are erased for good."


class Cancel(Action):
    slug, label = "cancel", "Cancel event"
    explanation = "It will not be sent to any endpoint."
    is_dangerous = True

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return bool(subject.status == Event.Status.SCHEDULED)

    def perform(self) -> str:
        self.subject.cancel()
        return "Cancelled the event."


class Revoke(Action):
    slug, label = "revoke", "Revoke"
    explanation = "Calls with this key are refused from now on. This cannot be undone."
    is_dangerous = True

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return subject.revoked_at is None

    def perform(self) -> str:
        self.subject.revoke()
        return "Revoked the key."


class Vouch(Action):
    slug, label = "vouch", "Vouch for URL"
    explanation = (
        "The URL then counts as verified without a check. Do this only if you know that the "
        "organization controls it. If the URL changes, it must be verified again."
    )

    # The customer could change the URL while this page is open.
    seen = forms.ChoiceField(
        label="URL",
        required=False,
        error_messages={"invalid_choice": "The URL has changed meanwhile. This is the new one."},
    )

    def __init__(self, subject: Any, data: Any = None) -> None:
        super().__init__(subject, data)
        mark = salted_hmac("vouch", subject.url + subject.encrypted_url, algorithm="sha256")
        field: Any = self.fields["seen"]
        field.choices, field.initial = [(mark.hexdigest(), subject.url)], mark.hexdigest()

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return bool(subject.must_be_verified)

    def perform(self) -> str:
        self.subject.vouch()
        return "Vouched for the URL. Replay sends what the endpoint missed."
