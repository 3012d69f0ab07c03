"""The part of AMQP 0-9-1 that a publisher needs, on one channel.

The `amqp` library encodes the values. Its connections are not used: they open and block on sockets
of their own, and read a frame of any size that a server announces.
"""

import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from amqp import serialization, spec
from amqp.exceptions import FrameSyntaxError

from deliveries.models import Error
from deliveries.outbound import Link
from deliveries.outbound.replies import Failure
from webhooks.conf import conf

Method = tuple[int, int]
GREETING, HEAD, END = b"AMQP\0\0\x09\x01", struct.Struct(">BHI"), b"\xce"
METHOD, PROPERTIES, BODY = 1, 2, 3
CHANNEL, SMALLEST_FRAME, LARGEST_FRAME = 1, 4096, 128 * 1024
#: A call reads this many frames beyond those that its messages can cause.
SPARE_FRAMES, FRAMES_PER_MESSAGE = 100, 6
#: The flags of the content type, the headers, the delivery mode, the id and the type.
FLAGS, PERSISTENT = 0xB0A0, 2
#: Without these, RabbitMQ refuses a login and blocks a publisher without a word.
CAPABILITIES = {"authentication_failure_close": True, "connection.blocked": True}
NOT_AMQP = (
    "The server does not speak AMQP 0-9-1 on this port. "
    "RabbitMQ usually takes amqps:// on port 5671, and amqp:// on 5672."
)


class Closed(Exception):
    """The broker has closed the channel, or the whole connection."""

    def __init__(self, code: int, text: str, *, is_channel: bool) -> None:
        self.code, self.text, self.is_channel = code, text, is_channel


@dataclass
class Session:
    """What lasts as long as a connection."""

    frame_size: int = 0
    #: The number of the last message on the channel, or None while there is no channel.
    published: int | None = None
    #: The longest body and the routing keys that the broker has accepted.
    longest: int = 0
    routes: set[str] = field(default_factory=set)


def frame(kind: int, channel: int, payload: bytes) -> bytes:
    return HEAD.pack(kind, channel, len(payload)) + payload + END


def method(name: Method, shape: str = "", *values: Any) -> bytes:
    channel = 0 if name[0] == spec.Connection.CLASS_ID else CHANNEL
    return frame(METHOD, channel, serialization.dumps(f"BB{shape}", (*name, *values)))


GOODBYE = method(spec.Connection.Close, "BsBB", 200, "", 0, 0)


def read_values(shape: str, payload: bytes, offset: int = 4) -> list[Any]:
    with _understood():
        return list(serialization.loads(shape, payload, offset)[0])


def read_reason(payload: bytes) -> tuple[int, str]:
    """A reply's code and text. RabbitMQ may cut the text in the middle of a character."""
    code, size = read_values("Bo", payload)
    return code, payload[7 : 7 + size].decode(errors="replace")


@contextmanager
def _understood() -> Iterator[None]:
    try:
        yield
    except (struct.error, FrameSyntaxError, LookupError, TypeError, ValueError):
        raise Failure(Error.CONNECT, NOT_AMQP) from None


class Channel:
    def __init__(self, link: Link) -> None:
        self.link = link
        self.session: Session = link.session or Session()
        #: Why the broker has stopped reading, while it has.
        self.blocked_by: str | None = None
        self._frames_left = SPARE_FRAMES

    def log_in(self, username: str, password: str, virtual_host: str) -> None:
        self.link.write(GREETING)
        self.expect(spec.Connection.Start)
        about = {"product": conf().user_agent, "capabilities": CAPABILITIES}
        login = f"\0{username}\0{password}"
        self.link.write(method(spec.Connection.StartOk, "FsSs", about, "PLAIN", login, "en_US"))
        _, offered = read_values("Bl", self.expect(spec.Connection.Tune))
        size = max(SMALLEST_FRAME, min(offered or LARGEST_FRAME, LARGEST_FRAME))
        # No heartbeats: an idle connection is closed within a minute anyway.
        tuned = method(spec.Connection.TuneOk, "BlB", CHANNEL, size, 0)
        self.link.write(tuned + method(spec.Connection.Open, "ssb", virtual_host, "", False))
        self.expect(spec.Connection.OpenOk)
        self.session.frame_size = size

    def open(self) -> None:
        self.link.write(method(spec.Channel.Open, "s", "") + method(spec.Confirm.Select, "b", 0))
        self.expect(spec.Channel.OpenOk)
        self.expect(spec.Confirm.SelectOk)
        self.session.published = 0

    def publishing(self, exchange: str, key: str, properties: bytes, body: bytes) -> bytes:
        """With `mandatory`, without which a message that reaches no queue is confirmed and lost."""
        frames = [method(spec.Basic.Publish, "Bssbb", 0, exchange, key, True, False)]
        frames.append(frame(PROPERTIES, CHANNEL, properties))
        room = self.session.frame_size - HEAD.size - len(END)
        frames += (frame(BODY, CHANNEL, body[at : at + room]) for at in range(0, len(body), room))
        self._frames_left += len(frames) + FRAMES_PER_MESSAGE
        return b"".join(frames)

    def expect(self, wanted: Method) -> bytes:
        name, payload = self.next_method()
        if name != wanted:
            raise Failure(Error.CONNECT, NOT_AMQP)
        return payload

    def next_method(self) -> tuple[Method, bytes]:
        while True:
            payload = self._next(METHOD)
            class_id, method_id = read_values("BB", payload, 0)
            name = class_id, method_id
            if name == spec.Connection.Blocked:
                self.blocked_by = payload[5:260].decode(errors="replace")
            elif name == spec.Connection.Unblocked:
                self.blocked_by = None
            elif name in (spec.Channel.Close, spec.Connection.Close):
                code, text = read_reason(payload)
                is_channel, self.session.published = name == spec.Channel.Close, None
                self.link.write(method((spec.Channel if is_channel else spec.Connection).CloseOk))
                raise Closed(code, text, is_channel=is_channel)
            else:
                return name, payload

    def returned_id(self) -> str:
        """That of the message that follows a `basic.return`. Its properties are as we sent them."""
        return str(read_values("BBLBsxos", self._next(PROPERTIES), 0)[-1])

    def _next(self, wanted: int) -> bytes:
        """Heartbeats and the body of a returned message are skipped."""
        while True:
            self._frames_left -= 1
            if self._frames_left < 0:
                raise Failure(Error.CONNECT, "The server sent too much.")
            kind, _, size = HEAD.unpack(self.link.read(HEAD.size))
            if kind not in (METHOD, PROPERTIES, BODY, 8) or size > LARGEST_FRAME:
                raise Failure(Error.CONNECT, NOT_AMQP)
            payload = self.link.read(size + len(END))
            if not payload.endswith(END):
                raise Failure(Error.CONNECT, NOT_AMQP)
            if kind == wanted:
                return payload[:-1]


def properties(id: str, event_type: str, headers: Mapping[str, str], size: int) -> bytes:
    content_type = next((v for n, v in headers.items() if n.lower() == "content-type"), "")
    values = [spec.Basic.CLASS_ID, 0, size, FLAGS, content_type[:255], headers, PERSISTENT]
    return serialization.dumps("BBLBsFoss", (*values, id, event_type))
