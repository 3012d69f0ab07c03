"""Telling, before anything is sent or stored, that the encryption keys are the wrong ones."""

from contextlib import suppress

from django.core.exceptions import ImproperlyConfigured
from django.db import Error

from webhooks.encryption import WrongKey, decrypt
from webhooks.models.endpoint import Endpoint
from webhooks.models.endpoint.keys import StoredSecret

PROBLEM = "No stored secret can be decrypted, so no webhook can be signed."
FIX = (
    "Add the key that encrypted them to WEBHOOKS_ENCRYPTION_KEYS. "
    "If that was not set, the key is the earlier SECRET_KEY."
)
#: With the right keys, only this many rows are read.
SAMPLE = 20


def is_key_missing() -> bool:
    """Whether secrets are stored, and not one of them can be read.

    False where it cannot be known: with no SECRET_KEY, no database or no table yet.
    """
    rows = Endpoint.objects.exclude(encrypted_secrets=[]).values_list(
        "encrypted_secrets", flat=True
    )
    with suppress(Error, ImproperlyConfigured):
        sample = list(rows[:SAMPLE])
        return bool(sample) and not (any(map(_is_readable, sample)) or any(map(_is_readable, rows)))
    return False


def _is_readable(secrets: list[StoredSecret]) -> bool:
    with suppress(WrongKey):
        return bool(decrypt(secrets[-1][0]))
    return False
