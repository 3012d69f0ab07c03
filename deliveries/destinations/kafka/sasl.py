"""Logging in to Kafka with PLAIN (RFC 4616) or SCRAM (RFC 5802)."""

import base64
import hashlib
import hmac
import re
import secrets

from deliveries.destinations.kafka import protocol
from deliveries.models import Error
from deliveries.outbound import Link
from deliveries.outbound.replies import Failure

CHALLENGE = re.compile(
    rb"r=([^,]+),s=((?:[A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]{2}),i=(\d{1,9})"
)
#: Kafka's own range. A server that asked for more would keep the worker's loop busy.
ITERATIONS = range(4096, 16384 + 1)


def log_in(link: Link, mechanism: str, username: str, password: str) -> None:
    protocol.start_login(link, mechanism)
    if mechanism == "PLAIN":
        protocol.authenticate(link, f"\0{username}\0{password}".encode())
    else:
        _scram(link, f"sha{mechanism[-3:]}", username, password)


def _scram(link: Link, digest: str, username: str, password: str) -> None:
    nonce, name = secrets.token_hex(18), username.replace("=", "=3D").replace(",", "=2C")
    first = f"n={name},r={nonce}".encode()
    challenge = protocol.authenticate(link, b"n,," + first)
    found = CHALLENGE.match(challenge)
    if not (found and found[1].startswith(nonce.encode()) and int(found[3]) in ITERATIONS):
        raise Failure(Error.CONNECT, "The server's SCRAM challenge is not one of Kafka's.")
    salt = base64.b64decode(found[2].replace(b"=", b"") + b"==")
    salted = hashlib.pbkdf2_hmac(digest, password.encode(), salt, int(found[3]))
    key, last = hmac.digest(salted, b"Client Key", digest), b"c=biws,r=" + found[1]
    exchange = b",".join([first, challenge, last])
    signature = hmac.digest(hashlib.new(digest, key).digest(), exchange, digest)
    proof = bytes(a ^ b for a, b in zip(key, signature, strict=True))
    outcome = protocol.authenticate(link, last + b",p=" + base64.b64encode(proof))
    expected = hmac.digest(hmac.digest(salted, b"Server Key", digest), exchange, digest)
    if not hmac.compare_digest(outcome.partition(b",")[0], b"v=" + base64.b64encode(expected)):
        raise Failure(Error.CONNECT, "The server did not prove that it knows the password.")
