"""Channels as a field, and as a filter of lists."""

from typing import Any

from django_filters import rest_framework as filters

from webhooks.api.serializers import json_field
from webhooks.search.fields import ChannelField
from webhooks.subscriptions import channels

NAMES = {
    "type": "array",
    "items": {"type": "string", "pattern": f"^{channels.NAME.pattern}$"},
    "maxItems": channels.MAX_CHANNELS,
}


class ChannelFilter(filters.CharFilter):
    field_class = ChannelField


def channels_field(help_text: str) -> Any:
    return json_field(NAMES, allow_null=True, help_text=help_text)
