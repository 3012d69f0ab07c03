"""Removing what receivers responded: from the attempts, and from wherever it was copied to.

Call these with the deliveries locked.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple
from uuid import UUID

from django.db.models import QuerySet
from django.db.models.functions import Length
from django.db.models.lookups import GreaterThan

from deliveries.models import Attempt, DisableEmail
from deliveries.queue import lanes
from deliveries.sending import masking
from deliveries.sending.claims import Sent
from webhooks import sql
from webhooks.endpoints import redaction
from webhooks.models import Endpoint, Health

EXPUNGED = "EXPUNGED"
EXPUNGE = """
    UPDATE deliveries_attempt SET error_detail = %s, response_headers = NULL,
        response_body = CASE WHEN response_body = '' THEN '' ELSE %s END
    WHERE id IN %s
"""
OF_BATCHES = """
    SELECT id, error, error_detail FROM deliveries_attempt
    WHERE batch_id IN %s AND batch_id IS NOT NULL AND response_body <> %s
    FOR NO KEY UPDATE SKIP LOCKED
"""
ERRORS = """
    SELECT delivery_id, error, error_detail FROM deliveries_attempt
    WHERE delivery_id IN %s AND error IN %s
"""


class Failure(NamedTuple):
    delivery_id: UUID
    error: str
    detail: str


def expunge(attempts: QuerySet[Attempt], spared: Container[int] = ()) -> list[Failure]:
    """The attempts keep their statuses and the kinds of their errors. Returns what they had."""
    rows = attempts.values_list("id", "error", "error_detail", "delivery_id", "batch_id")
    found = [row for row in rows if row[0] not in spared]
    _blank_stored(row[:3] for row in found)
    # The other members have the same response. One that is locked is being erased or expunged.
    if batch_ids := list({batch_id for *_, batch_id in found if batch_id}):
        _blank_stored(sql.execute(OF_BATCHES, [batch_ids, EXPUNGED]))
    return [Failure(delivery_id, error, detail) for _, error, detail, delivery_id, _ in found]


def expunge_shared(delivery_ids: list[UUID]) -> None:
    """Before an erasure: what a batch's response repeats of these would stay with the others."""
    own = Attempt.objects.filter(delivery__in=delivery_ids).exclude(batch_id=None).order_by()
    expunge(own.filter(GreaterThan(Length("response_body"), masking.BRIEF)))


def blank(sent: Sent) -> None:
    """For a response that is still to be stored."""
    reply = sent.reply
    reply.body, reply.headers = reply.body and EXPUNGED, {}
    reply.detail = redaction.without_response(reply.error, reply.detail)


def _blank_stored(attempts: Iterable[tuple[int, str, str]]) -> None:
    by_detail = defaultdict(list)
    for id, error, detail in attempts:
        by_detail[redaction.without_response(error, detail)].append(id)
    for detail, ids in by_detail.items():
        sql.execute(EXPUNGE, [detail, EXPUNGED, ids])


def failures_of(delivery_ids: Iterable[UUID]) -> list[Failure]:
    return sql.fetch(Failure, ERRORS, [list(delivery_ids), list(redaction.MAY_QUOTE)])


def forget_copies(failures: Iterable[Failure], endpoint_ids: Mapping[UUID, str]) -> None:
    """An endpoint's last error quotes a response, and so does the email about its disabling."""
    errors = {(endpoint_ids[id], f"{error}: {detail}") for id, error, detail in failures}
    quoting = {(id, text) for id, text in errors if redaction.error_without_response(text) != text}
    if not quoting:
        return
    owners = {id for id, _ in quoting}

    def found(rows: QuerySet, owner: str, column: str) -> set[tuple[str, str]]:
        return quoting.intersection(
            rows.filter(**{f"{owner}__in": owners}).values_list(owner, column)
        )

    def shorten(rows: QuerySet, owner: str, column: str) -> None:
        for id, text in sorted(found(rows, owner, column)):
            shorter = redaction.error_without_response(text)
            rows.filter(**{owner: id, column: text}).update(**{column: shorter})

    shorten(Endpoint.with_deleted.all(), "id", "verification_error")
    # A worker that has the lane would write back the last error that it has read.
    lanes.lock({id for id, _ in found(Health.objects.all(), "endpoint_id", "last_error")})
    shorten(Health.objects.all(), "endpoint_id", "last_error")
    shorten(DisableEmail.objects.all(), "endpoint_id", "last_error")
