"""The page on which an endpoint gets its OAuth2 credentials and its certificates."""

from collections.abc import Collection
from copy import deepcopy
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from webhooks.audit import pages
from webhooks.credentials import oauth2
from webhooks.errors import Unavailable
from webhooks.forms.actions import Action
from webhooks.forms.fields import KEPT, SecretField, code_area

#: By the endpoint's attribute: a heading, what it is for, and its fields.
SECTIONS = {
    "oauth2": (
        "OAuth2 client credentials",
        "A token is fetched with these, and sent in each request's Authorization header.",
        (*oauth2.REQUIRED, "auth_method", *oauth2.PARAMETERS),
    ),
    "client_certificate": (
        "Client certificate",
        "For a receiver that requires mutual TLS.",
        ("certificate", "private_key"),
    ),
    "ca_certificate": (
        "Private certificate authority",
        "For a receiver whose own certificate is not from a public authority.",
        ("ca_certificate",),
    ),
}
REMOVALS = {
    "oauth2": "Remove these credentials",
    "client_certificate": "Remove this certificate and its key",
    "ca_certificate": "Remove this authority",
}


def _pem_field(label: str, kind: str, help_text: str) -> forms.CharField:
    """A private key may be pasted into any of them, together with its certificate."""
    widget = code_area(4, f"-----BEGIN {kind}-----")
    return SecretField(label=label, required=False, widget=widget, help_text=help_text)


class Authenticate(Action):
    slug, label, button = "authenticate", "Authentication", "Save"
    is_setting = True
    explanation = "Fill in only what the receiver requires. Requests are signed in any case."
    fields_template = "webhooks/parts/authentication_form.html"
    #: By an error's code, what to say in its place.
    rewordings: dict[str | None, str] = {}

    token_url = forms.CharField(
        label="Token URL",
        required=False,
        widget=forms.TextInput({"placeholder": "https://", "inputmode": "url"}),
    )
    client_id = SecretField(required=False)
    client_secret = SecretField(required=False, help_text=KEPT)
    auth_method = forms.ChoiceField(
        label="Send the id and secret",
        required=False,
        choices=[
            (oauth2.IN_HEADER, "In a Basic Authorization header"),
            (oauth2.IN_BODY, "In the request body"),
        ],
    )
    scope = forms.CharField(required=False, help_text="Optional. Separate several with spaces.")
    audience = forms.CharField(required=False, help_text="Only if the token server asks for it.")
    resource = forms.CharField(required=False, help_text="Only if the token server asks for it.")
    certificate = _pem_field("Certificate", "CERTIFICATE", "With any intermediate certificates.")
    private_key = _pem_field("Private key", "PRIVATE KEY", f"Without a passphrase. {KEPT}")
    ca_certificate = _pem_field(
        "CA certificate", "CERTIFICATE", "The receiver's certificate must then come from it."
    )

    def __init__(self, subject: Any, data: Any = None) -> None:
        super().__init__(subject, data)
        self._names = [name for name in SECTIONS if name not in self.withheld()]
        for name, (_, _, parts) in SECTIONS.items():
            if name not in self._names:
                for part in parts:
                    del self.fields[part]
            elif (stored := getattr(subject, name)) not in (None, ""):
                self.initial.update(stored if isinstance(stored, dict) else {name: stored})
                removal = forms.BooleanField(label=REMOVALS[name], required=False)
                self.fields[f"remove_{name}"] = removal

    @classmethod
    def withheld(cls) -> Collection[str]:
        return ()

    @classmethod
    def suits(cls, subject: Any) -> bool:
        return subject.destination.takes_url and any(n not in cls.withheld() for n in SECTIONS)

    @property
    def sections(self) -> list[tuple[str, str, list[forms.BoundField]]]:
        return [
            (title, purpose, [self[f] for f in (*parts, f"remove_{name}") if f in self.fields])
            for name, (title, purpose, parts) in SECTIONS.items()
            if name in self._names
        ]

    def performed(self) -> bool:
        """Audited as an edit, with the fields that changed, just as through the API."""
        try:
            if self.is_valid():
                self.report = self.perform()
        except ValidationError as error:
            self._show(error)
        except Unavailable as error:
            self.add_error(None, str(error))
        return self.is_valid()

    def perform(self) -> str:
        endpoint = deepcopy(self.subject)  # What is refused must not reach the page around it.
        for name in self._names:
            setattr(endpoint, name, self._value(name))
        endpoint.clean_fields()  # Checking a key takes too long for a transaction.
        with pages.saving(endpoint):
            endpoint.save()
        return "Saved the authentication. Send a test to try it."

    def _value(self, name: str) -> Any:
        parts = {part: self.cleaned_data[part] for part in SECTIONS[name][2]}
        is_empty = not any(text for part, text in parts.items() if part != "auth_method")
        if is_empty or self.cleaned_data.get(f"remove_{name}"):
            return None
        return parts.get(name, parts)

    def _show(self, refusal: ValidationError) -> None:
        for name, errors in getattr(refusal, "error_dict", {"": [refusal]}).items():
            for error in errors:
                part = getattr(error, "part", name)
                message = self.rewordings.get(error.code) or error.messages[0]
                self.add_error(part if part in self.fields else None, message)
