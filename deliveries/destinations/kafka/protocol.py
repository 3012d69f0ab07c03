"""The four requests of Kafka's protocol that a producer needs, as Kafka 2.1 to 4 take them.

No client library is used. Each opens its own sockets on its own thread, where neither the address
guard nor a worker's bounds would apply.
"""

import struct
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

from deliveries.models import Error
from deliveries.outbound import Link
from deliveries.outbound.replies import Failure

#: Each request's key and version.
PRODUCE, METADATA, HANDSHAKE, AUTHENTICATE = (0, 7), (3, 4), (17, 1), (36, 0)
ALL_REPLICAS, NONE = -1, -1
#: The worker's other requests wait while a response is parsed, so these bound that work.
MOST_BYTES, METADATA_BYTES, MOST_BROKERS, MOST_PARTITIONS = 4096, 512 * 1024, 512, 4096
TOO_MANY = f"At most {MOST_BROKERS} brokers and {MOST_PARTITIONS:,} partitions are supported."
NOT_KAFKA = "The server does not speak Kafka's protocol on this port. Use its SASL_SSL listener."


class Refused(Exception):
    def __init__(self, code: int, words: str = "") -> None:
        self.code, self.words = code, words


class Record(NamedTuple):
    key: bytes | None
    value: bytes
    headers: Mapping[str, str]


class Partition(NamedTuple):
    number: int
    #: Its leader's. The host is empty while it has none.
    host: str
    port: int


class Receipt(NamedTuple):
    first_offset: int
    #: How long a quota asks us to wait.
    throttle_seconds: float


class Response:
    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0

    def take(self, size: int) -> bytes:
        """A negative size is Kafka's null."""
        start, self._at = self._at, self._at + max(size, 0)
        if self._at > len(self._data):
            raise Failure(Error.CONNECT, NOT_KAFKA)
        return self._data[start : self._at]

    def numbers(self, shape: str) -> tuple[Any, ...]:
        return struct.unpack(f">{shape}", self.take(struct.calcsize(f">{shape}")))

    def count(self) -> int:
        return int(self.numbers("i")[0])

    def items(self, most: int, cause: str = NOT_KAFKA) -> range:
        if (count := self.count()) > most:
            raise Failure(Error.CONNECT, cause)
        return range(count)

    def string(self) -> str:
        return self.take(*self.numbers("h")).decode(errors="replace")


def start_login(link: Link, mechanism: str) -> None:
    response = _ask(link, HANDSHAKE, _string(mechanism))
    [code], enabled = response.numbers("h"), [response.string() for _ in response.items(32)]
    if code:
        raise Refused(code, f"it offers {', '.join(enabled[:10]) or 'no mechanism'}")


def authenticate(link: Link, token: bytes) -> bytes:
    response = _ask(link, AUTHENTICATE, _sized(token))
    [code], words = response.numbers("h"), response.string()
    if code:
        raise Refused(code, words)
    return response.take(response.count())


def partitions(link: Link, topic: str) -> list[Partition]:
    """In order. The last byte of the request says not to create a missing topic."""
    response = _ask(link, METADATA, struct.pack(">i", 1) + _string(topic) + b"\0")
    response.numbers("i")
    brokers = {}
    for _ in response.items(MOST_BROKERS, TOO_MANY):
        id, host, port = response.count(), response.string(), response.count()
        brokers[id] = host[:255], port
        response.string()  # The rack
    response.string()  # The cluster
    _controller, _topics, code = response.numbers("iih")
    if code:
        raise Refused(code)
    response.take(response.numbers("h")[0] + 1)  # Its name, and whether it is internal
    found = []
    for _ in response.items(MOST_PARTITIONS, TOO_MANY):
        _code, number, leader = response.numbers("hii")
        found.append(Partition(number, *brokers.get(leader, ("", 0))))
        for _replicas in range(2):
            response.take(4 * response.count())
    return sorted(found)


def produce(
    link: Link, topic: str, partition: int, records: list[Record], seconds: float
) -> Receipt:
    """The leader responds once every replica that is in sync has the records."""
    head = struct.pack(">hhii", NONE, ALL_REPLICAS, max(1, int(seconds * 1000)), 1)
    batch = struct.pack(">ii", 1, partition) + _sized(_batch(records))
    response = _ask(link, PRODUCE, head + _string(topic) + batch)
    response.count()
    response.string()
    _partitions, _number, code, offset, _time, _start, throttle_ms = response.numbers("iihqqqi")
    if code:
        raise Refused(code)
    return Receipt(offset, max(0, throttle_ms) / 1000)


def _ask(link: Link, api: tuple[int, int], body: bytes) -> Response:
    """One request is under way at a time, so its key will do as its correlation id."""
    link.write(_sized(struct.pack(">hhi", *api, api[0]) + _string("webhooks") + body))
    size, correlation = struct.unpack(">ii", link.read(8))
    if correlation != api[0] or not 4 <= size <= (
        METADATA_BYTES if api == METADATA else MOST_BYTES
    ):
        raise Failure(Error.CONNECT, NOT_KAFKA)
    return Response(link.read(size - 4))


def _batch(records: list[Record]) -> bytes:
    """In the format of version 2, uncompressed, and with no producer id."""
    import google_crc32c

    now, count = int(time.time() * 1000), len(records)
    checked = struct.pack(">hiqqqhii", 0, count - 1, now, now, NONE, NONE, NONE, count)
    checked += b"".join(_record(number, record) for number, record in enumerate(records))
    rest = struct.pack(">ibI", NONE, 2, google_crc32c.value(checked)) + checked
    return struct.pack(">q", 0) + _sized(rest)


def _record(number: int, record: Record) -> bytes:
    parts = [b"\0\0", _varint(number), _short(record.key), _short(record.value)]
    parts.append(_varint(len(record.headers)))
    parts += (_short(text.encode()) for header in record.headers.items() for text in header)
    return _short(b"".join(parts))


def _string(text: str) -> bytes:
    return struct.pack(">h", len(data := text.encode())) + data


def _sized(data: bytes) -> bytes:
    return struct.pack(">i", len(data)) + data


def _short(data: bytes | None) -> bytes:
    return _varint(NONE) if data is None else _varint(len(data)) + data


def _varint(number: int) -> bytes:
    """Zigzag, and then seven bits to a byte."""
    rest, data = (number << 1) ^ (number >> 63), bytearray()
    while rest > 0x7F:
        data.append(rest & 0x7F | 0x80)
        rest >>= 7
    return bytes([*data, rest])
