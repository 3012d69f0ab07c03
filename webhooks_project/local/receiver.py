"""A local receiver, for `listen` and the demo. It verifies as a customer would."""

import base64
import hashlib
import hmac
import os
import time
from collections.abc import Callable
from contextlib import suppress
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, NamedTuple

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from webhooks.endpoints import key_pairs, ownership, secrets
from webhooks.models import Endpoint

TOLERANCE = 300
MAX_BYTES = 32 * 1024 * 1024


class Webhook(NamedTuple):
    path: str
    headers: Message
    body: bytes
    method: str = "POST"

    def fault(self, secret: str) -> str | None:
        """Why the HMAC signature of a built-in profile is invalid, or None if it is valid."""
        return self._fault(lambda content, given: _hmac_fault(secret, content, given))

    def ed25519_fault(self, public_key: str, endpoint_id: str = "") -> str | None:
        """The same for `v1a`; or for `v2a`, given the id that it covers."""
        return self._fault(lambda *request: _ed25519_fault(public_key, endpoint_id, *request))

    def fault_for(self, endpoint: Endpoint) -> str | None:
        if secret := endpoint.secret:
            return self.fault(secret)
        return self.ed25519_fault(endpoint.public_key or "", endpoint.id)

    def _fault(self, check: Callable[[bytes, list[bytes]], str | None]) -> str | None:
        id, stamp = self.headers.get("webhook-id", ""), self.headers.get("webhook-timestamp", "")
        given = self.headers.get("webhook-signature", "").encode().split()
        if not (id and stamp.isdecimal() and len(stamp) < 20 and given):
            return "it has no Standard Webhooks headers"
        if fault := check(f"{id}.{stamp}.".encode() + self.body, given):
            return fault
        if abs(time.time() - int(stamp)) > TOLERANCE:
            return "its timestamp is more than 5 minutes off"
        return None


def _hmac_fault(secret: str, content: bytes, given: list[bytes]) -> str | None:
    if all(each.startswith((b"v1a,", b"v2a,")) for each in given):
        return "it was made with Ed25519, which needs the endpoint's public key"
    keys = (*secrets.keys(secret, "base64"), *secrets.keys(secret, "text"))
    expected = [b"v1," + base64.b64encode(hmac.digest(key, content, "sha256")) for key in keys]
    if any(hmac.compare_digest(a, b) for a in given for b in expected):
        return None
    return "it was not made with this secret"


def _ed25519_fault(
    public_key: str, endpoint_id: str, content: bytes, given: list[bytes]
) -> str | None:
    version = "v2a" if endpoint_id else "v1a"
    signatures = [each[4:] for each in given if each.startswith(f"{version},".encode())]
    if not signatures:
        return f"it has no {version} signature"
    if endpoint_id:
        content = hashlib.sha256(os.fsencode(f"{endpoint_id}.") + content).digest()
    key = Ed25519PublicKey.from_public_bytes(key_pairs.read_public_key(public_key))
    for signature in signatures:
        with suppress(InvalidSignature, ValueError):
            key.verify(base64.b64decode(signature, validate=True), content)
            return None
    return "it was not made with this key" + " for this endpoint" * bool(endpoint_id)


class Receiver(ThreadingHTTPServer):
    """Responds to each webhook with the status that `answer` returns."""

    request_queue_size = 128
    #: To respond to a verification challenge: the secret, or the public key with the id.
    secret = endpoint_id = ""

    def __init__(self, host: str, port: int, answer: Callable[[Webhook], int]) -> None:
        self.answer = answer
        super().__init__((host, port), Handler)


class Handler(BaseHTTPRequestHandler):
    server: Receiver
    protocol_version = "HTTP/1.1"

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "0")
        if not (length.isdecimal() and len(length) < 20 and int(length) <= MAX_BYTES):
            self.send_error(413)
            return
        webhook = Webhook(self.path, self.headers, self.rfile.read(int(length)), self.command)
        self.send_response(self.server.answer(webhook))
        if (challenge := self.headers.get(ownership.CHALLENGE)) and self.server.secret:
            responses = ownership.responses(challenge, self.server.secret, self.server.endpoint_id)
            self.send_header(ownership.RESPONSE, responses[0])
        self.send_header("Content-Length", "0")
        self.end_headers()

    # A transformation may choose these.
    do_PUT = do_PATCH = do_POST

    def do_OPTIONS(self) -> None:
        """The handshake verifies the URL even before the secret is known."""
        self.send_response(200)
        self.send_header("WebHook-Allowed-Origin", "*")
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        pass


def printable(text: str) -> str:
    """A sender must not be able to write escape sequences to the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
