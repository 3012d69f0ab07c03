"""What takes a request of its own for each endpoint: its script, its headers and its secret."""

from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError

from webhooks.endpoints import headers
from webhooks_project.svix import profiles
from webhooks_project.svix.importing.merging import Note
from webhooks_project.svix.importing.source import ABSENT, Source, SourceError

PUBLIC_KEY = "whpk_"
#: How a server refuses a feature that the account's plan lacks, or that the token may not read.
WITHHELD = (402, 403)


@dataclass
class Details:
    wanted: dict[str, Any] = field(default_factory=dict)
    losses: list[Note] = field(default_factory=list)
    has_key_pair: bool = False


def fetch(source: Source, path: str, *, with_script: bool) -> Details:
    """The secret comes last: its 404 tells a deleted endpoint from a server without scripts."""
    details = Details()
    if with_script:
        _read_script(details, source, path)
    _read_headers(details, source.get(f"{path}/headers"))
    _read_secret(details, source.get(f"{path}/secret").get("key"))
    return details


def _read_script(details: Details, source: Source, path: str) -> None:
    try:
        given = source.get(f"{path}/transformation")
    except SourceError as error:
        if error.status in WITHHELD:
            text = (
                f"The server responded {error.status} when asked for its transformation. "
                "If the account has none, run the import again with --no-transformations."
            )
            details.losses.append(Note(text, "transformation"))
        elif error.status not in ABSENT:
            raise
        return
    code = given.get("code") or None
    is_on = bool(code and given.get("enabled"))
    details.wanted["transformation"] = {"code": code, "enabled": is_on}
    if code and given.get("variables"):
        text = "Its transformation's variables were not carried. Write them into the script."
        details.losses.append(Note(text, "transformation" if is_on else ""))


def _read_headers(details: Details, given: dict[str, Any]) -> None:
    readable, sensitive = given.get("headers"), given.get("sensitive") or []
    if not (isinstance(readable, dict) and isinstance(sensitive, list)):
        raise SourceError("The endpoint's headers are not in Svix's format.", 200)
    for name in sensitive:
        text = f"The source does not reveal the value of its {name!s:.100} header. Set it here."
        details.losses.append(Note(text, "headers", str(name).lower()))
    reserved = {"content-type", *profiles.for_secret().header_names}
    kept = details.wanted["headers"] = {}
    for name, value in readable.items():
        try:
            headers.validate({**kept, name: value}, reserved)
            kept[name] = value
        except ValidationError as error:
            text = f"Its {name:.100} header was not carried. {error.messages[0]}"
            details.losses.append(Note(text, "headers"))


def _read_secret(details: Details, key: object) -> None:
    if not (isinstance(key, str) and key.strip()):
        text = "The source gave no secret, so it has a new one. Give that to the receiver."
    elif key.startswith(PUBLIC_KEY):
        details.has_key_pair = True
        text = (
            "The source does not reveal its Ed25519 private key, so it has a new key pair. "
            "Give the receiver the new public key, or rotate to the old private key."
        )
    else:
        details.wanted["secret"] = key
        return
    details.losses.append(Note(text, "secret"))
