"""The reserved organizations, the built-in event types and the five built-in profiles."""

from typing import Any

from django.db import migrations

MINUTE, HOUR = 60, 3600

STANDARD_ENVELOPE = {"type": "{type}", "timestamp": "{time_iso_ms}", "data": "{data}"}
STANDARD_HEADERS = {"webhook-id": "{event_id}", "webhook-timestamp": "{sent_unix}"}
STANDARD_SIGNATURE = {
    "header": "webhook-signature",
    "signs": "{event_id}.{sent_unix}.{body}",
    "key": "base64",
    "encoding": "base64",
    "value": "v1,{digest}",
    "separator": " ",
}
HEX_SIGNATURE = {
    "header": "X-{brand}-Signature",
    "signs": "{body}",
    "key": "text",
    "encoding": "hex",
    "value": "{digest}",
}

PROFILES: dict[str, dict[str, Any]] = {
    "standard": {
        "description": "Standard Webhooks, which has verifier libraries in most languages.",
        "envelope": STANDARD_ENVELOPE,
        "headers": STANDARD_HEADERS,
        "signatures": [STANDARD_SIGNATURE],
        "timeout_seconds": 15,
        "retry_schedule": [5, 5 * MINUTE, 30 * MINUTE, *(n * HOUR for n in (2, 5, 10, 14, 20, 24))],
        "jitter": 0.1,
    },
    "standard-text-key": {
        "description": "Standard Webhooks headers, keyed with the secret's whole text.",
        "envelope": STANDARD_ENVELOPE,
        "headers": STANDARD_HEADERS,
        "signatures": [{**STANDARD_SIGNATURE, "key": "text", "separator": None}],
        "timeout_seconds": 30,
        "retry_schedule": [MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 4 * HOUR],
    },
    "prefixed-hex": {
        "description": "The body's digest in hex after sha256=, and the organization in the body.",
        "envelope": {
            "event": "{type}",
            "timestamp": "{time_iso}",
            "organization_id": "{organization_id}",
            "data": "{data}",
        },
        "headers": STANDARD_HEADERS,
        "signatures": [{**HEX_SIGNATURE, "value": "sha256={digest}"}, STANDARD_SIGNATURE],
        "timeout_seconds": 10,
        "retry_schedule": [1, 10, MINUTE],
    },
    "hex": {
        "description": "The body's digest in hex.",
        "envelope": {"event": "{type}", "timestamp": "{time_iso}", "data": "{data}"},
        "headers": STANDARD_HEADERS,
        "signatures": [HEX_SIGNATURE, STANDARD_SIGNATURE],
        "timeout_seconds": 10,
        "retry_schedule": [1, 5, 30, 2 * MINUTE, 10 * MINUTE],
    },
    "audit": {
        "description": "The body's digest in hex, with the delivery's id and the event's severity.",
        "envelope": {
            "id": "{delivery_id}",
            "event": "{type}",
            "severity": "{severity}",
            "timestamp": "{time_unix_ms}",
            "data": "{data}",
        },
        "headers": {
            "X-{brand}-Delivery-Id": "{delivery_id}",
            "X-{brand}-Event": "{type}",
            **STANDARD_HEADERS,
        },
        "signatures": [HEX_SIGNATURE, STANDARD_SIGNATURE],
        "timeout_seconds": 15,
        "retry_schedule": [5, 30, 5 * MINUTE],
    },
}

ENDPOINT = {"endpoint_id": "ep_019b76daa8007000a1b2c3d4e5f60718", "organization_id": "org_a1b2c3"}


def operational(description: str, severity: str, example: dict[str, Any]) -> dict[str, Any]:
    properties = {
        name: {"type": "integer" if isinstance(value, int) else "string"}
        for name, value in example.items()
    }
    return {
        "description": description,
        "category": "Operations",
        "severity": severity,
        "schema": {"type": "object", "properties": properties, "required": list(example)},
        "example": example,
    }


EVENT_TYPES = {
    "webhook_test": {
        "description": "A test message, to check that an endpoint receives and verifies webhooks.",
        "category": "Testing",
        "example": {"message": "This is a test."},
    },
    "system.endpoint.disabled": operational(
        "An endpoint was disabled, by hand or automatically.",
        "high",
        {**ENDPOINT, "reason": "consecutive_failures"},
    ),
    "system.endpoint.recovered": operational(
        "An unhealthy endpoint answered with a success.",
        "info",
        {**ENDPOINT, "failing_since": "2026-01-31T09:30:00Z"},
    ),
    "system.delivery.exhausted": operational(
        "A delivery ran out of retries.",
        "medium",
        {
            "delivery_id": "019b76da-a800-7000-a1b2-c3d4e5f60718",
            "event_id": "msg_019b76daa8007000a1b2c3d4e5f60718",
            "event_type": "token.revoked",
            **ENDPOINT,
            "error": "timeout",
        },
    ),
    "system.quota.reached": operational(
        "An organization used up its deliveries for the day.",
        "medium",
        {"organization_id": "org_a1b2c3", "day": "2026-01-31", "daily_deliveries": 1000},
    ),
}


def create_missing(apps: Any, using: str) -> None:
    def rows(model: str) -> Any:
        return apps.get_model("webhooks", model).objects.using(using)

    for id, name in (("default", "Default"), ("system", "System")):
        rows("Organization").get_or_create(id=id, defaults={"name": name})
    for model, entries in (("Profile", PROFILES), ("EventType", EVENT_TYPES)):
        for name, values in entries.items():
            rows(model).get_or_create(name=name, defaults={**values, "builtin": True})


def forwards(apps: Any, schema_editor: Any) -> None:
    create_missing(apps, schema_editor.connection.alias)


class Migration(migrations.Migration):
    dependencies = [("webhooks", "0001_initial")]
    operations = [migrations.RunPython(forwards, migrations.RunPython.noop)]
