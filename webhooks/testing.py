"""Helpers for the tests of projects that publish events."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from webhooks import payloads, signals
from webhooks.models import Event


@dataclass(frozen=True)
class CapturedEvent:
    id: str
    type: str
    data: Any
    organization: str
    endpoint_ids: list[str] | None
    deliver_at: datetime | None
    channels: list[str] | None = None


@contextmanager
def captured_events() -> Iterator[list[CapturedEvent]]:
    """Collect the events that are published or scheduled inside the block.

    They are validated and stored as usual, so a wrong type or payload fails the test.
    """
    captured: list[CapturedEvent] = []

    def collect(events: list[Event], **kwargs: Any) -> None:
        for event in events:
            data, owner = payloads.load(event.data.encode()), event.organization_id
            routing = event.endpoint_ids, event.deliver_at, event.channels
            captured.append(CapturedEvent(event.id, event.type, data, owner, *routing))

    watched = (signals.event_published, signals.event_scheduled)
    for signal in watched:
        signal.connect(collect)
    try:
        yield captured
    finally:
        for signal in watched:
            signal.disconnect(collect)
