"""An event as its publisher describes it, checked for everything that needs no database."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

from django.core.exceptions import ValidationError

from webhooks import payloads, tenant_keys, times
from webhooks.errors import errors_under, invalid, quote, refuse_unknown
from webhooks.events import traces
from webhooks.models import Organization
from webhooks.subscriptions import channels

MAX_ENDPOINT_IDS = 1000


@dataclass(slots=True)
class Draft:
    type: str
    data: str
    organization: str = Organization.DEFAULT
    timestamp: datetime | None = None
    endpoint_ids: list[str] | None = None
    deliver_at: datetime | None = None
    idempotency_key: str | None = None
    #: Test messages and operational events are ours, and skip the publishers' restrictions.
    is_test: bool = False
    is_operational: bool = False
    trace: str | None = None
    channels: list[str] | None = None
    #: Its type may be archived or unknown, and its data need not fit the type's schema.
    skips_catalog: bool = False

    @classmethod
    def read(cls, options: Mapping[str, Any], environ: Mapping[str, Any] | None = None) -> Self:
        """`environ` is that of the publisher's request, if it made one."""
        refuse_unknown(options, READERS)
        values = {}
        for name, read in READERS.items():
            value = options.get(name)
            try:
                if value is not None:
                    values[name] = read(value)
                elif name in ("type", "data"):
                    raise ValidationError("This field is required.", code="required")
            except ValidationError as error:
                raise type(error)(errors_under(name, error)) from None
        return cls(**values, trace=traces.of_publisher(environ))

    @property
    def fingerprint(self) -> str:
        """Tells a repeat of a keyed request from another use of its key."""
        if self.idempotency_key is None:
            return ""
        moments = [m and m.isoformat() for m in (self.timestamp, self.deliver_at)]
        content = [self.type, *moments, self.endpoint_ids, self.data, *(self.channels or ())]
        return hashlib.sha256("\n".join(map(str, content)).encode()).hexdigest()


def _text(value: Any) -> str:
    text = value.strip() if isinstance(value, str) else ""
    if not (0 < len(text) <= 255 and text.isprintable()):
        raise invalid(f"{quote(value)} is not a string of 1 to 255 printable characters.")
    return text


def _data(value: Any) -> str:
    text = payloads.dump(value)
    if text == "null":
        raise ValidationError("This field may not be null.", code="null")
    return text


def _endpoint_ids(value: Any) -> list[str]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise invalid("Use a list of endpoint ids.")
    endpoint_ids = sorted({_text(item) for item in value})
    if len(endpoint_ids) > MAX_ENDPOINT_IDS:
        raise ValidationError(f"Name at most {MAX_ENDPOINT_IDS} endpoints.", code="too_many")
    return endpoint_ids


READERS: dict[str, Callable[[Any], Any]] = {
    "type": _text,
    "data": _data,
    "organization": lambda value: _text(tenant_keys.organization_id(value)),
    "timestamp": times.parse,
    "endpoint_ids": _endpoint_ids,
    "channels": channels.clean,
    "deliver_at": times.parse,
    "idempotency_key": _text,
}
