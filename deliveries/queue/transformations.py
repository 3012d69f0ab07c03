"""Keeping what a script made of a request, so that automatic retries send the same.

The body stays with the attempt that first sent it. The method, URL and headers may hold secrets,
so they are encrypted, and kept only while the delivery waits for a retry.
"""

import msgspec

from deliveries.sending.claims import Claim, Sent, StoredRequest, Unsent
from webhooks import sql
from webhooks.encryption import encrypt

STORED = """
    SELECT d.id, d.encrypted_changes, (
        SELECT a.transformed_body FROM deliveries_attempt a
        WHERE a.delivery_id = d.id AND a.transformed_body IS NOT NULL
        ORDER BY a.number DESC LIMIT 1
    )
    FROM deliveries_delivery d WHERE d.id IN %s AND d.encrypted_changes IS NOT NULL
"""


def read_stored(claims: list[Claim]) -> None:
    if retries := {claim.delivery.id: claim for claim in claims if claim.lacks_stored_request}:
        for stored in sql.fetch(StoredRequest, STORED, [list(retries)]):
            retries[stored.delivery_id].stored = stored


def of_attempt(sent: Sent) -> sql.Row:
    if not (transformed := sent.transformed):
        return {}
    body = transformed.body.decode() if transformed.is_new else None
    return {"transformed_method": transformed.method, "transformed_body": body}


def of_delivery(claim: Claim, result: Sent | Unsent, status: str) -> sql.Row:
    """The columns to change besides the usual ones."""
    transformed = result.transformed if isinstance(result, Sent) else None
    row: sql.Row = {}
    if result is Unsent.OUTGROWN:
        row = {"size": claim.needed_size}
    elif result is Unsent.SCRIPT_ERROR:
        row = {"script_error": claim.script_error, "encrypted_changes": None}
    elif transformed and status == "pending":
        if transformed.is_new:
            changes = [transformed.method, transformed.url, transformed.headers, claim.endpoint.url]
            row = {"encrypted_changes": encrypt(msgspec.json.encode(changes).decode())}
    elif claim.delivery.has_changes and (isinstance(result, Sent) or status != "pending"):
        row = {"encrypted_changes": None}
    return row
