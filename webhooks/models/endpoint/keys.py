"""An endpoint's signing secrets and custom headers, and the list of its encrypted columns."""

import time
from datetime import UTC, datetime
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError

from webhooks.encryption import WrongKey, decrypt, encrypt
from webhooks.endpoints import headers, key_pairs, secrets
from webhooks.endpoints.urls import MASK
from webhooks.errors import Conflict, invalid
from webhooks.models.profile import Profile

if TYPE_CHECKING:
    from webhooks.models import Endpoint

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


class Keys:
    def __init__(self, endpoint: "Endpoint") -> None:
        self.row, self.live = endpoint, live(endpoint.encrypted_secrets, time.time())

    @property
    def secret(self) -> Secret:
        current = decrypt(self.row.encrypted_secrets[-1][0])
        return None if key_pairs.is_pair(current) else current

    @property
    def public(self) -> list[str]:
        try:
            stored = [decrypt(token) for token, _ in self.live]
        except WrongKey:
            return []  # Endpoints must stay readable while the operator looks for the key.
        return [key_pairs.public_key(each) for each in takewhile(key_pairs.is_pair, stored[::-1])]

    @property
    def grace_ends_at(self) -> datetime | None:
        ends = [end for _, end in self.live if end]
        return datetime.fromtimestamp(max(ends), UTC) if ends else None

    def add(self, secret: object, grace_seconds: int = 0) -> None:
        text, old = _read_secret(secret, self.row.profile), self.live if grace_seconds else []
        if len(old) >= MAX_LIVE_SECRETS:
            raise Conflict(
                f"{MAX_LIVE_SECRETS} secrets are live already. "
                "Wait for a grace period to end, or rotate with a grace of 0."
            )
        kept = [[token, end or time.time() + grace_seconds] for token, end in old]
        self.row.encrypted_secrets = [*kept, [encrypt(text), None]]

    def clean_secret(self) -> None:
        row = self.row
        if self._changes_between_hmac_and_key_pair():
            # With no grace: what the receiver knows must never serve as a private key.
            self.add(row._new_secret)
            row.was_rekeyed = True
        elif row._new_secret and not row._state.adding:
            raise ValidationError("Rotate the secret to change it.", code="read_only")
        elif row._new_secret or not row.encrypted_secrets:
            self.add(row._new_secret)
        row._new_secret = None

    def clean_headers(self) -> None:
        row = self.row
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

    def reencrypt(self) -> None:
        def again(stored: str) -> str:
            mark, colon, token = stored.rpartition(":")  # See `config.MARK`.
            return token and mark + colon + encrypt(decrypt(token))

        row = self.row
        row.encrypted_secrets = [[again(token), end] for token, end in self.live]
        row.encrypted_headers = {n: again(token) for n, token in row.encrypted_headers.items()}
        for name in TOKEN_FIELDS:
            setattr(row, name, again(getattr(row, name)))

    def destroy(self) -> None:
        self.row.encrypted_secrets, self.row.encrypted_headers = [], {}
        for name in TOKEN_FIELDS:
            setattr(self.row, name, "")

    def _changes_between_hmac_and_key_pair(self) -> bool:
        row = self.row
        stored = row._stored.get("profile_id"), row._stored.get("encrypted_secrets")
        if not row.encrypted_secrets or (row.profile.name, row.encrypted_secrets) == stored:
            return False
        return row.profile.uses_key_pair != (self.secret is None)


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
