"""One attempt: prepare, send, describe. It runs in the sender's loop and touches no database."""

import logging
import time
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import msgspec

from deliveries.outbound import Client, LocalFailure, Reply, Request
from deliveries.sending import authenticating, backoff, challenging, chatting, preparing
from deliveries.sending.claims import Claim, EndpointRow, Obstacle, Outcome, Sent, Unsent
from deliveries.sending.scripts.pool import NoTurn
from deliveries.sending.scripts.transforming import Cancelled, Outgrown, Run
from webhooks.encryption import WrongKey
from webhooks.endpoints import redaction, urls
from webhooks.models.event import EXPUNGED
from webhooks.sandbox.processes import run_once
from webhooks.sandbox.protocol import NoSandbox, ScriptError

if TYPE_CHECKING:
    from deliveries.sending.tracing.spans import Spans

logger = logging.getLogger(__name__)

GONE = 410
SHORTEST_SECRET = 6


def attempt(
    claim: Claim, client: Client, spans: "Spans | None" = None, run: Run = run_once
) -> Outcome:
    if claim.event is None or claim.lacks_stored_request or time.monotonic() > claim.start_by:
        return Outcome(claim, Unsent.HANDED_BACK)
    if claim.event.data == EXPUNGED:
        return Outcome(claim, Unsent.EXPUNGED)
    span = spans.start(claim) if spans else None
    result = _try(claim, client, run)
    if spans and span:
        spans.end(span, result)
    return Outcome(claim, result)


def _try(claim: Claim, client: Client, run: Run) -> Sent | Unsent:
    try:
        if challenging.is_challenge(claim):
            return challenging.run(claim, lambda asking: _send(asking, client, run))
        return _send(claim, client, run)
    except WrongKey:
        return Unsent.WRONG_KEY
    except (Cancelled, ScriptError, Outgrown, NoTurn, NoSandbox) as error:
        return _stopped_by_script(claim, error)
    except Exception:
        logger.exception("Delivery %s failed on an error in Tenterhook.", claim.delivery.id)
        return Unsent.BUG


def _stopped_by_script(claim: Claim, error: Exception) -> Unsent:
    match error:
        case Cancelled():
            return Unsent.CANCELLED
        case ScriptError():
            claim.script_error = str(error)
            return Unsent.SCRIPT_ERROR
        case Outgrown():
            claim.needed_size = error.size
            return Unsent.OUTGROWN
        case NoSandbox():
            claim.obstacle = Obstacle(str(error), affects_all=False)
            return Unsent.LOCAL_FAILURE
    return Unsent.HANDED_BACK


def _send(claim: Claim, client: Client, run: Run) -> Sent | Unsent:
    started_at = datetime.now(UTC)
    prepared = preparing.prepare(claim, started_at.timestamp(), run)
    started = time.monotonic()
    if not (reply := _exchange(claim, client, prepared.request)):
        return Unsent.LOCAL_FAILURE
    ended = time.monotonic()
    duration_ms = round((ended - started) * 1000)
    sent = Sent(reply, prepared.envelope, _shown_headers(prepared), started_at, duration_ms, ended)
    sent.transformed = prepared.transformed
    if claim.endpoint.chat_service:
        chatting.heed(claim.endpoint.connector, sent)
    _mask(claim.endpoint, prepared, sent)
    if reply.error and not (claim.is_test or sent.is_url_dead) and reply.status_code != GONE:
        _plan_retry(claim, sent)
    return sent


def _exchange(claim: Claim, client: Client, request: Request) -> Reply | None:
    """None if a failure of our own kept the request from leaving."""
    try:
        return authenticating.send(client, request, claim.endpoint)
    except LocalFailure as failure:
        claim.obstacle = Obstacle(failure.cause, failure.affects_all)
        return failure.reply


def _plan_retry(claim: Claim, sent: Sent) -> None:
    own, profile = claim.endpoint.retry_schedule, claim.renderer.profile
    sent.retry_after = backoff.read_retry_after(sent.reply.retry_after, datetime.now(UTC))
    sent.delay = backoff.next_delay(
        profile.retry_schedule if own is None else msgspec.json.decode(own),
        claim.delivery.retries_used,
        # A schedule of the endpoint's own is followed to the second.
        jitter=profile.jitter if own is None else 0,
        retry_after=sent.retry_after,
    )


def _shown_headers(prepared: preparing.Prepared) -> str:
    headers = prepared.request.headers
    if prepared.private:
        headers = headers | {n: urls.MASK for n in prepared.private if n in headers}
    return msgspec.json.encode(headers).decode()


def _mask(endpoint: EndpointRow, prepared: preparing.Prepared, sent: Sent) -> None:
    """Whole secrets come first, since masking a URL's words could cut one apart."""
    _scrub(sent.reply, prepared.private)
    if prepared.transformed and prepared.transformed.url:
        sent.masked_url = f"{prepared.request.destination.origin}/{urls.MASK}"
        _scrub_url(sent.reply, prepared.transformed.url)
    if endpoint.chat_service:
        chatting.hide_url(endpoint, sent.reply)


def _scrub_url(reply: Reply, url: str) -> None:
    """A URL that a script chose may hold a token, which a receiver may repeat."""
    if reply.body:
        reply.body = redaction.body_without_paths(reply.body, url, reply.detail)
    reply.headers = redaction.headers_without_paths(reply.headers, url, reply.detail)
    reply.detail = redaction.without_paths(reply.detail)


def _scrub(reply: Reply, private: dict[str, str]) -> None:
    """A receiver that echoes the request must not put its secret headers in the log."""
    for value in private.values():
        for secret in (value, value.rpartition(" ")[2]):
            if len(secret) >= SHORTEST_SECRET:
                reply.mask(secret)
