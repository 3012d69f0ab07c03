"""The parts of an endpoint that are stored encrypted."""

import time
from datetime import UTC, datetime
from itertools import takewhile
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from webhooks.encryption import WrongKey, decrypt, encrypt
from webhooks.endpoints import headers, key_pairs, secrets
from webhooks.endpoints.urls import MASK
from webhooks.errors import Conflict, invalid
from webhooks.models.fields import JSONTextField
from webhooks.models.profile import Profile
from webhooks.models.tracked import Tracked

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


def _token_field() -> models.TextField:
    return models.TextField(blank=True, default="", db_default="", editable=False)


class Confidential(Tracked):
    """Assign `secret` and `headers` like fields; validation encrypts them."""

    encrypted_secrets = JSONTextField(default=list, editable=False)  # oldest first
    encrypted_headers = JSONTextField(default=dict, editable=False)  # name: ciphertext
    encrypted_credentials = models.TextField(blank=True, editable=False)  # from the URL
    encrypted_url = _token_field()  # a connector's, which is a credential as a whole
    encrypted_transformation = _token_field()
    encrypted_oauth2 = _token_field()
    encrypted_client_certificate = _token_field()

    #: Whether a move to another kind of profile has just given it a new secret or key pair.
    was_rekeyed = False

    _new_secret: object = None
    _new_headers: object = None

    class Meta:
        abstract = True

    @property
    def secret(self) -> Secret:
        """The current signing secret. None for a key pair, whose private key nobody is given."""
        current = decrypt(self.encrypted_secrets[-1][0])
        return None if key_pairs.is_pair(current) else current

    @secret.setter
    def secret(self, value: str | None) -> None:
        self._new_secret = value

    @property
    def public_keys(self) -> list[str]:
        """Those of the live key pairs, newest first. Empty where the profile signs with HMAC."""
        try:
            stored = [decrypt(token) for token, _ in live(self.encrypted_secrets, time.time())]
        except WrongKey:
            return []  # Endpoints must stay readable while the operator looks for the key.
        return [key_pairs.public_key(each) for each in takewhile(key_pairs.is_pair, stored[::-1])]

    @property
    def public_key(self) -> str | None:
        return next(iter(self.public_keys), None)

    @property
    def headers(self) -> dict[str, str]:
        """Custom headers, masked. Assigning a masked value back keeps what is stored."""
        return dict.fromkeys(self.encrypted_headers, MASK)

    @headers.setter
    def headers(self, value: dict[str, str]) -> None:
        self._new_headers = value

    @property
    def grace_ends_at(self) -> datetime | None:
        """When the last of the old secrets stops signing, if any still does."""
        ends = [end for _, end in live(self.encrypted_secrets, time.time()) if end]
        return datetime.fromtimestamp(max(ends), UTC) if ends else None

    def reencrypt(self) -> None:
        """Encrypt everything again with the first key, leaving out expired secrets."""

        def again(token: str) -> str:
            return token and encrypt(decrypt(token))

        current = live(self.encrypted_secrets, time.time())
        self.encrypted_secrets = [[again(token), end] for token, end in current]
        self.encrypted_headers = {n: again(token) for n, token in self.encrypted_headers.items()}
        for name in TOKEN_FIELDS:
            setattr(self, name, again(getattr(self, name)))

    def _destroy_secrets(self) -> None:
        self.encrypted_secrets, self.encrypted_headers = [], {}
        for name in TOKEN_FIELDS:
            setattr(self, name, "")

    def _add_secret(self, secret: object, profile: Profile, grace_seconds: int = 0) -> None:
        text = _read_secret(secret, profile)
        now = time.time()
        old = live(self.encrypted_secrets, now) if grace_seconds else []
        if len(old) >= MAX_LIVE_SECRETS:
            raise Conflict(
                f"{MAX_LIVE_SECRETS} secrets are live already. "
                "Wait for a grace period to end, or rotate with a grace of 0."
            )
        kept = [[token, end or now + grace_seconds] for token, end in old]
        self.encrypted_secrets = [*kept, [encrypt(text), None]]

    def _clean_secret(self, profile: Profile) -> None:
        if self._changes_kind_of_key(profile):
            # With no grace: what the receiver knows must never serve as a private key.
            self._add_secret(self._new_secret, profile)
            self._new_secret, self.was_rekeyed = None, True
        if self._new_secret and not self._state.adding:
            raise ValidationError("Rotate the secret to change it.", code="read_only")
        if self._new_secret or not self.encrypted_secrets:
            self._add_secret(self._new_secret, profile)
        self._new_secret = None

    def _changes_kind_of_key(self, profile: Profile) -> bool:
        stored = self._stored.get("profile_id"), self._stored.get("encrypted_secrets")
        if not self.encrypted_secrets or (profile.name, self.encrypted_secrets) == stored:
            return False
        return profile.uses_key_pair != (self.secret is None)

    def _clean_headers(self, profile: Profile) -> None:
        given = self.headers if self._new_headers is None else self._new_headers
        reserved = {"content-type", *profile.header_names}
        if self.encrypted_credentials:
            reserved.add("authorization")
        if isinstance(given, dict):
            given = {_trim(name): _trim(value) for name, value in given.items()}
        headers.validate(given, reserved)
        assert isinstance(given, dict)
        stored = {name.lower(): token for name, token in self.encrypted_headers.items()}
        for name, value in given.items():
            if value == MASK and name.lower() not in stored:
                raise invalid(f"{name} has no stored value to keep.")
        self.encrypted_headers = {
            name: stored[name.lower()] if value == MASK else encrypt(value)
            for name, value in given.items()
        }
        self._new_headers = None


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
