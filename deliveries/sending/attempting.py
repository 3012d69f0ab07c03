"""One attempt: prepare, send, describe. It runs in the sender's loop and touches no database."""

import logging
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import msgspec

from deliveries.models import Error
from deliveries.outbound import Client, LocalFailure
from deliveries.outbound.blame import NoTurn
from deliveries.outbound.loop import ORGANIZATION
from deliveries.sending import backoff, kinds, masking, preparing
from deliveries.sending.claims import Claim, Obstacle, Outcome, Sent, Unsent
from deliveries.sending.scripts.transforming import Cancelled, Outgrown, Run
from deliveries.sending.verdicts import Result, Verdict, make_storable
from webhooks.encryption import WrongKey
from webhooks.endpoints import urls
from webhooks.models.event import EXPUNGED
from webhooks.sandbox.processes import run_once
from webhooks.sandbox.protocol import NoSandbox, ScriptError

if TYPE_CHECKING:
    from deliveries.sending.tracing.spans import Spans

logger = logging.getLogger(__name__)

T = TypeVar("T")
RETRIED = (Verdict.RETRY, Verdict.SLOW_DOWN, Verdict.UNREACHABLE)


class Call(NamedTuple):
    """What a kind made of some messages."""

    kind: kinds.Kind
    credentials: dict[str, Any]
    results: list[Result]
    #: On the monotonic clock.
    started: float
    ended: float


def attempt(
    claim: Claim, client: Client, spans: "Spans | None" = None, run: Run = run_once
) -> Outcome:
    """For a claim without followers. `grouping.attempt` takes any."""
    claim.started = time.monotonic()
    if unsent := hindrance(claim):
        return Outcome(claim, unsent)
    ORGANIZATION.set(claim.endpoint.organization_id)
    span = spans.start(claim) if spans else None
    result = try_sending(claim, client, run)
    if spans and span:
        spans.end(span, result)
    return Outcome(claim, result)


def hindrance(claim: Claim) -> Unsent | None:
    if claim.event is None or claim.lacks_stored_request or claim.started > claim.start_by:
        return Unsent.HANDED_BACK
    return Unsent.EXPUNGED if claim.event.data == EXPUNGED else None


def try_sending(claim: Claim, client: Client, run: Run) -> Sent | Unsent:
    if not (kind := kinds.of(claim.endpoint)):
        cause = f"A worker does not have the kind {claim.endpoint.kind!r} installed."
        claim.obstacle = Obstacle(cause, affects_all=False)
        return Unsent.LOCAL_FAILURE
    return guarded(claim, lambda: kind.attempt(claim, lambda each: _send(each, client, run)))


def guarded(claim: Claim, step: Callable[[], T]) -> T | Unsent:
    """Whatever a step of an attempt raises becomes the reason why nothing was sent."""
    try:
        return step()
    except preparing.Oversized:
        return Unsent.OVERSIZED
    except WrongKey:
        return Unsent.WRONG_KEY
    except Cancelled:
        return Unsent.CANCELLED
    except NoTurn:
        return Unsent.HANDED_BACK
    except ScriptError as error:
        claim.script_error = str(error)
        return Unsent.SCRIPT_ERROR
    except Outgrown as error:
        claim.needed_size = error.size
        return Unsent.OUTGROWN
    except NoSandbox as error:
        claim.obstacle = Obstacle(str(error), affects_all=False)
        return Unsent.LOCAL_FAILURE
    except Exception:
        logger.exception("Delivery %s failed on an error in Tenterhook.", claim.delivery.id)
        return Unsent.BUG


def _send(claim: Claim, client: Client, run: Run) -> Sent | Unsent:
    started_at = datetime.now(UTC)
    message = preparing.prepare(claim, started_at.timestamp(), run)
    made = call([message], client)
    if isinstance(made, Unsent):
        return made
    [result] = made.results
    return describe(message, result, made, started_at)


def call(messages: list[kinds.Message], client: Client) -> Call | Unsent:
    """A failure of our own is noted in the first message's claim."""
    first = messages[0]
    kind = kinds.of(first.claim.endpoint)
    assert kind
    credentials = {} if kind.takes_url else first.credentials
    started = time.monotonic()
    try:
        takes_many = kind.most_per_call > 1
        results = kind.send_many(messages, client) if takes_many else [kind.send(first, client)]
    except LocalFailure as failure:
        if isinstance(failure, NoTurn) and not failure.reply:
            raise
        first.claim.obstacle = Obstacle(failure.cause, failure.affects_all)
        if not failure.reply:
            return Unsent.LOCAL_FAILURE
        results = [Result(Verdict.UNREACHABLE, failure.reply)] * len(messages)
    return Call(kind, credentials, results, started, time.monotonic())


def describe(message: kinds.Message, result: Result, made: Call, started_at: datetime) -> Sent:
    claim, reply = message.claim, result.reply
    kind, credentials, _, started, ended = made
    # First, since masking a URL's words could cut a secret apart.
    masking.hide_secrets(reply, message, credentials)
    kind.redact(message, result)
    if not kind.takes_url:
        make_storable(result)
    if (verdict := result.verdict) is Verdict.DELIVERED:
        reply.error = ""  # The log tells a success by its lack of an error.
    elif not reply.error:
        reply.error = (Error.CONNECT if verdict is Verdict.UNREACHABLE else Error.STATUS).value
    shown, duration_ms = _shown_headers(message), round((ended - started) * 1000)
    sent = Sent(reply, message.envelope, shown, started_at, duration_ms, ended, verdict)
    sent.transformed, sent.masked_url = message.transformed, result.masked_url
    sent.reason, sent.batch_id = result.reason, message.batch_id
    if result.pause > 0:
        sent.pause = min(result.pause, backoff.MAX_RETRY_AFTER)
    if verdict in RETRIED and not claim.is_test:
        sent.retry_after = min(max(sent.pause, result.retry_after), backoff.MAX_RETRY_AFTER)
        sent.delay = _next_delay(claim, sent.retry_after)
    return sent


def _next_delay(claim: Claim, retry_after: float) -> float | None:
    own, profile = claim.endpoint.retry_schedule, claim.renderer.profile
    return backoff.next_delay(
        profile.retry_schedule if own is None else msgspec.json.decode(own),
        claim.delivery.retries_used,
        # A schedule of the endpoint's own is followed to the second.
        jitter=profile.jitter if own is None else 0,
        retry_after=retry_after,
    )


def _shown_headers(message: kinds.Message) -> str:
    headers = message.headers
    if message.private:
        headers = headers | {n: urls.MASK for n in message.private if n in headers}
    return msgspec.json.encode(headers).decode()
