"""The wire format half of a profile: its templates, and what makes them valid."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Any, Literal, Protocol

import msgspec

from webhooks.conf import conf
from webhooks.endpoints import headers
from webhooks.errors import invalid, quote, suggestion

PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
DATA = "{data}"
MAX_SIGNATURES = 4
Path = tuple[str | int, ...]

#: Fixed for a delivery, so the body may use them.
DELIVERY_VALUES = (
    *("brand", "delivery_id", "endpoint_id", "event_id", "organization_id", "severity", "type"),
    *("time_iso", "time_iso_ms", "time_unix", "time_unix_ms"),
)
#: These change with each attempt, so only headers and signatures may use them.
ATTEMPT_VALUES = (*DELIVERY_VALUES, "attempt", "sent_unix", "sent_unix_ms")


class Signature(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    header: str
    signs: str = "{body}"
    key: Literal["text", "base64"] = "text"
    algorithm: Literal["sha256", "sha512", "sha1", "ed25519"] = "sha256"
    encoding: Literal["hex", "base64"] = "hex"
    prefix: str = ""
    value: str = "{digest}"
    #: Joins one value per live secret. Without it the header has room for one signature.
    separator: str | None = None
    #: Ed25519 then signs this hash of the content, as raw bytes, in place of the content.
    prehash: Literal["sha256"] | None = None

    @property
    def uses_key_pair(self) -> bool:
        return self.algorithm == "ed25519"

    def continues(self, other: "Signature") -> bool:
        """Whether its values can follow those of `other`, in the same header."""
        return (
            self.uses_key_pair
            and bool(self.separator)
            and not self.prefix
            and (self.header, self.separator) == (other.header, other.separator)
        )


class Lookup(Protocol):
    def __getitem__(self, name: str, /) -> object: ...


def fill(template: str, values: Lookup) -> str:
    return _format_string(template).format_map(values) if "{" in template else template


@lru_cache(maxsize=1024)
def _format_string(template: str) -> str:
    """Escapes every brace but those of known names, so that nothing else can be reached."""
    pieces = re.split(rf"(\{{(?:{'|'.join(ATTEMPT_VALUES)})\}})", template)
    pieces[::2] = [piece.replace("{", "{{").replace("}", "}}") for piece in pieces[::2]]
    return "".join(pieces)


def read_signatures(signatures: Any) -> list[Signature]:
    try:
        return msgspec.convert(signatures, list[Signature])
    except msgspec.ValidationError as error:
        raise invalid(f"{error}.") from None


def header_name(template: str) -> str:
    return template.replace("{brand}", conf().brand)


def validate_envelope(envelope: Any) -> None:
    texts = [value for _, value in leaves(envelope) if isinstance(value, str)]
    if texts.count(DATA) != 1:
        raise invalid(f'Exactly one value of the envelope must be "{DATA}".')
    for text in texts:
        if text != DATA:
            _check_placeholders(text, DELIVERY_VALUES)


def validate_headers(templates: Any) -> None:
    if not isinstance(templates, dict):
        raise invalid("Use an object of header names and value templates.")
    headers.validate({header_name(str(name)): value for name, value in templates.items()})
    for template in templates.values():
        _check_placeholders(template, ATTEMPT_VALUES)


def validate_signatures(value: Any) -> None:
    signatures = read_signatures(value)
    if not 1 <= len(signatures) <= MAX_SIGNATURES:
        raise invalid(f"A profile has 1 to {MAX_SIGNATURES} signatures.")
    if len({signature.uses_key_pair for signature in signatures}) > 1:
        raise invalid(
            "A profile signs with HMAC or with Ed25519, not both: an endpoint has either a secret "
            "or a key pair."
        )
    for signature in signatures:
        if signature.prehash and not signature.uses_key_pair:
            raise invalid("`prehash` is only for the algorithm ed25519.")
        pieces = signature.prefix + signature.value + (signature.separator or "")
        headers.validate({header_name(signature.header): pieces})
        _check_placeholders(signature.signs, (*ATTEMPT_VALUES, "body"))
        _check_placeholders(signature.prefix, ATTEMPT_VALUES)
        _check_placeholders(signature.value, (*ATTEMPT_VALUES, "digest"))
        if signature.signs.count("{body}") != 1:
            raise invalid("`signs` must hold {body} once.")
        if "{digest}" not in signature.value:
            raise invalid("`value` must hold {digest}.")
        if (signature.prefix + signature.value)[0].isspace():
            raise invalid("A signature header cannot start with a space.")


def leaves(node: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Each value in an envelope that holds no others, with its path."""
    if node and isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(child, (*path, key))
    else:
        yield path, node


def _check_placeholders(template: str, known: Collection[str]) -> None:
    for name in PLACEHOLDER.findall(template):
        if name not in known:
            hint = suggestion(name, known) or f" Use one of: {', '.join(known)}."
            raise invalid(f"{quote(name)} is not a placeholder here.{hint}")
