"""Example requests, made by the code that makes the real ones."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from deliveries.guide import samples
from deliveries.wire import rendering
from webhooks.endpoints import key_pairs
from webhooks.models import EventType

SECRET = "whsec_ZXhhbXBsZS1zZWNyZXQtbm90LXlvdXJz"
HAPPENED = datetime(2026, 1, 15, 9, 30, tzinfo=UTC)
DELIVERY_ID = UUID("019bc0fd-a1c0-7000-8a4f-5d2e9c7b3e61")
EVENT_ID = "msg_019bc0fda1c07000b3c81f64a90d27e5"
ENDPOINT_ID = "ep_019b76daa8007000a1b2c3d4e5f60718"
ORGANIZATION_ID = "org_example"


@dataclass(frozen=True)
class Example:
    type: EventType
    values: rendering.Values
    data: Any
    headers: dict[str, str]
    body: bytes

    @classmethod
    def of(cls, event_type: EventType, renderer: rendering.Renderer, sent: float) -> "Example":
        values = rendering.Values(
            delivery_id=DELIVERY_ID,
            endpoint_id=ENDPOINT_ID,
            event_id=EVENT_ID,
            organization_id=ORGANIZATION_ID,
            severity=event_type.severity,
            type=event_type.name,
            time=HAPPENED,
            attempt=1,
            sent=sent,
        )
        data = event_type.example
        if data is None:
            data = samples.of(event_type.schema) if event_type.schema else {}
        text = json.dumps(data, separators=(",", ":"), ensure_ascii=False)
        body = rendering.body(renderer.envelope(values), text)
        key = key_pairs.sample() if renderer.profile.uses_key_pair else SECRET
        return cls(event_type, values, data, renderer.headers(values, body, [key]), body)

    @property
    def request(self) -> str:
        headers = {"Host": "example.com", **self.headers, "Content-Length": len(self.body)}
        lines = [f"{name}: {value}" for name, value in headers.items()]
        return "\n".join(["POST /webhooks HTTP/1.1", *lines, "", self.body.decode()])

    @property
    def pretty_data(self) -> str:
        return json.dumps(self.data, indent=2, ensure_ascii=False)

    @property
    def pretty_schema(self) -> str:
        return json.dumps(self.type.schema, indent=2, ensure_ascii=False)
