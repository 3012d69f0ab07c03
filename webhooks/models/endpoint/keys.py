"""An endpoint's signing secrets and custom headers, and the list of its encrypted columns."""

import time
from datetime import UTC, datetime
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import transaction

from webhooks.encryption import WrongKey, decrypt, encrypt
from webhooks.endpoints import headers, key_pairs, secrets
from webhooks.endpoints.urls import MASK
from webhooks.errors import Conflict, blame, invalid
from webhooks.models.profile import Profile

if TYPE_CHECKING:
    from webhooks.models import Endpoint

DEFAULT_GRACE = 24 * 3600
MAX_GRACE = 30 * 24 * 3600
MAX_LIVE_SECRETS = 10
#: Each of these holds one ciphertext, or nothing.
TOKEN_FIELDS = [
    *("encrypted_credentials", "encrypted_url", "encrypted_transformation"),
    *("encrypted_oauth2", "encrypted_client_certificate"),
]
ENCRYPTED_FIELDS = ["encrypted_secrets", "encrypted_headers", *TOKEN_FIELDS]

#: A secret's ciphertext and the Unix time when its grace ends; None for the current one.
StoredSecret = list[Any]
#: None under a key pair. `str | None` would fail the type checks of programs that use only HMAC.
Secret = str | Any


def live(stored: list[StoredSecret], now: float) -> list[StoredSecret]:
    return [entry for entry in stored if entry[1] is None or entry[1] > now]


def current(row: "Endpoint") -> Secret:
    text = decrypt(row.encrypted_secrets[-1][0])
    return None if key_pairs.is_pair(text) else text


def public(row: "Endpoint") -> list[str]:
    try:
        stored = [decrypt(token) for token, _ in live(row.encrypted_secrets, time.time())]
    except WrongKey:
        return []  # Endpoints must stay readable while the operator looks for the key.
    return [key_pairs.public_key(each) for each in takewhile(key_pairs.is_pair, stored[::-1])]


def grace_ends_at(row: "Endpoint") -> datetime | None:
    ends = [end for _, end in live(row.encrypted_secrets, time.time()) if end]
    return datetime.fromtimestamp(max(ends), UTC) if ends else None


def rotate(
    row: "Endpoint", grace_seconds: int = DEFAULT_GRACE, secret: str | None = None
) -> Secret:
    """Make a new secret current. A grace of 0 ends every older one at once."""
    if not 0 <= grace_seconds <= MAX_GRACE:
        raise ValidationError({"grace_seconds": f"Use 0 to {MAX_GRACE} seconds."})
    with transaction.atomic(), blame("secret"):
        row._lock()
        _add(row, secret, grace_seconds)
        row._write("encrypted_secrets")
    return current(row)


def _add(row: "Endpoint", secret: object, grace_seconds: int = 0) -> None:
    text, now = _read_secret(secret, row.profile), time.time()
    old = live(row.encrypted_secrets, now) if grace_seconds else []
    if len(old) >= MAX_LIVE_SECRETS:
        raise Conflict(
            f"{MAX_LIVE_SECRETS} secrets are live already. "
            "Wait for a grace period to end, or rotate with a grace of 0."
        )
    kept = [[token, end or now + grace_seconds] for token, end in old]
    row.encrypted_secrets = [*kept, [encrypt(text), None]]


def clean_secret(row: "Endpoint") -> None:
    if _changes_between_hmac_and_key_pair(row):
        # With no grace: what the receiver knows must never serve as a private key.
        _add(row, row._new_secret)
        row.was_rekeyed = True
    elif row._new_secret and not row._state.adding:
        raise ValidationError("Rotate the secret to change it.", code="read_only")
    elif row._new_secret or not row.encrypted_secrets:
        _add(row, row._new_secret)
    row._new_secret = None


def clean_headers(row: "Endpoint") -> None:
    given = row.headers if row._new_headers is None else row._new_headers
    reserved = {"content-type", *row.profile.header_names}
    if row.encrypted_credentials:
        reserved.add("authorization")
    if isinstance(given, dict):
        given = {_trim(name): _trim(value) for name, value in given.items()}
    headers.validate(given, reserved)
    assert isinstance(given, dict)
    stored = {name.lower(): token for name, token in row.encrypted_headers.items()}
    for name, value in given.items():
        if value == MASK and name.lower() not in stored:
            raise invalid(f"{name} has no stored value to keep.")
    row.encrypted_headers = {
        name: stored[name.lower()] if value == MASK else encrypt(value)
        for name, value in given.items()
    }
    row._new_headers = None


def reencrypt(row: "Endpoint") -> None:
    """Encrypt everything again with the first key, leaving out expired secrets."""

    def again(stored: str) -> str:
        mark, colon, token = stored.rpartition(":")  # See `config.MARK`.
        return token and mark + colon + encrypt(decrypt(token))

    kept = live(row.encrypted_secrets, time.time())
    row.encrypted_secrets = [[again(token), end] for token, end in kept]
    row.encrypted_headers = {n: again(token) for n, token in row.encrypted_headers.items()}
    for name in TOKEN_FIELDS:
        setattr(row, name, again(getattr(row, name)))


def destroy(row: "Endpoint") -> None:
    row.encrypted_secrets, row.encrypted_headers = [], {}
    for name in TOKEN_FIELDS:
        setattr(row, name, "")


def _changes_between_hmac_and_key_pair(row: "Endpoint") -> bool:
    stored = row._stored.get("profile_id"), row._stored.get("encrypted_secrets")
    if not row.encrypted_secrets or (row.profile.name, row.encrypted_secrets) == stored:
        return False
    return row.profile.uses_key_pair != (current(row) is None)


def _read_secret(given: object, profile: Profile) -> str:
    if profile.uses_key_pair:
        return key_pairs.clean(given) if given else key_pairs.generate()
    rules = profile.signature_rules
    return secrets.clean(
        given or secrets.generate(),
        must_decode=all(rule.key == "base64" for rule in rules),
        signs_each_key=all(rule.separator for rule in rules),
    )


def _trim(value: object) -> object:
    return value.strip() if isinstance(value, str) else value
