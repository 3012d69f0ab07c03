"""Storing outcomes: each attempt, and what becomes of its delivery."""

import os
import socket
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

from deliveries.counters import failures, tallies
from deliveries.models import Attempt, Delivery
from deliveries.outages import periods, silence
from deliveries.queue import addresses, attempts, expunged, leases, responses, transformations
from deliveries.queue.clock import Clock
from deliveries.queue.groups import membership
from deliveries.sending import kinds
from deliveries.sending.claims import Claim, Outcome, Sent, Unsent
from deliveries.sending.verdicts import Verdict
from webhooks import sql

HOST = socket.gethostname()[:80]
FINAL_REASONS = {Verdict.REFUSED: "refused", Verdict.GONE: "missing"}


@dataclass(slots=True)
class Settled:
    claim: Claim
    result: Sent | Unsent
    status: str = "pending"
    reason: str = ""
    next_attempt_at: datetime | None = None
    uses_retry: bool = False
    #: It failed in an outage of ours, and so must not lead to a disabling.
    is_excused: bool = False
    #: Its batch goes on as two.
    splits: bool = False


def worker_name() -> str:
    return f"{HOST}:{os.getpid()}"


def record(
    outcomes: list[Outcome], ended: leases.Ended, clock: Clock, counts: tallies.Counts
) -> list[Settled]:
    """Store the outcomes whose leases were still ours, and return those."""
    ours, present = ended
    outcomes = [outcome for outcome in outcomes if outcome.claim.token in ours]
    failed = []
    for claim, sent in outcomes:
        if isinstance(sent, Sent) and sent.batch_id and claim.delivery.id not in present:
            responses.blank(sent)  # It may repeat what was erased, and the others share it.
        if isinstance(sent, Sent) and (kind := kinds.of(claim.endpoint)):
            kind.record(claim, sent)
            if sent.verdict is not Verdict.DELIVERED:
                failed.append(claim)
    moving = addresses.moved_soon([claim for claim in failed if not claim.is_test])
    outage = periods.latest_widespread() if failed else None
    moved = moving()
    settled = [
        _settle(claim, result, clock, outage, skip=ours[claim.token], has_moved=claim in moved)
        for claim, result in outcomes
        if claim.delivery.id in present
    ]
    if waiting := [each for each in settled if each.next_attempt_at and each.claim.batch_key]:
        _regroup(waiting)
    _write(settled, clock, counts)
    if marked := [each.claim.delivery.id for each in settled if ours[each.claim.token]]:
        expunged.clear_after_attempt(Delivery.objects.filter(id__in=marked), outcomes)
    for each in settled:
        _count(each, clock, counts)
    return settled


def _regroup(waiting: list[Settled]) -> None:
    """An ordered batch waits behind its first member, which holds up the queue. The others keep
    their places, so they are still next if it is skipped, or the batch is split or dissolved."""
    for each in waiting:
        if each.claim.place and each.claim.endpoint.ordered:
            each.next_attempt_at = each.claim.delivery.next_attempt_at
    membership.split(each.claim for each in waiting if each.splits)


def _write(settled: list[Settled], clock: Clock, counts: tallies.Counts) -> None:
    writes, made, deliveries = sql.Writes(), [], []
    for each in settled:
        row = _row(each, clock) | transformations.of_delivery(each.claim, each.result, each.status)
        if isinstance(sent := each.result, Sent):
            row |= _latest(each, sent)
            made.append((each.claim, sent))
        if each.claim.batch_key or each.claim.delivery.batch_key:
            row |= membership.columns(each.claim, is_pending=each.status == "pending")
        deliveries.append(row)
    for rows in _by_columns(attempts.store(made, worker_name(), clock.now, counts)):
        writes.insert(Attempt, rows)
    for rows in _by_columns(deliveries):
        writes.update(Delivery, rows)
    writes.send()


