"""Events and attempts in Svix's shapes."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

import msgspec

from deliveries.models import Attempt, Trigger
from webhooks.api import read_keys
from webhooks.endpoints import redaction
from webhooks.models import Event
from webhooks_project.svix.messages import statuses
from webhooks_project.svix.models import MessageExtras, MessageTag

ATTEMPT_PREFIX = "atmpt_"


def message(
    event: Event, uid: str | None, tags: list[str] | None, with_content: bool
) -> dict[str, Any]:
    return {
        "id": event.id,
        "eventId": uid,
        "eventType": event.event_type_id,
        "payload": _payload(event) if with_content else {},
        "channels": event.channels,
        "tags": tags,
        "timestamp": event.created_at,
        "deliverAt": event.deliver_at,
    }


def messages(event_ids: Collection[str], with_content: bool) -> dict[str, dict[str, Any]]:
    """By id. One that has just been erased is left out."""
    uids = dict(MessageExtras.objects.filter(event_id__in=event_ids).values_list("event_id", "uid"))
    tags = defaultdict(list)
    for tag in MessageTag.objects.filter(event_id__in=event_ids).order_by("name"):
        tags[tag.event_id].append(tag.name)
    events = Event.objects.filter(id__in=event_ids).defer("endpoint_ids", "missed_by")
    return {
        event.id: message(event, uids.get(event.id), tags.get(event.id), with_content)
        for event in (events if with_content else events.defer("data"))
    }


def attempt(
    row: Attempt, *, with_content: bool, hide_path: bool, for_customer: bool
) -> dict[str, Any]:
    """Use `select_related("delivery")` for lists."""
    detail = row.error_detail
    if for_customer:
        detail = redaction.for_customer(row.error, detail)
    texts = {"url": row.url, "response_body": row.response_body, "error_detail": detail}
    if hide_path:
        read_keys.hide_paths(texts)
    # As at Svix, the cause stands in for a response that never came.
    response = texts["response_body"] or ("" if row.status_code else texts["error_detail"])
    return {
        "id": f"{ATTEMPT_PREFIX}{row.delivery_id.hex}_{row.number}",
        "msgId": row.delivery.event_id,
        "endpointId": row.delivery.endpoint_id,
        "url": texts["url"],
        "response": response if with_content else "{}",
        "responseStatusCode": row.status_code or 0,
        "responseDurationMs": row.duration_ms,
        **statuses.show(statuses.Status.SUCCESS if row.succeeded else statuses.Status.FAIL),
        "triggerType": 0 if row.trigger == Trigger.AUTOMATIC else 1,
        "timestamp": row.started_at,
    }


def _payload(event: Event) -> Any:
    """The SDKs take only an object."""
    if event.is_expunged:
        return {"expired": True}
    return msgspec.Raw(event.data) if event.data.lstrip().startswith("{") else {"raw": event.data}
