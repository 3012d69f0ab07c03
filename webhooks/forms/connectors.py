from django import forms

from webhooks.endpoints import connectors


def connector_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label="Chat service",
        required=False,
        choices=[("", "Recognize it from a new URL"), *connectors.CHOICES],
        help_text="Each event is posted as a readable message. For Mattermost, choose Slack.",
    )
