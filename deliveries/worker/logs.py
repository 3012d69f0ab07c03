"""One line of JSON per attempt. It holds no URL, header or body, so it can hold no secret."""

import logging

import msgspec

from deliveries.sending.claims import Outcome, Sent

logger = logging.getLogger("deliveries.attempts")


def attempts(outcomes: list[Outcome]) -> None:
    if not logger.isEnabledFor(logging.INFO):
        return
    for claim, sent in outcomes:
        if isinstance(sent, Sent) and not (sent.batch_id and claim.place):
            line = {
                "time": sent.started_at,
                "delivery": claim.delivery.id,
                "event": claim.delivery.event_id,
                "event_type": claim.event_type,
                "endpoint": claim.endpoint.id,
                "organization": claim.endpoint.organization_id,
                "attempt": claim.delivery.attempt_count + 1,
                "trigger": claim.delivery.trigger,
                "succeeded": not sent.reply.error,
                "status_code": sent.reply.status_code,
                "error": sent.reply.error or None,
                "duration_ms": sent.duration_ms,
                "retry_in": 0 if claim.obstacle else sent.delay_in_outage or sent.delay,
            }
            if sent.batch_id:  # It has one line, whose other fields are its first member's.
                line["batch"] = sent.batch_id
                line["events"] = [member.delivery.event_id for member in claim.members]
            logger.info(msgspec.json.encode(line).decode())
