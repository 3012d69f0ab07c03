"""An entry of the audit log in plain words, for pages. The API gives the names as they are."""

import re
from typing import Any

from webhooks import subscriptions
from webhooks.forms import schedules
from webhooks.models import AuditEntry

#: What can appear in an organization's own log.
ACTIONS = {
    "endpoint.create": "Added an endpoint",
    "endpoint.update": "Changed an endpoint",
    "endpoint.delete": "Deleted an endpoint",
    "endpoint.enable": "Enabled an endpoint",
    "endpoint.disable": "Disabled an endpoint",
    "endpoint.pause": "Paused an endpoint",
    "endpoint.resume": "Resumed an endpoint",
    "endpoint.rotate": "Rotated an endpoint's secret",
    "endpoint.rekey": "Rotated an endpoint's polling key",
    "endpoint.reveal": "Read an endpoint's secret or headers",
    "endpoint.test": "Sent a test",
    "endpoint.replay": "Replayed events",
    "endpoint.challenge": "Tried to verify a URL",
    "endpoint.vouch": "Vouched for a URL",
    "endpoint.try_transformation": "Tried a script",
    "delivery.retry": "Retried a delivery",
    "delivery.skip": "Skipped a delivery",
    "delivery.export": "Exported deliveries",
    "delivery.expunge_response": "Erased a response",
    "event.send": "Sent an event to chosen endpoints",
    "event.cancel": "Cancelled a scheduled event",
    "event.delete": "Erased an event",
    "event.expunge": "Erased an event's data",
    "job.create": "Started sending deliveries again",
    "job.cancel": "Stopped sending deliveries again",
    "organization.create": "Created the organization",
    "organization.update": "Changed the organization",
    "organization.pause": "Paused every endpoint",
    "organization.resume": "Resumed every endpoint",
    "organization.portal_logout": "Ended logins",
    "api_key.create": "Created an API key",
    "api_key.reveal": "Read an API key again",
    "api_key.revoke": "Revoked an API key",
    "portal_login.create": "Created a login link",
    "portal_login.reveal": "Read a login link again",
    "portal_login.login": "Logged in",
    "portal_login.logout": "Logged out",
    "portal_login.revoke": "Ended a login",
}
#: The fields whose names do not read as words.
LABELS = {
    "url": "URL",
    "events": "event types",
    "secrets": "signing secret",
    "oauth2": "OAuth2",
    "ca_certificate": "CA certificate",
    "read_only": "read-only",
    "expires_at": "expires",
    "endpoint_ids": "endpoints",
    "include_unsent": "with events that it did not subscribe to",
    "link_seconds": "the link works for",
    "login_seconds": "the login lasts",
    "grace_seconds": "the old secret stays live for",
}
#: The portal neither shows nor explains these.
OPERATORS_OWN = ("profile", "default_profile", "kind", "metadata")
TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z")


def action(name: str) -> str:
    kind, _, verb = name.replace("_", " ").partition(".")
    return ACTIONS.get(name) or f"{kind.capitalize()}: {verb}"


def facts(entry: AuditEntry, for_operator: bool) -> list[tuple[str, str]]:
    """Its changes and details, each as a label and a string."""
    lines = [(name, _change(name, sides, entry.action)) for name, sides in entry.changes.items()]
    lines += [(name, _written(name, value)) for name, value in entry.details.items()]
    # An edit is listed whole, or its entry could seem to have changed nothing.
    hidden = () if for_operator or entry.action.endswith(".update") else OPERATORS_OWN
    return [
        (LABELS.get(name) or name.removesuffix("_seconds").replace("_", " "), text)
        for name, text in lines
        if name not in hidden and (name, text) != ("organization", entry.organization_id)
    ]


def _change(name: str, sides: dict[str, Any], action: str) -> str:
    if not sides:
        return "set" if action.endswith(".create") else "changed"
    return " \N{RIGHTWARDS ARROW} ".join(_written(name, value) for value in sides.values())


def _written(name: str, value: Any) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case int() | float() if name.endswith("_seconds") or name == "retry_schedule":
            return schedules.span(value)
        case str() if TIME.fullmatch(value):
            return f"{value[:10]} {value[11:19]} UTC"
        case str() if name == "events" and value.startswith(subscriptions.EXCEPT):
            return f"except {value.removeprefix(subscriptions.EXCEPT)}"
        case subscriptions.EVERYTHING if name == "events":
            return "all events"
        case dict() if value:
            return "; ".join(f"{key} {_written(key, each)}" for key, each in value.items())
        case list() if value:
            return ", ".join(_written(name, each) for each in value)
    return "none" if value in (None, "", [], {}) else str(value)
