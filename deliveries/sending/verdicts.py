"""What a destination's response means. The queue acts on this, and never on the response."""

from dataclasses import dataclass
from enum import Enum, auto

from deliveries.models import Delivery, Error
from deliveries.outbound import Reply
from deliveries.outbound.bodies import KEPT_BYTES

#: Each is a reason for both a delivery's failure and its endpoint's disabling.
OWN_REASONS = (Delivery.Reason.GONE, Delivery.Reason.DEAD_URL, Delivery.Reason.MISSING)


class Verdict(Enum):
    DELIVERED = auto()
    #: The destination responded, and may take the message later.
    RETRY = auto()
    #: It is overloaded, so it gets one message at a time until it recovers.
    SLOW_DOWN = auto()
    #: No response came. Several of these in a row slow the endpoint down too.
    UNREACHABLE = auto()
    #: It will never take this message, which fails without a retry. A batch is split instead.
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
    #: One of `OWN_REASONS`, if it says more than the usual reason for `REFUSED` or `GONE`.
    reason: str = ""
    #: For the log, if the message went to another address than the endpoint's.
    masked_url: str = ""


def make_storable(result: Result) -> None:
    """A project's own kind may return anything, and a whole cycle's outcomes are stored at once."""
    reply, status = result.reply, result.reply.status_code
    result.verdict = Verdict(result.verdict)
    result.retry_after, result.pause = float(result.retry_after), float(result.pause)
    result.reason = str(result.reason) if result.reason in OWN_REASONS else ""
    reply.error = str(reply.error) if reply.error in Error.values else ""
    reply.status_code = int(status) if isinstance(status, int) and 0 <= status < 1000 else None
    reply.body, reply.detail = _storable(reply.body), _storable(reply.detail)
    reply.headers = {_storable(name): _storable(text) for name, text in reply.headers.items()}
    result.masked_url = _storable(result.masked_url)


def _storable(text: str) -> str:
    return text[:KEPT_BYTES].replace("\0", "\ufffd").encode(errors="replace").decode()
