from django import forms

from webhooks.endpoints import connectors, urls
from webhooks.forms.fields import HeadersField


class HttpForm(forms.Form):
    """These are stored in columns of their own, and the model validates them."""

    url = forms.CharField(
        label="URL",
        max_length=urls.MAX_LENGTH + len(urls.MASK),
        widget=forms.TextInput({"placeholder": "https://", "inputmode": "url"}),
    )
    connector = forms.ChoiceField(
        label="Chat service",
        required=False,
        choices=[("", "Recognize it from a new URL"), *connectors.CHOICES],
        help_text="Each event is posted as a readable message. For Mattermost, choose Slack.",
    )
    headers = HeadersField(
        label="Custom headers",
        required=False,
        help_text="Write one per line. They are stored encrypted; "
        f"leave {urls.MASK} to keep a value.",
    )
