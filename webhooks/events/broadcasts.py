"""What a broadcast may say, and which organizations it reaches. A job publishes it."""

import time
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from webhooks import sql
from webhooks.errors import refuse_unknown
from webhooks.events import accepting
from webhooks.events.drafts import Draft
from webhooks.events.routing import Audience, Route
from webhooks.models import Event, Organization

OPTIONS = ("type", "data", "timestamp", "channels", "idempotency_key")
PREVIEW_SECONDS, PREVIEWED_AT_ONCE = 2, 500


@dataclass
class Reach:
    organizations: int
    #: How many were looked at in the time that a page can wait.
    examined: int = 0
    #: Of those, how many have an enabled endpoint that would get it, and how many such endpoints.
    subscribed: int = 0
    endpoints: int = 0
    is_exact: bool = False


def read(options: Mapping[str, Any], environ: Mapping[str, Any] | None = None) -> Draft:
    refuse_unknown(options, OPTIONS)
    return Draft.read({**options, "organization": Organization.DEFAULT}, environ)


def check(draft: Draft) -> None:
    """Refuse what a publish to any one organization would."""
    accepting.accept_all([draft], field=None)


def organizations() -> QuerySet[Organization]:
    return Organization.objects.filter(deleted_at=None).exclude(id=Organization.SYSTEM)


def organizations_after(id: str, count: int) -> list[str]:
    later = organizations().filter(id__gt=id).order_by("id")
    return list(later.values_list("id", flat=True)[:count])


def plan_for_many() -> None:
    """Call in a transaction that routes for hundreds of organizations at once.

    PostgreSQL would otherwise compare every endpoint's subscriptions with all of theirs.
    """
    if sql.is_postgresql():
        sql.execute("SET LOCAL enable_seqscan = off")
        sql.execute("SET LOCAL enable_bitmapscan = on")


def preview(draft: Draft) -> Reach:
    reach, after = Reach(organizations().count()), ""
    deadline = time.monotonic() + PREVIEW_SECONDS
    event = Event(event_type_id=draft.type, data=draft.data, channels=draft.channels)
    while not reach.is_exact and (not after or time.monotonic() < deadline):
        # On SQLite a transaction would take the write lock.
        with transaction.atomic() if sql.is_postgresql() else nullcontext():
            plan_for_many()
            ids = organizations_after(after, PREVIEWED_AT_ONCE)
            audience = Audience(Route(id, draft.type, None) for id in ids)
        for after in ids:
            event.organization_id = after
            audience.address(event)
            reach.subscribed += bool(event.recipients)
            reach.endpoints += len(event.recipients)
        reach.examined += len(ids)
        reach.is_exact = len(ids) < PREVIEWED_AT_ONCE
    return reach
