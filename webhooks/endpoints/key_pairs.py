"""Ed25519 key pairs, which take the place of secrets under a profile that signs with them."""

import base64
import os
import re
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from webhooks.endpoints import secrets
from webhooks.errors import invalid

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

PRIVATE_PREFIX, PUBLIC_PREFIX = "whsk_", "whpk_"
SIZE = 32
#: A stored pair is its two keys with this between them. The prefix would not tell it from an HMAC
#: secret: those are never more than one line, but one that was imported may start with anything.
BETWEEN = "\n"
MISTAKES = {
    r"-+BEGIN [A-Z ]*PRIVATE KEY|v\da?,whsk_": "a private key in another form",
    **secrets.MISTAKES,
    rf"(v1,)?{secrets.PREFIX}": "an HMAC secret, which the receiver also knows",
}


def generate() -> str:
    return from_seed(os.urandom(SIZE))


@cache
def sample() -> str:
    """The pair that signs examples. Anyone can work out its private key."""
    return from_seed(b"an-example-key-that-is-not-yours")


def from_seed(seed: bytes) -> str:
    """A pair in its stored form."""
    public = _load(seed).public_key().public_bytes_raw()
    return f"{PRIVATE_PREFIX}{_encode(seed)}{BETWEEN}{PUBLIC_PREFIX}{_encode(public)}"


def clean(private_key: object) -> str:
    """The pair of a private key that a user brings. No message repeats it."""
    text = secrets.trim(private_key)
    if not text.startswith(PRIVATE_PREFIX):
        found = (what for pattern, what in MISTAKES.items() if re.match(pattern, text))
        raise invalid(
            f"This is {next(found, 'not a private key')}. The profile signs with Ed25519, which "
            f"needs a private key written as {PRIVATE_PREFIX} and base64. "
            "Enter that, or leave this empty to generate one."
        )
    raw = secrets.decode(text.removeprefix(PRIVATE_PREFIX))
    if len(raw) not in (SIZE, 2 * SIZE):
        raise invalid(
            f"After {PRIVATE_PREFIX} comes standard base64 of 32 bytes (the seed) "
            "or of 64 bytes (the seed and then the public key)."
        )
    pair = from_seed(raw[:SIZE])
    if raw[SIZE:] and public_key(pair) != PUBLIC_PREFIX + _encode(raw[SIZE:]):
        raise invalid(
            "The last 32 bytes of this key are not the public key of its first 32. "
            "Check that it was copied whole, with the seed first."
        )
    return pair


def is_pair(stored: str) -> bool:
    return BETWEEN in stored


def public_key(pair: str) -> str:
    return pair.partition(BETWEEN)[2]


def read_public_key(text: str) -> bytes:
    """Empty if it is not one."""
    raw = secrets.decode(text.removeprefix(PUBLIC_PREFIX))
    return raw if text.startswith(PUBLIC_PREFIX) and len(raw) == SIZE else b""


@lru_cache(maxsize=8192)
def signer(pair: str) -> "Ed25519PrivateKey":
    """Loading a key costs as much as signing with it."""
    return _load(secrets.decode(pair.partition(BETWEEN)[0].removeprefix(PRIVATE_PREFIX)))


def _load(seed: bytes) -> "Ed25519PrivateKey":
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    return Ed25519PrivateKey.from_private_bytes(seed)


def _encode(raw: bytes) -> str:
    return base64.b64encode(raw).decode()
