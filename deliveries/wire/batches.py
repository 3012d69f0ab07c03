"""A batch's body and id."""

import hashlib
from collections.abc import Iterable
from uuid import UUID

PREFIX = "batch_"
#: What a profile's headers get for `{type}` and `{severity}`.
TYPE, SEVERITY = "batch", "info"


def body(members: Iterable[tuple[str, bytes]]) -> bytes:
    """From each event's id and body. The bodies go in as they are, so no digit or key moves."""
    entries = (b'{"id":"%s","body":%s}' % (id.encode(), own) for id, own in members)
    return b'{"events":[%s]}' % b",".join(entries)


def uuid(first: UUID, key: int | None, body: bytes) -> UUID:
    """It follows from the bytes, so one id can never stand for two bodies.

    The key tells a batch from a replay of the same events. The first delivery's time comes
    first, which keeps new ids together in their index.
    """
    digest = hashlib.sha256(body)
    digest.update(f"{first}{key}".encode())
    return UUID(bytes=first.bytes[:6] + digest.digest()[:10], version=4)


def id_of(uuid: UUID) -> str:
    return PREFIX + uuid.hex
