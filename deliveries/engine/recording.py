"""Storing outcomes: each attempt, and what becomes of its delivery."""

import os
import socket
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from deliveries import tallying
from deliveries.engine import leases
from deliveries.engine.attempting import GONE
from deliveries.engine.clock import Clock
from deliveries.engine.jobs import Job, Outcome, Sent, Unsent
from deliveries.models import Attempt, Delivery
from webhooks import sql

HOST = socket.gethostname()[:80]
# The lock makes an erasure wait for this transaction, or shows that it came first.
STILL_THERE = "SELECT id FROM deliveries_delivery WHERE id IN %s ORDER BY id FOR NO KEY UPDATE"


class Present(NamedTuple):
    id: UUID


@dataclass(slots=True)
class Settled:
    job: Job
    result: Sent | Unsent
    status: str = "pending"
    reason: str = ""
    next_attempt_at: datetime | None = None


def worker_name() -> str:
    return f"{HOST}:{os.getpid()}"


def record(outcomes: list[Outcome], clock: Clock, counts: tallying.Counts) -> list[Settled]:
    """Store the outcomes whose leases are still ours, and return those."""
    if not outcomes:
        return []
    ours = leases.end([outcome.job for outcome in outcomes])
    outcomes = [outcome for outcome in outcomes if outcome.job.token in ours]
    delivery_ids = [outcome.job.delivery.id for outcome in outcomes]
    present = {row.id for row in sql.fetch(Present, STILL_THERE, [delivery_ids])}
    settled = [
        _settle(job, result, clock, skip=ours[job.token])
        for job, result in outcomes
        if job.delivery.id in present
    ]
    sent = [(each, each.result) for each in settled if isinstance(each.result, Sent)]
    worker, writes = worker_name(), sql.Writes()
    writes.insert(Attempt, [_attempt_row(each.job, result, worker) for each, result in sent])
    writes.update(Delivery, [_row(each, clock) | _latest(each, result) for each, result in sent])
    writes.update(Delivery, [_row(s, clock) for s in settled if isinstance(s.result, Unsent)])
    writes.send()
    for each in settled:
        _count(each, clock, counts)
    return settled


def _settle(job: Job, result: Sent | Unsent, clock: Clock, *, skip: bool) -> Settled:
    if result is Unsent.BUG:
        return Settled(job, result, "failed", "internal_error")
    if isinstance(result, Sent) and not result.reply.error:
        return Settled(job, result, "succeeded")
    if skip:
        return Settled(job, result, "skipped", "manual")
    if isinstance(result, Unsent):
        if job.is_test and result is Unsent.WRONG_KEY:
            return Settled(job, result, "failed", "internal_error")  # Its caller is waiting.
        return Settled(job, result, next_attempt_at=job.delivery.next_attempt_at)
    if result.delay is None:
        gone = result.reply.status_code == GONE
        return Settled(job, result, "failed", "gone" if gone else "exhausted")
    return Settled(job, result, next_attempt_at=clock.at(result.ended) + timedelta(0, result.delay))


def _row(each: Settled, clock: Clock) -> sql.Row:
    return {
        "id": each.job.delivery.id,
        "status": each.status,
        "reason": each.reason,
        "next_attempt_at": each.next_attempt_at,
        "finished_at": None if each.status == "pending" else clock.now,
        "counted": True,
    }


def _latest(each: Settled, sent: Sent) -> sql.Row:
    delivery, retrying = each.job.delivery, each.status == "pending"
    return {
        "trigger": "automatic" if retrying else delivery.trigger,
        "attempt_count": delivery.attempt_count + 1,
        "retries_used": delivery.retries_used + retrying,
        "frame": sent.frame,
        "status_code": sent.reply.status_code,
        "error": sent.reply.error,
    }


def _attempt_row(job: Job, sent: Sent, worker: str) -> sql.Row:
    return {
        "delivery_id": job.delivery.id,
        "number": job.delivery.attempt_count + 1,
        "trigger": job.delivery.trigger,
        "started_at": sent.started_at,
        "duration_ms": sent.duration_ms,
        "url": job.target.url,
        "request_headers": sent.request_headers,
        "status_code": sent.reply.status_code,
        "error": sent.reply.error,
        "error_detail": sent.reply.detail,
        "response_body": sent.reply.body,
        "worker": worker,
    }


def _count(each: Settled, clock: Clock, counts: tallying.Counts) -> None:
    delivery, sent = each.job.delivery, each.result
    counts.moved(delivery.id, delivery.endpoint_id, "pending", each.status)
    if isinstance(sent, Sent):
        counts.attempted(delivery.endpoint_id, sent.reply.error, sent.duration_ms, clock.now)
        if each.status == "succeeded" and delivery.trigger == "automatic":
            waited = (clock.at(sent.ended) - delivery.created_at).total_seconds()
            counts.observed(tallying.LATENCY, max(0, round(waited * 1000)), clock.now)
