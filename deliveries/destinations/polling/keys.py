"""The polling key. It is no API key, so no other route can accept it."""

import secrets
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from deliveries.models.polling import POLLING, Inbox
from deliveries.queue import clock
from webhooks import sql
from webhooks.errors import Conflict
from webhooks.models import Endpoint
from webhooks.models.api_key import digest

PREFIX = "thp_"
HAS_PENDING = """((
    SELECT 1 FROM deliveries_delivery d WHERE d.endpoint_id = e.id AND status = 'pending'
    ORDER BY next_attempt_at LIMIT 1
) IS NOT NULL)"""
FIND = f"""
    SELECT e.id, e.organization_id, e.enabled, i.polled_at, {HAS_PENDING}
    FROM deliveries_inbox i JOIN webhooks_endpoint e ON e.id = i.endpoint_id
    WHERE e.deleted_at IS NULL AND i.{{}} = %s
"""
NOTE_IDLE = f"""
    UPDATE deliveries_inbox SET polled_at = %s WHERE endpoint_id = ANY (ARRAY(
        SELECT endpoint_id FROM deliveries_inbox i WHERE key_digest IN %s AND (
            SELECT enabled AND NOT {HAS_PENDING} FROM webhooks_endpoint e WHERE e.id = i.endpoint_id
        ) FOR NO KEY UPDATE SKIP LOCKED
    )) RETURNING key_digest
"""
#: Noting an empty poll costs one write per endpoint in this time.
PRECISION = timedelta(minutes=1)


class Poller(NamedTuple):
    """A polling endpoint as one request has found it."""

    endpoint_id: str
    organization_id: str
    enabled: bool
    polled_at: datetime | None
    has_pending: bool

    @property
    def is_authenticated(self) -> bool:
        return True


def rotate(endpoint: Endpoint) -> str:
    """Make the endpoint's key, and end any earlier one. Only its digest is stored."""
    if endpoint.kind != POLLING:
        raise Conflict("Only a polling endpoint has a polling key.")
    key = PREFIX + secrets.token_hex(24)
    row = {"key_digest": digest(key), "key_hint": key[-4:]}
    sql.insert(
        Inbox, [{"endpoint_id": endpoint.id, **row}], sql.replacing(["endpoint_id"], list(row))
    )
    return key


def authenticate(key_digest: str) -> Poller | None:
    """`key_digest` is from `webhooks.api.authentication.key_digest`."""
    return next(iter(sql.fetch(Poller, FIND.format("key_digest"), [key_digest])), None)


def find(endpoint_id: str) -> Poller | None:
    """For a caller who has proved its right to the endpoint in another way."""
    return next(iter(sql.fetch(Poller, FIND.format("endpoint_id"), [endpoint_id])), None)


def note_poll(poller: Poller) -> None:
    now = datetime.now(UTC)
    if poller.polled_at is None or now - poller.polled_at >= PRECISION:
        query = "UPDATE deliveries_inbox SET polled_at = %s WHERE endpoint_id = %s"
        sql.execute(query, [now, poller.endpoint_id])


def note_idle(key_digests: list[str]) -> set[str]:
    """Note many polls at once. Returns the keys whose endpoints are enabled, and have nothing."""
    with sql.pipelined():
        sql.read_committed()
        clock.begin_soon()
        found = sql.execute_soon(NOTE_IDLE, [datetime.now(UTC), key_digests])
    return {key_digest for (key_digest,) in found()}
