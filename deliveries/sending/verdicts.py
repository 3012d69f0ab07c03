"""What a destination's response means. The queue acts on this, and never on the response."""

from dataclasses import dataclass
from enum import Enum, auto

from deliveries.outbound import Reply


class Verdict(Enum):
    DELIVERED = auto()
    #: The destination responded, and may take the message later.
    RETRY = auto()
    #: It is overloaded, so it gets one message at a time until it recovers.
    SLOW_DOWN = auto()
    #: No response came. Several of these in a row slow the endpoint down too.
    UNREACHABLE = auto()
    #: It will never take this message, which fails without a retry.
    REFUSED = auto()
    #: It will take no message again, so the endpoint is disabled.
    GONE = auto()


@dataclass(slots=True)
class Result:
    verdict: Verdict
    #: What the log keeps of the response.
    reply: Reply
    #: The least seconds before this message is retried, and before any message is sent.
    retry_after: float = 0
    pause: float = 0
    #: A `Delivery.Reason` that says more than the usual one for `REFUSED` or `GONE`.
    reason: str = ""
    #: For the log, if the message went to another address than the endpoint's.
    masked_url: str = ""
