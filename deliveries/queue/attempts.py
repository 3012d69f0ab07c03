"""Storing and counting attempts."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

import msgspec

from deliveries.counters.tallies import Counts
from deliveries.queue import transformations
from deliveries.sending.claims import Claim, Sent
from webhooks import sql

OF_A_BATCH = """
    INSERT INTO deliveries_attempt (delivery_id, number, "trigger", {columns})
    SELECT id, attempt_count + 1, "trigger", {values} FROM deliveries_delivery WHERE id IN %s
"""


def store(
    made: Iterable[tuple[Claim, Sent]], worker: str, now: datetime, counts: Counts
) -> list[sql.Row]:
    """Call before the deliveries are updated. Returns the rows that are still to be inserted.

    A batch's are inserted here, so that the database parses what they share only once.
    """
    rows, batches = [], defaultdict(list)
    for claim, sent in made:
        if sent.batch_id and not claim.is_test:
            batches[claim.request_id].append((claim, sent))
            continue
        delivery = claim.delivery
        rows.append(row := _request(claim, sent, worker))
        row["delivery_id"], row["trigger"] = delivery.id, delivery.trigger
        row["number"] = delivery.attempt_count + 1
        if not claim.is_test:
            counts.attempted(delivery.endpoint_id, sent.reply.error, sent.duration_ms, now)
    for members in batches.values():
        claim, sent = members[0]
        shared = _request(claim, sent, worker)
        query = OF_A_BATCH.format(columns=", ".join(shared), values=", ".join(["%s"] * len(shared)))
        sql.execute_soon(query, [*shared.values(), [each.delivery.id for each, _ in members]])
        counts.attempted(claim.endpoint.id, sent.reply.error, sent.duration_ms, now, len(members))
    return rows


def _request(claim: Claim, sent: Sent, worker: str) -> sql.Row:
    headers = sent.reply.headers
    row: sql.Row = {
        "started_at": sent.started_at,
        "duration_ms": sent.duration_ms,
        "url": sent.masked_url or claim.endpoint.url,
        "request_headers": sent.request_headers,
        "status_code": sent.reply.status_code,
        "error": str(sent.reply.error),
        "error_detail": sent.reply.detail,
        "response_headers": msgspec.json.encode(headers).decode() if headers else None,
        "response_body": sent.reply.body,
        "worker": worker,
    }
    row |= {"batch_id": sent.batch_id} if sent.batch_id else transformations.of_attempt(sent)
    return row
