"""A service account's key, and the tokens that it signs.

Google's APIs take a token that the key has signed itself, so no token server is asked, and the
file's `token_uri` and other URLs are dropped. That leaves `google-auth` nothing to do but load the
key, which it validates each time while the worker's other requests wait.
"""

import base64
import json
import re
import time
from typing import Any

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa

from deliveries.outbound.tokens import Token
from webhooks.credentials.client_certificates import PKCS8, RSA_BITS
from webhooks.errors import invalid

AUDIENCE = "https://pubsub.googleapis.com/"
#: In seconds. A token is dated back and renewed early, in case our clock is off.
LIFE, BACKDATED, USED_FOR = 3600, 60, 3000
EMAIL = re.compile(r"[\w.+-]{1,100}@[\w.-]{1,150}", re.A)
NOT_A_KEY = "Paste the whole JSON file of a service account's key."


def clean(given: Any) -> str:
    """Only what signs a token. No message repeats the input."""
    file = _read(given)
    if file.get("type") != "service_account":
        raise invalid(f"{NOT_A_KEY} Other types of credentials cannot be used.")
    email, id, pem = (file.get(name) for name in ("client_email", "private_key_id", "private_key"))
    if not (isinstance(email, str) and isinstance(id, str) and isinstance(pem, str)):
        raise invalid(f"{NOT_A_KEY} This one lacks the account, the key or its id.")
    if not (EMAIL.fullmatch(email) and re.fullmatch(r"[\w-]{1,100}", id, re.A)):
        raise invalid(f"{NOT_A_KEY} The account or the key's id in this one is damaged.")
    try:
        # The size comes first, since validating a huge key takes minutes.
        if _load(pem, checks=False).key_size not in RSA_BITS:
            raise ValueError
        key = _load(pem, checks=True)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise invalid("The private key is damaged, or is not RSA of 2048 to 4096 bits.") from None
    pem = key.private_bytes(*PKCS8, serialization.NoEncryption()).decode()
    kept = {"client_email": email, "private_key_id": id, "private_key": pem}
    return json.dumps({"type": "service_account", **kept})


def new_token(cleaned: str) -> Token:
    account, issued_at = json.loads(cleaned), int(time.time()) - BACKDATED
    head = {"typ": "JWT", "alg": "RS256", "kid": account["private_key_id"]}
    claims = {"iss": account["client_email"], "sub": account["client_email"]}
    claims |= {"iat": issued_at, "exp": issued_at + LIFE, "aud": AUDIENCE}
    signed = ".".join(_encode(json.dumps(part).encode()) for part in (head, claims))
    key = _load(account["private_key"], checks=False)
    signature = key.sign(signed.encode(), padding.PKCS1v15(), hashes.SHA256())
    return Token(f"{signed}.{_encode(signature)}", time.monotonic() + USED_FOR)


def _read(given: Any) -> dict[str, Any]:
    """The file as an object, as its text, or in base64, as Terraform gives it."""
    try:
        if isinstance(given, str):
            text = given.strip().removeprefix("\ufeff")
            given = json.loads(text if "{" in text else base64.b64decode(text), strict=False)
    except (ValueError, RecursionError):
        raise invalid(NOT_A_KEY) from None
    if not isinstance(given, dict):
        raise invalid(NOT_A_KEY)
    return given


def _load(pem: str, *, checks: bool) -> rsa.RSAPrivateKey:
    data = pem.replace("\\n", "\n").encode()
    key = serialization.load_pem_private_key(data, None, unsafe_skip_rsa_key_validation=not checks)
    if not isinstance(key, rsa.RSAPrivateKey):
        raise TypeError
    return key


def _encode(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()
