from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import Error, transaction
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import exceptions
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from webhooks import sql, times
from webhooks.models.api_key import ApiKey, digest, limited

PUBLISHERS = (ApiKey.Access.FULL, ApiKey.Access.PUBLISH, ApiKey.Access.BACKEND)
FIND = """
    SELECT organization_id, id, name, digest, access, expires_at, last_used_at
    FROM webhooks_apikey WHERE digest IN %s AND revoked_at IS NULL
"""
#: Noting when a key was last used costs one write per key in this time, which never waits.
PRECISION = timedelta(minutes=1)
NOTE = """
    UPDATE webhooks_apikey SET last_used_at = %s WHERE id IN (
        SELECT id FROM webhooks_apikey WHERE id IN %s FOR NO KEY UPDATE SKIP LOCKED
    )
"""


@dataclass(frozen=True)
class Caller:
    #: None for an operator's key.
    organization_id: str | None
    id: str = ""
    name: str = ""
    digest: str = ""
    access: str = ApiKey.Access.FULL
    expires_at: datetime | None = None
    last_used_at: datetime | None = None
    is_authenticated = True

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()

    @property
    def can_publish(self) -> bool:
        is_allowed = self.access in PUBLISHERS
        return is_allowed and not (self.organization_id or self.has_expired)


def key_digest(environ: dict[str, Any]) -> str:
    """The digest of a request's API key; empty if it has none."""
    scheme, _, key = environ.get("HTTP_AUTHORIZATION", "").strip().partition(" ")
    return digest(key.strip()) if scheme.lower() == "bearer" and key else ""


def find(digests: set[str]) -> dict[str, Caller]:
    """The keys that are not revoked, by the digests that were presented. It notes their use."""
    rows = sql.fetch(Caller, FIND, [[*digests, *map(limited, digests)]])
    stored = {row.digest: row for row in rows}
    found = {d: key for d in digests if (key := stored.get(limited(d)) or stored.get(d))}
    note_use({key.id: key.last_used_at for key in found.values() if not key.has_expired})
    return found


def may_publish(digests: set[str]) -> dict[str, Caller]:
    return {presented: key for presented, key in find(digests).items() if key.can_publish}


class KeyAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, Caller]:
        if not (presented := key_digest(request.META)):
            raise exceptions.NotAuthenticated("Send an API key: Authorization: Bearer KEY")
        if not (key := find({presented}).get(presented)):
            raise exceptions.AuthenticationFailed("This API key is unknown or revoked.")
        if key.expires_at and key.has_expired:
            when = times.iso(key.expires_at, "seconds")
            raise exceptions.AuthenticationFailed(f"This API key expired at {when}.")
        return key, key

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class KeyScheme(OpenApiAuthenticationExtension):
    target_class = KeyAuthentication
    name = "apiKey"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


def note_use(stored: dict[str, datetime | None]) -> None:
    """Record that these keys are in use. `stored` has each one's `last_used_at`, by id."""
    now = timezone.now()
    if stale := [id for id, at in stored.items() if at is None or now - at >= PRECISION]:
        # A database that is read-only or busy must still serve reads. The next call tries again.
        with suppress(Error), _without_waiting(), transaction.atomic():
            sql.execute(NOTE, [now, stale])


@contextmanager
def _without_waiting() -> Iterator[None]:
    """SQLite has no row locks to skip: a write waits for any other."""
    if sql.is_postgresql():
        yield
        return
    [(usual,)] = sql.execute("PRAGMA busy_timeout")
    sql.execute("PRAGMA busy_timeout = 0")
    try:
        yield
    finally:
        sql.execute(f"PRAGMA busy_timeout = {usual:d}")
