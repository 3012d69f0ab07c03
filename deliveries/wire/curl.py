"""A request that was sent, as a shell command that repeats it on a developer's own machine."""

import shlex
from collections.abc import Mapping

from webhooks.endpoints.headers import FRAMING
from webhooks.endpoints.urls import MASK

LOCAL_URL = "http://localhost:3000/webhooks"
CURL = "curl -sS -i --noproxy '*' --data-binary @-"
#: Bytes that every shell leaves alone between single quotes, and that printf prints as they are.
PLAIN = set(range(0x20, 0x7F)) - set(b"'\\%")
ESCAPES = {byte: f"\\{byte:03o}" for byte in range(256) if byte not in PLAIN}


def command(headers: Mapping[str, str], body: bytes, method: str = "POST") -> str:
    """`headers` are an attempt's, where the endpoint's own are masked. Those are left out."""
    options = [
        f"-H {shlex.quote(f'{name}: {value}' if value else f'{name};')}"
        for name, value in headers.items()
        if value != MASK and name.lower() not in FRAMING
    ]
    if method != "POST":
        options.insert(0, f"-X {shlex.quote(method)}")
    # The body goes through a pipe, since one argument may not be longer than 128 KiB.
    lines = [f"printf '{_as_format(body)}'", f"| {CURL}", *options, LOCAL_URL]
    return " \\\n  ".join(lines)


def _as_format(body: bytes) -> str:
    """Only printable ASCII, so that no terminal, clipboard or locale can change or obey it."""
    text = body.decode("latin-1").translate(ESCAPES)
    return f"\\055{text[1:]}" if text.startswith("-") else text  # Or it is read as an option.
