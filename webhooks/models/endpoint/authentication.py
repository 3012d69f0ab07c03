"""How an endpoint authenticates to its receiver, and which authority it trusts.

The rules for certificates are imported at their first use, since X.509 is slow to load.
"""

from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from webhooks.encryption import WrongKey
from webhooks.endpoints import redaction
from webhooks.endpoints.urls import MASK
from webhooks.errors import invalid
from webhooks.models.endpoint.sealed import Sealed, unseal

FIELDS = ("oauth2", "client_certificate", "ca_certificate")
#: How long before a certificate expires the pages warn of it.
NOTICE = timedelta(days=30)
SECRETS = {"oauth2": "OAuth2 client secret", "client_certificate": "client certificate's key"}


class Credential(Sealed):
    """It remembers the origin for which its secret was typed, and is used for no other.

    Otherwise someone who can edit the URL could have a token sent to a server of their own.
    """

    def _cleaned(self, row: Any, given: Any, stored: Any) -> Any:
        # Where a mask keeps the stored secret, the rules keep its origin too.
        return {"origin": redaction.origin(row.url)} | super()._cleaned(row, given, stored)

    def _read(self, row: Any) -> Any:
        try:
            return super()._read(row)
        except WrongKey:  # Lists and pages must still open, so that it can be replaced.
            return {}


def settle(endpoint: Any) -> None:
    """The rules that span fields, once each is valid. Only what has changed is judged."""
    stored = endpoint._stored
    columns = ("encrypted_oauth2", "encrypted_client_certificate", "ca_certificate")
    if not any(getattr(endpoint, name) != "" or stored.get(name) for name in columns):
        return
    if endpoint.ca_certificate != stored.get("ca_certificate", ""):
        try:
            endpoint.ca_certificate = _clean_authorities(endpoint.ca_certificate)
        except ValidationError as error:
            raise ValidationError({"ca_certificate": error}) from None
    changed = {name.removeprefix("encrypted_") for name in endpoint._changed()}
    _check_origins(endpoint, changed)
    _check_authorization(endpoint, changed)
    _check_tls(endpoint, changed)
    if changed & {"client_certificate", "ca_certificate"}:
        endpoint.certificates_expire_at = min(expiries(endpoint).values(), default=None)


def authorities(endpoint: Any) -> list[tuple[str, datetime]]:
    if not endpoint.ca_certificate:
        return []
    from webhooks.credentials import private_authorities

    return private_authorities.describe(endpoint.ca_certificate)


def expiries(endpoint: Any) -> dict[str, datetime]:
    """By what a page calls each certificate. Of several authorities, the last one counts."""
    found = {}
    if certificate := endpoint.client_certificate:
        found["client certificate"] = datetime.fromisoformat(certificate["expires_at"])
    if trusted := authorities(endpoint):
        found["CA certificate"] = max(end for _, end in trusted)
    return found


def is_near(expiry: datetime | None) -> bool:
    return expiry is not None and expiry < timezone.now() + NOTICE


def _check_origins(endpoint: Any, changed: set[str]) -> None:
    for name, secret in SECRETS.items():
        value = changed & {"url", name} and unseal(getattr(endpoint, f"encrypted_{name}"))
        if value and value["origin"] != redaction.origin(endpoint.url):
            message = (
                f"The {secret} was given for {value['origin']}, and is not used for another "
                "server. Give it again with the new URL, or remove it first."
            )
            raise ValidationError({"url": ValidationError(message, code="other_origin")})


def _check_authorization(endpoint: Any, changed: set[str]) -> None:
    if not endpoint.encrypted_oauth2:
        return
    of_url = ["authorization"] if endpoint.encrypted_credentials else []
    rivals = {
        "url": ("a user or password in the URL", of_url),
        "headers": ("a custom Authorization header", endpoint.encrypted_headers),
        "profile": ("a profile that sets it", endpoint.profile.header_names),
    }
    for field, (rival, names) in rivals.items():
        if "authorization" in map(str.lower, names) and changed & {"oauth2", field, f"{field}_id"}:
            message = f"OAuth2 sets the Authorization header, so it cannot be used with {rival}."
            error = ValidationError(message, code="conflict")
            raise ValidationError({"oauth2" if "oauth2" in changed else field: error})


def _check_tls(endpoint: Any, changed: set[str]) -> None:
    given = {"client_certificate": endpoint.encrypted_client_certificate}
    for name, value in (given | {"ca_certificate": endpoint.ca_certificate}).items():
        if value and name in changed:
            urls = (endpoint.url, (endpoint.oauth2 or {}).get("token_url", ""))
            if not any(redaction.origin(url).startswith("https:") for url in urls):
                raise ValidationError({name: invalid("A certificate needs an https:// URL.")})


def _clean_authorities(text: object) -> str:
    if text is None or (isinstance(text, str) and not text.strip()):
        return ""
    from webhooks.credentials import private_authorities

    return private_authorities.clean(text)


def clean_certificate(given: Any, stored: Any) -> dict[str, str]:
    from webhooks.credentials import client_certificates

    return client_certificates.clean(given, stored)


def masked_certificate(value: dict[str, str]) -> dict[str, str]:
    shown = {name: value[name] for name in ("certificate", "subject", "issuer", "expires_at")}
    return shown | {"private_key": MASK}
