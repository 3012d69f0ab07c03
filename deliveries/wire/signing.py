import base64
import hashlib
import hmac
from collections.abc import Sequence

from webhooks import formats
from webhooks.endpoints import key_pairs, secrets
from webhooks.formats import Signature, fill


class NoUsableKey(Exception):
    """The endpoint's profile was changed without validation, as a bulk update does."""


def sign(rule: Signature, values: formats.Lookup, body: bytes, live: Sequence[str]) -> str:
    """The value of a signature header. `live` holds the secrets or key pairs, oldest first."""
    before, _, after = rule.signs.partition("{body}")
    content = (fill(before, values).encode(), body, fill(after, values).encode())
    uses_key_pair = rule.uses_key_pair
    usable = [each for each in live if key_pairs.is_pair(each) == uses_key_pair]
    if live and not usable:
        raise NoUsableKey(
            f"The endpoint {values['endpoint_id']} has no key of the kind that its profile signs "
            "with. Rotate its secret."
        )
    # With room for one signature, the oldest secret keeps an unchanged receiver working.
    chosen = usable[::-1] if rule.separator else usable[:1]
    digests = (_ed25519 if uses_key_pair else _hmacs)(rule, chosen, content)
    pieces = [fill(piece, values) for piece in rule.value.split("{digest}")]
    signatures = [_encode(rule, digest).join(pieces) for digest in digests]
    return fill(rule.prefix, values) + (rule.separator or "").join(signatures)


def _hmacs(rule: Signature, chosen: Sequence[str], content: Sequence[bytes]) -> list[bytes]:
    if rule.separator:
        keys = [key for secret in chosen for key in secrets.keys(secret, rule.key)]
    else:
        keys = [secrets.key(secret, rule.key) for secret in chosen]
    return [_hmac(rule, key, content) for key in keys]


def _hmac(rule: Signature, key: bytes, content: Sequence[bytes]) -> bytes:
    # `hmac.digest` would release the GIL for every small body, and need a copy of a large one.
    mac = hmac.new(key, digestmod=rule.algorithm)
    for part in content:
        mac.update(part)
    return mac.digest()


def _ed25519(rule: Signature, pairs: Sequence[str], content: Sequence[bytes]) -> list[bytes]:
    message = b"".join(content)
    if rule.prehash:
        message = hashlib.new(rule.prehash, message).digest()
    return [key_pairs.signer(pair).sign(message) for pair in pairs]


def _encode(rule: Signature, digest: bytes) -> str:
    return digest.hex() if rule.encoding == "hex" else base64.b64encode(digest).decode()
