"""From drafts to events: checking them against the catalog and their recipients."""

from collections.abc import Sequence
from typing import NamedTuple

from django.core.exceptions import ValidationError

from webhooks import ids, payloads, schemas, signals, sql
from webhooks.errors import blame, errors_under, quote, suggestion
from webhooks.events.drafts import Draft
from webhooks.events.routing import Audience, Route
from webhooks.models import Event, EventType, Organization

TYPES = "SELECT name, severity, schema, archived, builtin FROM webhooks_eventtype WHERE name IN %s"
UNREGISTERED = "It was published without being in the catalog."


class KnownType(NamedTuple):
    name: str
    severity: str
    schema: str | None
    archived: bool
    builtin: bool


def look_up(drafts: Sequence[Draft]) -> tuple[dict[str, KnownType], Audience]:
    types = sql.fetch_soon(KnownType, TYPES, [list({draft.type for draft in drafts})])
    audience = Audience(Route(d.organization, d.type, d.endpoint_ids) for d in drafts)
    return {each.name: each for each in types()}, audience


def accept_all(drafts: Sequence[Draft], field: str | None) -> list[Event]:
    types, audience = look_up(drafts)
    unknown = {
        "types": {draft.type for draft in drafts} - types.keys(),
        "organization_ids": {d.organization for d in drafts} - audience.organizations.keys(),
    }
    if any(unknown.values()) and any(r for _, r in signals.names_unknown.send(Event, **unknown)):
        types, audience = look_up(drafts)
    if unregistered := {d.type for d in drafts if d.skips_catalog and d.type not in types}:
        _register(unregistered)
        types, audience = look_up(drafts)
    events = []
    for index, draft in enumerate(drafts):
        try:
            events.append(accept(draft, types, audience))
        except ValidationError as error:
            if field is None:
                raise
            raise ValidationError(errors_under(f"{field}.{index}", error)) from None
    return events


def _register(names: set[str]) -> None:
    """Add the types as archived, so that no page offers them and other publishers are refused."""
    with blame("type"):
        for name in names:
            EventType._meta.get_field("name").run_validators(name)
    rows = [EventType(name, description=UNREGISTERED, archived=True) for name in sorted(names)]
    EventType.objects.bulk_create(rows, ignore_conflicts=True)


def accept(draft: Draft, types: dict[str, KnownType], audience: Audience) -> Event:
    _check_type(draft, types.get(draft.type))
    _check_recipients(draft, audience)
    return _build(draft, types[draft.type], audience)


def _check_type(draft: Draft, known: KnownType | None) -> None:
    if known is None:
        catalog = EventType.objects.for_organization(draft.organization).active()
        names = catalog.values_list("name", flat=True)
        hint = suggestion(draft.type, names) or " Add it to the catalog first."
        message = f"Unknown event type {quote(draft.type)}.{hint}"
        raise _refusal("type", message, "unknown_event_type")
    if known.archived and not draft.skips_catalog:
        raise _refusal("type", f"{draft.type} is archived.", "archived")
    if draft.is_test or draft.is_operational:
        return
    if known.builtin and known.name != EventType.TEST:
        raise _refusal("type", "Only Tenterhook publishes operational events.", "reserved")
    if known.schema and not draft.skips_catalog:
        try:
            problems = schemas.mismatches(known.schema, payloads.parse_exactly(draft.data))
        except ValidationError as error:
            raise ValidationError({"data": error}) from None
        errors: dict[str, list[ValidationError]] = {}
        for path, cause in problems:
            name = f"data.{path}" if path else "data"
            errors.setdefault(name, []).append(ValidationError(f"{name}: {cause}.", code="schema"))
        if errors:
            raise ValidationError(errors)


def _check_recipients(draft: Draft, audience: Audience) -> None:
    endpoints = audience.organizations.get(draft.organization)
    if endpoints is None:
        raise _refusal("organization", f"Unknown organization {quote(draft.organization)}.")
    if draft.organization == Organization.SYSTEM and not (draft.is_test or draft.is_operational):
        raise _refusal("organization", "This one is kept for operational events.", "reserved")
    for endpoint_id in draft.endpoint_ids or ():
        if endpoint_id not in endpoints:
            message = f"{quote(endpoint_id)} is not an endpoint of {draft.organization}."
            raise _refusal("endpoint_ids", message)


def _build(draft: Draft, known: KnownType, audience: Audience) -> Event:
    now = audience.now
    waits = draft.deliver_at is not None and draft.deliver_at > now
    event = Event(
        id=ids.event_id_at(now),
        organization_id=draft.organization,
        event_type_id=draft.type,
        severity=known.severity,
        data=draft.data,
        timestamp=draft.timestamp or (draft.deliver_at if waits else None) or now,
        status=Event.Status.SCHEDULED.value if waits else Event.Status.PUBLISHED.value,
        is_test=draft.is_test,
        endpoint_ids=draft.endpoint_ids,
        channels=draft.channels,
        missed_by=None,
        idempotency_key=draft.idempotency_key,
        fingerprint=draft.fingerprint,
        created_at=now,
        deliver_at=draft.deliver_at,
        published_at=None if waits else now,
        trace=draft.trace,
    )
    event._state.adding, event._state.db = False, "default"
    if not waits:
        audience.address(event)
    return event


def _refusal(field: str, message: str, code: str = "invalid") -> ValidationError:
    return ValidationError({field: ValidationError(message, code=code)})
