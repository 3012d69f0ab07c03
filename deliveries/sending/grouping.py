"""The attempt of a group: a batch's one request, or a kind's call with several messages."""

import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING

from deliveries.outbound import Client
from deliveries.outbound.loop import ORGANIZATION
from deliveries.sending import attempting, kinds, preparing
from deliveries.sending.claims import Claim, Outcome, Sent, Unsent
from deliveries.sending.kinds import Message
from deliveries.sending.scripts.transforming import Run
from webhooks.sandbox.processes import run_once

if TYPE_CHECKING:
    from deliveries.sending.tracing.spans import Spans

Results = dict[Claim, Sent | Unsent]


def attempt(
    first: Claim, client: Client, spans: "Spans | None" = None, run: Run = run_once
) -> list[Outcome]:
    """An outcome for the claim, and one for each of its followers."""
    if not first.followers:
        return [attempting.attempt(first, client, spans, run)]
    started, results = time.monotonic(), Results()
    for claim in first.members:
        claim.started = started
        if hindrance := attempting.hindrance(claim):
            results[claim] = hindrance
    if results and first.batch_key:  # The next claim makes a new batch of those that are left.
        return [Outcome(each, results.get(each, Unsent.HANDED_BACK)) for each in first.members]
    ORGANIZATION.set(first.endpoint.organization_id)
    claims = [claim for claim in first.members if claim not in results]
    traced = [(claim, spans.start(claim)) for claim in claims] if spans else []
    results |= (_send_batch if first.batch_key else _send_calls)(claims, client, run)
    for claim, span in traced:
        if spans and span:
            spans.end(span, results[claim])
    return [Outcome(claim, results[claim]) for claim in first.members]


def _send_batch(claims: list[Claim], client: Client, run: Run) -> Results:
    result = attempting.try_sending(claims[0], client, run)
    for claim in claims:
        claim.obstacle = claims[0].obstacle
    return dict.fromkeys(claims, result)


def _send_calls(claims: list[Claim], client: Client, run: Run) -> Results:
    results, messages = Results(), []
    for claim in claims:
        message = attempting.guarded(claim, partial(preparing.prepare, claim, time.time(), run))
        if isinstance(message, Unsent):
            results[claim] = message
        else:
            messages.append(message)
    for some in _calls(messages):
        first = some[0].claim
        sent = attempting.guarded(first, partial(_call, some, client))
        for n, message in enumerate(some):
            message.claim.obstacle = first.obstacle
            results[message.claim] = sent if isinstance(sent, Unsent) else sent[n]
    return results


def _call(messages: list[Message], client: Client) -> list[Sent] | Unsent:
    started_at = datetime.now(UTC)
    call = attempting.call(messages, client)
    if isinstance(call, Unsent):
        return call
    # A kind may give several messages one result, and describing changes it.
    own = (replace(result, reply=replace(result.reply)) for result in call.results)
    pairs = zip(messages, own, strict=True)
    return [attempting.describe(message, result, call, started_at) for message, result in pairs]


def _calls(messages: list[Message]) -> Iterator[list[Message]]:
    """Usually one. The claim could only guess at the lengths."""
    some: list[Message] = []
    size = 0
    for message in messages:
        kind = kinds.of(message.claim.endpoint)
        assert kind
        size += (own := message.size)
        if some and size > kind.bytes_per_call:
            yield some
            some, size = [], own
        some.append(message)
    if some:
        yield some
