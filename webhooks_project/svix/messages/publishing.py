"""Publishing messages, alone or in a group, with the rows that hold their eventId and tags."""

import re
from datetime import UTC, datetime
from typing import Any, NamedTuple

from django.db import transaction

from webhooks import sql
from webhooks.api.authentication import Caller
from webhooks.api.group_commit import GroupCommit
from webhooks.errors import Conflict
from webhooks.events.drafts import Draft
from webhooks.events.publishing import publish_each, publish_one
from webhooks.models import ApiKey, Event
from webhooks_project.svix.inputs import REFERENCE
from webhooks_project.svix.messages import drafts, showing
from webhooks_project.svix.models import MessageExtras, MessageTag

# What `applications.find` would give for each: a uid comes last, and so before an id. With a join,
# a plan that was made while there were few organizations would go on reading all of them.
APPLICATIONS = """
    SELECT 0, id, id FROM webhooks_organization WHERE id IN %s AND deleted_at IS NULL
    UNION ALL
    SELECT 1, uid, organization_id FROM svix_application a
    WHERE uid IN %s
        AND (SELECT deleted_at IS NULL FROM webhooks_organization o WHERE o.id = a.organization_id)
"""
UNLESS_TAKEN = "ON CONFLICT DO NOTHING RETURNING event_id"
LATEST = datetime(9999, 1, 1, tzinfo=UTC)
PATH = re.compile(rf"/api/v1/app/{REFERENCE.pattern}/msg/?")
#: The query strings that the SDKs send, and whether each asks for the payload back.
WITH_CONTENT = {"": True, "with_content=true": True, "with_content=false": False}


class Stored(NamedTuple):
    event_id: str


class Messages:
    """Creating a message, as a route of the web server's short path."""

    def __init__(self) -> None:
        self._group = GroupCommit(publish_group)

    def takes(self, path: str, query: str) -> bool:
        return query in WITH_CONTENT and PATH.fullmatch(path) is not None

    async def publish(self, body: bytes, environ: dict[str, Any], digest: str) -> Any:
        app = environ["PATH_INFO"].removesuffix("/").rsplit("/", 2)[1]
        message = drafts.read(body, app, environ)
        event = await self._group.publish(message, digest)
        with_content = WITH_CONTENT[environ["QUERY_STRING"]]
        return event and showing.message(event, message.uid, message.tags, with_content)

    def unavailable(self, detail: str) -> Any:
        return {"code": "unavailable", "detail": detail}


def skips_catalog(key: Caller) -> bool:
    """A key that may only publish must not add to the catalog, or get past it."""
    return key.access == ApiKey.Access.FULL


def earlier(organization_id: str, idempotency_key: str | None) -> Event | None:
    if not (idempotency_key and idempotency_key.isprintable()):
        return None
    rows = Event.objects.filter(organization=organization_id, idempotency_key=idempotency_key)
    return next(iter(rows), None)


@transaction.atomic
def publish_alone(message: drafts.Message, organization_id: str, key: Caller) -> Event:
    message.organization, message.skips_catalog = organization_id, skips_catalog(key)
    try:
        event = publish_one(message)
    except Conflict:
        # Other content has the idempotency key. Only a key that may read is shown that.
        if message.skips_catalog and (first := earlier(organization_id, message.idempotency_key)):
            return first
        raise
    is_repeat = "data" in event.get_deferred_fields()
    if not is_repeat and _label([(message, event)]):
        raise Conflict("A message with this eventId already exists in the application.")
    return event


def publish_group(group: list[tuple[Draft, Caller]]) -> list[Event | None]:
    """Publish the new, valid messages. Repeats and refusals are left to `publish_alone`."""
    names = list({draft.organization for draft, _ in group})
    ids = {name: id for _, name, id in sorted(sql.execute(APPLICATIONS, [names, names]))}
    for draft, key in group:
        draft.organization = ids.get(draft.organization, "")
        draft.skips_catalog = skips_catalog(key)
    new: dict[int, Event] = {}

    def veto(fresh: list[tuple[Draft, Event]]) -> set[str]:
        taken = _label(fresh)
        new.update((id(draft), event) for draft, event in fresh if event.id not in taken)
        return taken

    publish_each([draft for draft, _ in group], veto)
    return [new.get(id(draft)) for draft, _ in group]


def _label(fresh: list[tuple[Any, Event]]) -> set[str]:
    """Store the eventIds and tags. Returns the ids of the events whose eventId is taken."""
    rows = [_extras(message, event) for message, event in fresh if message.uid or message.retention]
    # One order for everyone, so that two groups that share eventIds cannot deadlock.
    rows.sort(key=lambda row: (row["organization_id"], row["uid"] or ""))
    stored = sql.insert_returning(Stored, MessageExtras, rows, UNLESS_TAKEN)
    taken = {row["event_id"] for row in rows} - {each.event_id for each in stored}
    tags = [
        {"event_id": event.id, "organization_id": event.organization_id, "name": name}
        for message, event in fresh
        if message.tags and event.id not in taken
        for name in message.tags
    ]
    sql.insert(MessageTag, tags)
    return taken


def _extras(message: drafts.Message, event: Event) -> sql.Row:
    expunge_at = None
    if message.retention:
        # The clock starts when it is due, or a scheduled message might never be sent.
        due_at = max(event.created_at, event.deliver_at or event.created_at)
        expunge_at = min(due_at, LATEST - message.retention) + message.retention
    return {
        "event_id": event.id,
        "organization_id": event.organization_id,
        "uid": message.uid,
        "expunge_at": expunge_at,
    }
