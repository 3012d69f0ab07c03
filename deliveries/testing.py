"""The requests that workers would send, for the tests of projects that publish events."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import SynchronousOnlyOperation

from deliveries.models import Delivery
from deliveries.queue.endpoints import load_endpoints, renderer_of
from deliveries.sending import kinds, preparing
from deliveries.sending.claims import Claim, DeliveryRow, EventRow
from deliveries.sending.scripts import transforming
from webhooks import payloads, signals
from webhooks.models import Event

COLUMNS = [
    {"envelope": "frame"}.get(name, name)
    for name in DeliveryRow._fields
    if name not in DeliveryRow._field_defaults
]


@dataclass(frozen=True)
class CapturedRequest:
    url: str
    #: All but those that the connection adds: Host, Content-Length, Accept and Accept-Encoding.
    headers: dict[str, str]
    body: bytes
    event_id: str
    endpoint_id: str
    method: str = "POST"

    @property
    def json(self) -> Any:
        return payloads.load(self.body)


@contextmanager
def captured_requests() -> Iterator[list[CapturedRequest]]:
    """Collect the signed first attempt of each delivery that is made inside the block.

    Nothing is sent. Those that were rolled back have left the list when the block ends.
    A transformation is run: what it cancels is left out, and its error is raised.
    A batched endpoint gets a batch of one for each event.
    """
    captured: list[CapturedRequest] = []

    def collect(events: list[Event], **kwargs: Any) -> None:
        captured.extend(request for event in events for request in _requests_of(event))

    signals.event_published.connect(collect)
    try:
        yield captured
    finally:
        signals.event_published.disconnect(collect)
    with suppress(SynchronousOnlyOperation):  # An async test can neither query nor roll back.
        stored = Event.objects.in_bulk({request.event_id for request in captured})
        captured[:] = [request for request in captured if request.event_id in stored]


def _requests_of(event: Event) -> Iterator[CapturedRequest]:
    endpoints = load_endpoints(list(event.recipients))
    content = EventRow(*(getattr(event, name) for name in EventRow._fields))
    for row in Delivery.objects.filter(event=event).order_by("endpoint_id").values_list(*COLUMNS):
        delivery = DeliveryRow(*row)._replace(size=transforming.longest_body())
        endpoint = endpoints[delivery.endpoint_id]
        claim = Claim(delivery, endpoint, renderer_of(endpoint), 0, 0, event=content)
        kinds.load([claim], {event.id: content})
        try:
            request = preparing.prepare(claim, time.time()).request
        except transforming.Cancelled:
            continue
        destination, headers, body = request.destination, request.headers, request.body
        url = destination.origin + destination.target
        yield CapturedRequest(url, headers, body, event.id, endpoint.id, request.method)
