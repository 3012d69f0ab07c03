"""A response's status line and headers, read as leniently as curl and browsers read them."""

import http.client
import math
import re
from functools import lru_cache
from typing import IO

from deliveries.outbound import debug_headers

MAX_LINE, MAX_VALUE = 64 * 1024, 1024
BYTE_ORDER_MARK = b"\xef\xbb\xbf"
STATUS_LINE = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*(?i:HTTP)/(\d)(?:\.(\d))?\s+([1-9]\d\d)(?!\d)(.*)", re.S
)
KEPT_HEADERS = frozenset(
    {
        *(b"connection", b"keep-alive", b"transfer-encoding"),
        *(b"content-encoding", b"content-length", b"content-type"),
        *(b"x-ratelimit-remaining", b"x-ratelimit-reset-after"),  # Discord's, on a success too
        *(b"webhook-allowed-origin", b"webhook-allowed-rate", b"webhook-challenge-response"),
        b"etag",  # S3's proof that an object was stored
        *map(str.encode, debug_headers.OF_SUCCESSES),
    }
)
KEPT_OF_FAILURES = KEPT_HEADERS | {b"date", b"location", b"proxy-authenticate", b"retry-after"}
KEPT_OF_FAILURES |= {b"x-ratelimit-scope"}  # Discord's
KEPT_OF_FAILURES |= frozenset(map(str.encode, debug_headers.OF_FAILURES))
#: If one of these headers is repeated, the first counts. Other repeats are joined with commas.
SINGLE = frozenset({"content-type", "date", "location"})
ENDS = frozenset({b"\r\n", b"\n", b"\r\r\n"})
LENGTH = re.compile(r"\s*\+?0*([0-9]{1,18})(?:\s+bytes)?\s*")
IDLE_TIMEOUT = re.compile(r'\btimeout\s*=\s*"?([0-9]+(?:\.[0-9]+)?)', re.I)


def read_status(file: IO[bytes]) -> tuple[int, int, str]:
    """The version as `http.client` writes it, the status and the reason."""
    while not (parts := STATUS_LINE.fullmatch(line := file.readline(MAX_LINE))):
        if not line:
            raise http.client.RemoteDisconnected("The connection closed before a response.")
        if line.removeprefix(BYTE_ORDER_MARK).strip():  # A blank line may trail the last body.
            raise http.client.BadStatusLine(line.decode("latin-1"))
    major, minor, status, reason = parts.groups()
    version = 11 if major == minor == b"1" else 10  # Only 1.1 is trusted to stay open.
    return version, int(status), reason.strip().decode("latin-1")


def read_headers(file: IO[bytes], wanted: frozenset[bytes]) -> dict[str, str]:
    """The wanted headers, by their names in lower case. The file bounds their size."""
    headers: dict[str, str] = {}
    name = ""
    while (line := file.readline()) not in ENDS:
        if not line:
            raise http.client.HTTPException("it ended inside its headers")
        if line[0] in b" \t":  # It continues the previous line.
            if name:
                headers[name] = f"{headers[name]} {_value(line)}".strip()[:MAX_VALUE]
            continue
        label, _, value = line.partition(b":")
        if (label := label.rstrip().lower()) not in wanted:
            name = ""
        elif (name := label.decode()) not in headers:
            headers[name] = _value(value)
        elif name in SINGLE:
            name = ""
        else:
            headers[name] = f"{headers[name]}, {_value(value)}"[:MAX_VALUE]
    return headers


@lru_cache(maxsize=256)
def content_length(header: str) -> int | None:
    """None unless all that it lists are one number."""
    matches = map(LENGTH.fullmatch, header.split(","))
    lengths = {int(found[1]) if found else None for found in matches}
    return lengths.pop() if len(lengths) == 1 else None


@lru_cache(maxsize=256)
def idle_seconds(keep_alive: str) -> float:
    """How long the connection may idle: a little less than the server says that it will wait."""
    if not (found := IDLE_TIMEOUT.search(keep_alive)):
        return math.inf
    return max(float(found[1]) - 1, float(found[1]) / 2)


def _value(text: bytes) -> str:
    return text.strip()[:MAX_VALUE].decode("latin-1")