def _by_columns(rows: list[sql.Row]) -> list[list[sql.Row]]:
    """The rows of one statement have the same columns."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row)].append(row)
    return [groups[columns] for columns in sorted(groups)]


def _settle(
    claim: Claim,
    result: Sent | Unsent,
    clock: Clock,
    outage: periods.Span | None,
    *,
    skip: bool,
    has_moved: bool,
) -> Settled:
    if result is Unsent.BUG:
        return Settled(claim, result, "failed", "internal_error")
    if result is Unsent.CANCELLED:
        return Settled(claim, result, "skipped", "cancelled")
    if result is Unsent.SCRIPT_ERROR:
        return Settled(claim, result, "failed", "script_error")
    if result is Unsent.EXPUNGED:
        return Settled(claim, result, "skipped", "expunged")
    if isinstance(result, Sent) and result.verdict is Verdict.DELIVERED:
        return Settled(claim, result, "succeeded")
    if has_moved and isinstance(result, Sent):
        # What the old URL said must neither pause nor slow the new one.
        result.verdict, result.pause, result.delay = Verdict.RETRY, 0, 0
    if skip:
        return Settled(claim, result, "skipped", "manual")
    if claim.is_test and (claim.obstacle or result is Unsent.WRONG_KEY):
        return Settled(claim, result, "failed", "internal_error")  # Its caller is waiting.
    if isinstance(result, Unsent) or claim.obstacle or has_moved:
        due_at, splits = claim.delivery.next_attempt_at, result is Unsent.OVERSIZED
        return Settled(claim, result, next_attempt_at=due_at, splits=splits)
    return _settle_failure(claim, result, clock.at(result.ended), outage)


def _settle_failure(
    claim: Claim, sent: Sent, ended_at: datetime, outage: periods.Span | None
) -> Settled:
    is_divisible = membership.is_divisible(claim)
    if is_divisible and sent.verdict is Verdict.REFUSED:
        return Settled(claim, sent, next_attempt_at=ended_at, splits=True)
    if sent.verdict in FINAL_REASONS:
        return Settled(claim, sent, "failed", sent.reason or FINAL_REASONS[sent.verdict])
    started_at = ended_at - timedelta(milliseconds=sent.duration_ms)
    if claim.is_test or not (outage and outage.covers(started_at)):
        outage = None
    if outage and (sent.delay is None or silence.is_silence(claim, sent)):
        sent.delay_in_outage = max(outage.retry_seconds(ended_at), sent.retry_after)
        due_at = ended_at + timedelta(seconds=sent.delay_in_outage)
        return Settled(claim, sent, next_attempt_at=due_at, is_excused=True)
    if sent.delay is None:
        # One event may be the cause, so each half gets a last attempt, down to single events.
        if is_divisible and sent.may_have_been_read:
            due_at = ended_at + timedelta(seconds=sent.retry_after)
            return Settled(claim, sent, next_attempt_at=due_at, splits=True)
        return Settled(claim, sent, "failed", "exhausted")
    due_at = ended_at + timedelta(seconds=sent.delay)
    return Settled(claim, sent, next_attempt_at=due_at, uses_retry=True, is_excused=bool(outage))


def _row(each: Settled, clock: Clock) -> sql.Row:
    return {
        "id": each.claim.delivery.id,
        "status": each.status,
        "reason": each.reason,
        "next_attempt_at": each.next_attempt_at,
        "finished_at": None if each.status == "pending" else clock.now,
        "counted": True,
    }


def _latest(each: Settled, sent: Sent) -> sql.Row:
    delivery, retrying = each.claim.delivery, each.status == "pending"
    row: sql.Row = {
        "trigger": "automatic" if retrying else delivery.trigger,
        "attempt_count": delivery.attempt_count + 1,
        "retries_used": delivery.retries_used + each.uses_retry,
        "frame": each.claim.envelope or sent.envelope,
        "status_code": sent.reply.status_code,
        "error": sent.reply.error,
    }
    if retrying and delivery.trigger != "automatic":
        row["resent_after"] = delivery.attempt_count
    return row


def _count(each: Settled, clock: Clock, counts: tallies.Counts) -> None:
    delivery, sent, is_test = each.claim.delivery, each.result, each.claim.is_test
    source = failures.Source(each.claim.event_type, each.claim.endpoint.organization_id)
    counts.moved(
        delivery.id, delivery.endpoint_id, "pending", each.status, is_test=is_test, source=source
    )
    if sent is Unsent.SCRIPT_ERROR and not is_test:
        counts.script_failed(clock.now)
    if isinstance(sent, Sent) and each.status == "succeeded" and delivery.trigger == "automatic":
        since = each.claim.endpoint.since_resuming(delivery.created_at)
        waited = (clock.at(sent.ended) - since).total_seconds()
        counts.observed(tallies.LATENCY, max(0, round(waited * 1000)), clock.now)
