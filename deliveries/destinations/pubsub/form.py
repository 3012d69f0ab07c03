import re
from typing import Any

from django import forms

from deliveries.destinations.pubsub import accounts
from webhooks.endpoints import urls
from webhooks.errors import invalid
from webhooks.forms.fields import code_area

#: An id, a number, or an id in a domain.
PROJECT = re.compile(r"([a-z0-9][a-z0-9.-]{0,99}:)?[a-z0-9][a-z0-9-]{0,62}")
TOPIC = re.compile(r"(?!goog)[A-Za-z][A-Za-z0-9._~+%-]{2,254}")
WHOLE_NAME = re.compile(r"(?://pubsub\.googleapis\.com/)?projects/([^/]+)/topics/(.+)")


class KeyField(forms.Field):
    def to_python(self, value: Any) -> str:
        return accounts.clean(value) if value else ""


class PubSubForm(forms.Form):
    project_id = forms.CharField(label="Project ID", required=False)
    topic = forms.CharField(
        help_text="Its ID, or its whole name: projects/…/topics/…. That needs no project ID."
    )
    service_account_json = KeyField(
        label="Service account key",
        widget=code_area(4, '{"type": "service_account", …}'),
        help_text="Paste the JSON file.",
    )
    endpoint_url = forms.CharField(
        label="Endpoint URL",
        required=False,
        max_length=300,
        help_text="Leave it empty for the global endpoint. To publish in one region, give that "
        "region's, such as https://europe-west1-pubsub.googleapis.com.",
    )

    def clean_endpoint_url(self) -> str:
        if not (given := self.cleaned_data["endpoint_url"]):
            return ""
        server = urls.read_new(given if "://" in given else f"https://{given}")
        if server.credentials or server.target != "/":
            raise invalid("Give only the server, with no user, password or path.")
        return server.origin

    def clean(self) -> None:
        values = self.cleaned_data
        if whole := WHOLE_NAME.fullmatch(values.get("topic", "")):
            values["project_id"], values["topic"] = whole.groups()
        if "topic" in values and not TOPIC.fullmatch(values["topic"]):
            rule = "A topic's ID has 3 to 255 letters, digits and -_.~+%, and starts with a letter."
            self.add_error("topic", invalid(f"{rule} It cannot start with goog."))
        if "project_id" in values and not PROJECT.fullmatch(values["project_id"]):
            advice = "Give the project's ID, such as acme-prod-4821, and not its name."
            self.add_error("project_id", invalid(advice))
