"""The `config` and `credentials` of an endpoint whose kind has a form of its own for them."""

import json
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from webhooks.conf import conf
from webhooks.encryption import WrongKey, decrypt, encrypt
from webhooks.endpoints import kinds, offers, redaction, urls
from webhooks.errors import blame, invalid, quote, refuse_unknown

if TYPE_CHECKING:
    from webhooks.models import Endpoint

#: It leads the ciphertext in `encrypted_credentials`. A release that knows no kinds cannot decrypt
#: that, so its workers leave the endpoint's deliveries waiting, and use none of their attempts.
MARK = "kind:"
#: Only a kind that takes a URL has these.
OF_A_URL = (
    *("connector", "headers", "success_statuses"),
    *("oauth2", "client_certificate", "ca_certificate"),
)
WITHHELD = "Only an operator can set this. Leave it out, or send it unchanged."
UNPROVEN = (
    "A server of your own cannot be verified for this kind of endpoint. Ask support to set it up."
)


def credentials_in(column: str) -> dict[str, Any]:
    return json.loads(decrypt(column.removeprefix(MARK))) if column.startswith(MARK) else {}


def masked(column: str) -> dict[str, str]:
    with suppress(WrongKey):  # Pages must still open, so that the credentials can be replaced.
        return dict.fromkeys(credentials_in(column), urls.MASK)
    return {}


def clean(row: "Endpoint") -> None:
    """Validate both with the kind's form, and derive the endpoint's `url` from them."""
    kind, stored, given = row.destination, row._stored, row._new_credentials
    if stored.get("kind", row.kind) != row.kind:
        raise ValidationError({"kind": "This cannot be changed. Add another endpoint."})
    for part, values in {"config": row.config, "credentials": given}.items():
        if not isinstance(values, dict | None):
            raise ValidationError({part: invalid("Use a JSON object.")})
    if row.is_edited_by_customer and not kind.takes_url:
        _require_offer(row)
    if kind.takes_url:
        _refuse(row, {"config": row.config, "credentials": given})
        row.config = None
        return
    if row.url not in (stored.get("url", ""), row._masked_url):
        _refuse(row, {"url": row.url})
    if not row._state.adding and given is None and row.config == stored.get("config"):
        return
    if row.kind not in kinds.names():
        message = f"There is no kind {quote(row.kind)}. Use one of: {', '.join(kinds.names())}."
        raise ValidationError({"kind": invalid(message)})
    if kind.problem:
        raise ValidationError({"kind": invalid(kind.problem, "not_installed")})
    if given is None:  # Not `row.credentials`, which would drop those that cannot be decrypted.
        given = dict.fromkeys(credentials_in(row.encrypted_credentials), urls.MASK)
    parts = {"config": row.config or {}, "credentials": given}
    for part, values in parts.items():
        with blame(part):
            refuse_unknown(values, [n for n in kind.form.base_fields if kind.part_of(n) == part])
    kept = {name for name, value in parts["credentials"].items() if value == urls.MASK}
    old = credentials_in(row.encrypted_credentials) if kept else {}
    # What a page would have filled in is the API's default too.
    usual = {n: f.initial for n, f in kind.form.base_fields.items() if f.initial is not None}
    form = kind.form(usual | parts["config"] | given | {n: old.get(n) for n in kept})
    if errors := form.errors.as_data():
        paths = {n: "config" if n == NON_FIELD_ERRORS else kind.path_of(n) for n in errors}
        raise ValidationError({paths[name]: found for name, found in errors.items()})
    config = {n: v for n, v in form.cleaned_data.items() if n not in kind.credentials}
    with blame("config"):
        address = urls.read_new(kind.url(config))
        if address.credentials:
            raise invalid("The URL holds a user or password. Those belong in the credentials.")
        is_asked = row.is_edited_by_customer and conf().verify_endpoints
        if is_asked and config != stored.get("config") and kind.needs_proof(config):
            raise invalid(UNPROVEN, "unverifiable")
    if kept and address.origin != redaction.origin(row.url):
        message = "The credentials were given for another server. Give them again."
        raise ValidationError({"credentials": ValidationError(message, code="other_origin")})
    new = {n: v for n, v in form.cleaned_data.items() if n in kind.credentials and v}
    if not old or new != old:  # Unchanged ones keep their ciphertext, and count as no change.
        row.encrypted_credentials = MARK + encrypt(json.dumps(new))
    if row._new_credentials is not None:
        row._typed = row._typed | {"credentials": row._new_credentials}
    row.config, row._new_credentials = config, None
    row.url = row._masked_url = address.masked


def _require_offer(row: "Endpoint") -> None:
    """What is stored passes, so that a customer can send back what they have read."""
    if row._state.adding:
        if row.kind not in (names := offers.kinds_for(row.organization)):
            message = f"The kind {quote(row.kind)} is not offered. Use one of: {', '.join(names)}."
            raise ValidationError({"kind": invalid(message, "withheld")})
        return
    changed = {
        "config": row.config != row._stored.get("config"),
        "credentials": row._new_credentials not in (None, row.credentials),
    }
    if any(changed.values()) and not offers.is_offered(row.kind, row.organization):
        raise ValidationError({n: invalid(WITHHELD, "withheld") for n in changed if changed[n]})


def refuse_what_needs_a_url(row: "Endpoint") -> None:
    _refuse(row, {name: getattr(row, name) for name in OF_A_URL})
    _refuse(row, {name: getattr(row, name) not in (None, "") for name in row.destination.lacks})


def _refuse(row: "Endpoint", values: dict[str, Any]) -> None:
    error = invalid(f"An endpoint of the kind {quote(row.kind)} does not take this.")
    if given := [name for name, value in values.items() if value]:
        raise ValidationError(dict.fromkeys(given, error))
