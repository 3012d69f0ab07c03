"""Publishing from a project's own code."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any, Required, TypedDict, Unpack

from asgiref.sync import sync_to_async

from webhooks.errors import blame, invalid
from webhooks.tenant_keys import Tenant, require_named

if TYPE_CHECKING:
    from webhooks.events.drafts import Draft
    from webhooks.models import Event


class Options(TypedDict, total=False):
    organization: Tenant | None
    timestamp: datetime | str | None
    endpoint_ids: Iterable[str] | None
    channels: Iterable[str] | None
    deliver_at: datetime | str | None
    idempotency_key: str | None


class NewEvent(Options, total=False):
    """The arguments of `publish()`, as an item for `publish_many()`."""

    type: Required[str]
    data: Required[Any]


def publish(
    type: str,
    data: Any,
    *,
    organization: Tenant | None = None,
    timestamp: datetime | str | None = None,
    endpoint_ids: Iterable[str] | None = None,
    channels: Iterable[str] | None = None,
    deliver_at: datetime | str | None = None,
    idempotency_key: str | None = None,
) -> "Event":
    """Store an event and its deliveries inside the caller's transaction.

    Raises Django's `ValidationError` for bad input, and `webhooks.errors.Conflict` when the
    idempotency key was already used with other content. Neither spoils the transaction.
    """
    from webhooks.events.publishing import publish_one

    options = {
        "type": type,
        "data": data,
        "organization": organization,
        "timestamp": timestamp,
        "endpoint_ids": endpoint_ids,
        "channels": channels,
        "deliver_at": deliver_at,
        "idempotency_key": idempotency_key,
    }
    return publish_one(_read(options))


def publish_many(events: Iterable[NewEvent]) -> "list[Event]":
    """Like `publish()` for each, in order and all or none. An error names the event's index."""
    from webhooks.events.publishing import publish_all

    drafts = []
    for index, options in enumerate(events):
        with blame(f"events.{index}"):
            if not isinstance(options, Mapping):
                raise invalid('Use a dict such as {"type": "order.paid", "data": {}}.')
            drafts.append(_read(options))
    return publish_all(drafts) if drafts else []


async def apublish(type: str, data: Any, **options: Unpack[Options]) -> "Event":
    """`publish()` for async code. That has no transaction, so the event commits by itself."""
    return await sync_to_async(publish)(type, data, **options)


async def apublish_many(events: Iterable[NewEvent]) -> "list[Event]":
    """`publish_many()` for async code. The events commit together, and by themselves."""
    return await sync_to_async(publish_many)(events)


def _read(options: Mapping[str, Any]) -> "Draft":
    from webhooks.events.drafts import Draft

    draft = Draft.read(options)
    with blame("organization"):
        require_named(options.get("organization"))
    return draft
