"""The certificate authorities that one endpoint trusts."""

import ssl
from datetime import UTC, datetime

from cryptography import x509

from webhooks.credentials import pem
from webhooks.credentials.parts import BadPart

PART = "ca_certificate"


def clean(text: object) -> str:
    """Only the certificates, as plain PEM. Some may be out of date, as during a changeover."""
    if not isinstance(text, str):
        raise BadPart(PART, "Use a string of PEM.")
    found = pem.blocks(text, PART)
    if any(block.is_key for block in found):
        raise BadPart(PART, "This holds a private key. Give only the authority's certificate.")
    authorities, now = pem.certificates(found, PART), datetime.now(UTC)
    if not any(each.not_valid_before_utc <= now < each.not_valid_after_utc for each in authorities):
        pem.require_current(authorities[0], PART)
    cleaned = pem.write(authorities)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=cleaned)
    except ssl.SSLError as error:
        raise BadPart(PART, f"TLS cannot use this certificate: {error.reason}.") from None
    return cleaned


def describe(cleaned: str) -> list[tuple[str, datetime]]:
    """Each one's subject and expiry."""
    authorities = x509.load_pem_x509_certificates(cleaned.encode())
    return [(pem.name(each.subject), each.not_valid_after_utc) for each in authorities]
