"""What Pub/Sub's responses mean. It takes all of a call's messages, or none."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

from deliveries.destinations import http
from deliveries.models import Error
from deliveries.outbound import Reply, explanations
from deliveries.sending.verdicts import Result, Verdict
from webhooks.endpoints import echoes

TOO_LARGE = 413
ADVICE = {
    "INVALID_ARGUMENT": "If the topic has a schema, make it accept this body, and send it again.",
    "UNAUTHENTICATED": "The key may be deleted or disabled. Create another, and save it here.",
    "PERMISSION_DENIED": "Give the account the Pub/Sub Publisher role on the topic, and check that "
    "the API is enabled.",
    "NOT_FOUND": "Create the topic, or correct its project and its name.",
    "RESOURCE_EXHAUSTED": "Raise the project's quota, or give the endpoint a rate limit.",
    "FAILED_PRECONDITION": "Check the project's billing, and the topic's encryption key and "
    "storage regions.",
}


def judge(reply: Reply, count: int, secrets: list[str]) -> list[Result]:
    """One result for each of the call's messages."""
    fields, reply.whole = _fields(reply), None
    ids = fields.get("messageIds")
    if not reply.error and isinstance(ids, list) and len(ids) == count:
        bodies = (json.dumps({"messageIds": [str(id)[:100]]}) for id in ids)
        return [Result(Verdict.DELIVERED, replace(reply, body=body)) for body in bodies]
    reply.mask(*secrets)
    if not reply.error:
        reply.error = Error.STATUS
        reply.detail = f"HTTP {reply.status_code} came without an ID for each message. "
        reply.detail += "Check that the endpoint URL is Pub/Sub's."
    result, error = http.judge(reply), fields.get("error")
    error = error if isinstance(error, dict) else {}
    code = str(error.get("status", ""))
    if code == "INVALID_ARGUMENT" or reply.status_code == TOO_LARGE:
        result.verdict = Verdict.REFUSED
    elif result.verdict is Verdict.GONE:  # Only something in between would say that.
        result.verdict, result.reason = Verdict.RETRY, ""
    if code:
        said = f"{code}: {error.get('message', '')}"[:2000]
        words = explanations.shortened(echoes.mask(said, secrets))
        reply.detail = f"{reply.detail} ({words}). {ADVICE.get(code, '')}".rstrip()
    return [result] * count


def _fields(reply: Reply) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if reply.whole and isinstance(fields := json.loads(reply.whole.text), dict):
            return fields
    return {}
