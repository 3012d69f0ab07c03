"""For a service that refuses a whole call for one of its messages, and does not say which."""

import time
from collections.abc import Callable
from contextlib import suppress

from deliveries.outbound import LocalFailure, Request
from deliveries.sending.kinds import Message
from deliveries.sending.verdicts import Result, Verdict

LAST_SHARE = 0.2


def is_late(request: Request) -> bool:
    """Whether a message that left now would be likely to be stored, but not confirmed in time."""
    return time.monotonic() > request.deadline - request.timeout * LAST_SHARE


def send(
    messages: list[Message], call: Callable[[list[Message]], list[Result]], within: Request
) -> list[Result]:
    """Send each half of a refused call again, until only the messages at fault are refused."""
    results = call(messages)
    if len(messages) == 1 or results[0].verdict is not Verdict.REFUSED:
        return results
    for result in results:
        result.verdict = Verdict.RETRY
    middle = len(messages) // 2
    for half in (slice(middle), slice(middle, None)):
        if not is_late(within):
            with suppress(LocalFailure):  # What the other half has delivered must be recorded.
                results[half] = send(messages[half], call, within)
    return results
