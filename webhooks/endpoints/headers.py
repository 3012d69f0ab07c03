"""Rules for the request headers that users supply."""

import re
from collections.abc import Collection

from webhooks.errors import invalid, quote

MAX_COUNT = 20
MAX_VALUE_LENGTH = 4096
MAX_TOTAL_LENGTH = 8192
NAME = re.compile(r"[A-Za-z0-9!#$%&'*+.^_`|~-]{1,100}")
VALUE = re.compile(r"[\t\x20-\x7e]*")

#: These decide where a request goes, where it ends and how its response is read.
FRAMING = frozenset(
    {"host", "proxy-authorization", "proxy-connection", "connection", "keep-alive", "upgrade"}
    | {"content-length", "content-encoding", "transfer-encoding", "trailer"}
    | {"accept-encoding", "expect", "te"}
)


def validate(headers: object, reserved: Collection[str] = ()) -> None:
    """Check a mapping of names to values. No message repeats a value: it may be a secret."""
    if not isinstance(headers, dict):
        raise invalid("Use an object of header names and values.")
    if len(headers) > MAX_COUNT:
        raise invalid(f"At most {MAX_COUNT} headers are allowed.", "too_many")
    seen = set()
    for name, value in headers.items():
        if not (isinstance(name, str) and NAME.fullmatch(name)):
            # A pasted "Name: value" line must not show its value.
            label = quote(str(name).partition(":")[0])
            raise invalid(f"{label} is not a header name: use letters, digits and hyphens.")
        if name.lower() in FRAMING or name.lower() in reserved:
            raise invalid(f"{name} is set by the sender and cannot be replaced.")
        if name.lower() in seen:
            raise invalid(f"{name} is given twice.")
        seen.add(name.lower())
        if not (isinstance(value, str) and VALUE.fullmatch(value)):
            raise invalid(f"The value of {name} must be printable ASCII text on one line.")
        if len(value) > MAX_VALUE_LENGTH:
            raise invalid(f"The value of {name} is longer than {MAX_VALUE_LENGTH} characters.")
    if sum(len(name) + len(value) for name, value in headers.items()) > MAX_TOTAL_LENGTH:
        raise invalid(f"The headers together are longer than {MAX_TOTAL_LENGTH} characters.")
