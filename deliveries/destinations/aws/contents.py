"""How a message's signed headers travel: as attributes, or in an envelope around its body."""

import re

import msgspec

from deliveries.sending.kinds import Message
from webhooks.errors import quote

#: SQS refuses more. SNS accepts more, and then drops the message on its way to a queue.
MOST_ATTRIBUTES = 10
#: In this order, these make room for the others. No signature depends on them.
SPARE = ("user-agent", "traceparent", "content-type")
ATTRIBUTE = re.compile(r"(?!(aws|amazon)\.)[\w-]+(\.[\w-]+)*", re.A | re.I)
FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Unfit(Exception):
    """The service can never take this message. In a call, it might make the others fail too."""


def envelope(message: Message) -> bytes:
    """The body is a string, since a service may write JSON again in its own way."""
    return msgspec.json.encode({"headers": message.headers, "body": message.body.decode()})


def text(message: Message) -> str:
    if not (body := message.body.decode()):
        raise Unfit("The body is empty, which the service does not allow.")
    if found := FORBIDDEN.search(body):
        raise Unfit(f"The body has U+{ord(found[0]):04X}, which the service does not allow.")
    return body


def attributes(message: Message) -> dict[str, dict[str, str]]:
    """An empty header is left out, since no attribute may be empty."""
    headers = {name: value for name, value in message.headers.items() if value}
    for spare in SPARE:
        if len(headers) > MOST_ATTRIBUTES:
            headers = {name: value for name, value in headers.items() if name.lower() != spare}
    if len(headers) > MOST_ATTRIBUTES:
        raise Unfit(
            f"The message needs {len(headers)} attributes for its headers, and the service allows "
            f"{MOST_ATTRIBUTES}. Send fewer headers."
        )
    for name in headers:
        if not ATTRIBUTE.fullmatch(name):
            raise Unfit(f"The header {quote(name)} has a name that no attribute may have.")
    message.headers = headers  # For the log.
    return {name: {"DataType": "String", "StringValue": text} for name, text in headers.items()}


def group(message: Message) -> str:
    """What has the same group stays in order. Without order, consumers can work side by side."""
    endpoint = message.claim.endpoint
    return endpoint.id if endpoint.ordered else message.claim.delivery.event_id


def fifo_fields(message: Message, name: str) -> dict[str, str]:
    if not name.endswith(".fifo"):
        return {}
    return {"MessageGroupId": group(message), "MessageDeduplicationId": message.deduplication_id}
