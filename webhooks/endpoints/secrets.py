"""Signing secrets, and the HMAC keys that they stand for."""

import base64
import os
import re
from contextlib import suppress
from functools import lru_cache

from webhooks.errors import invalid

PREFIX = "whsec_"
MAX_LENGTH = 512
QUOTED = re.compile(r"""(["'`])([\w+/=,.-]+)\1|[\u2018\u201c]([\w+/=,.-]+)[\u2019\u201d]""")
#: Standard or URL-safe base64.
BASE64 = re.compile(r"[A-Za-z0-9+/_-]+=*")
#: As in `v1,whsec_…` or `SECRET="whsec_…"`.
EMBEDDED = re.compile(rf"(?<![A-Za-z0-9]){PREFIX}{BASE64.pattern}")
URL_SAFE = str.maketrans("-_", "+/")
MISTAKES = {
    r"(v1a?,)?whpk_|-+BEGIN [A-Z ]*(PUBLIC KEY|CERTIFICATE)|ssh-(rsa|ed25519) ": "a public key",
    r"(v1a?,)?whsk_|-+BEGIN [A-Z ]*PRIVATE KEY": "a private key",
    r"[\w,]{0,12}[*\u2022\u25cf]{4,}\w{0,4}\Z": "a masked secret",
}


def generate() -> str:
    return PREFIX + base64.b64encode(os.urandom(24)).decode()


def clean(secret: object, *, must_decode: bool, signs_each_key: bool = False) -> str:
    """Trim and check a secret that a user brings. No message repeats it."""
    text = trim(secret)
    for pattern, what in MISTAKES.items():
        if re.match(pattern, text):
            raise invalid(
                f"This is {what}. The profile signs with HMAC, which needs the whole secret that "
                "the receiver also has. Enter that one, or leave this empty to generate one."
            )
    if not (text and text.isprintable() and len(text) <= MAX_LENGTH):
        raise invalid(f"A secret is 1 to {MAX_LENGTH} printable characters on one line.")
    encoded = text.removeprefix(PREFIX)
    decoded = decode(encoded.translate(URL_SAFE) if signs_each_key else encoded)
    if must_decode and text.startswith(PREFIX) and not decoded:
        raise invalid(
            f"This profile needs standard base64 after {PREFIX}. "
            "Use the standard-text-key profile if the whole text is the key."
        )
    return text


@lru_cache(maxsize=8192)
def key(secret: str, form: str) -> bytes:
    """`text` is the whole secret; `base64` is what follows `whsec_`, decoded, where it can be."""
    is_encoded = form == "base64" and secret.startswith(PREFIX)
    return (is_encoded and decode(secret.removeprefix(PREFIX))) or secret.encode()


@lru_cache(maxsize=8192)
def keys(secret: str, form: str) -> tuple[bytes, ...]:
    """`key`, and then each other key that a receiver may have made of an imported secret."""
    bare = found[0] if (found := EMBEDDED.search(secret)) else _unquoted(secret)
    readings = [key(secret, form), key(bare, form)]
    if form == "base64" and BASE64.fullmatch(encoded := bare.removeprefix(PREFIX)):
        readings.append(decode(encoded.translate(URL_SAFE)))
        # The Python library skips what is not standard base64, such as `-`, `_` and `,`.
        for given in (encoded, secret.removeprefix(PREFIX)):
            with suppress(ValueError):
                readings.append(base64.b64decode(given + "=="))
    return tuple(dict.fromkeys(filter(None, readings)))


def trim(secret: object) -> str:
    return _unquoted(secret.strip()) if isinstance(secret, str) else ""


def _unquoted(secret: str) -> str:
    return (found[2] or found[3]) if (found := QUOTED.fullmatch(secret)) else secret


def decode(encoded: str) -> bytes:
    """Empty unless it is standard base64. Padding is optional."""
    encoded = encoded.rstrip("=")
    try:
        return base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    except ValueError:
        return b""
