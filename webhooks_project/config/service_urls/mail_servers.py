"""EMAIL_URL, as django-environ and dj-email-url write it, and DEFAULT_FROM_EMAIL."""

import re
from dataclasses import replace
from email.errors import InvalidHeaderDefect, MessageError
from email.headerregistry import Address
from email.policy import SMTP
from typing import Any
from urllib.parse import unquote_plus

import django

from webhooks_project.config import environment as env
from webhooks_project.config.environment import boolean
from webhooks_project.config.service_urls.parts import Kinds, Url, split

BACKENDS = {
    **dict.fromkeys(("smtp", "smtps", "smtp+tls", "smtp+ssl", "submission", "submit"), "smtp"),
    **dict.fromkeys(("consolemail", "console"), "console"),
    **dict.fromkeys(("dummymail", "dummy"), "dummy"),
    "filemail": "filebased",
}
PARAMETERS: Kinds = {"tls": boolean, "ssl": boolean, "timeout": float}
PARAMETERS |= dict.fromkeys(("ssl_certfile", "ssl_keyfile"), str)
IMPLICIT_TLS_PORT, SUBMISSION_PORT = 465, 587


def mail() -> dict[str, Any]:
    """Django's settings, by the names that the installed version has for them."""
    backend, options = mailer()
    path = f"django.core.mail.backends.{backend}.EmailBackend"
    if django.VERSION >= (6, 1):
        return {"MAILERS": {"default": {"BACKEND": path, "OPTIONS": options}}}
    names = {"username": "HOST_USER", "password": "HOST_PASSWORD"}
    settings = {f"EMAIL_{names.get(name, name.upper())}": value for name, value in options.items()}
    return settings | {"EMAIL_BACKEND": path}


def mailer() -> tuple[str, dict[str, Any]]:
    """The name of one of Django's backends, and its options."""
    text = env.text("EMAIL_URL") or "console://"
    url = split("EMAIL_URL", text, BACKENDS, "smtp://, smtp+tls:// or smtp+ssl://")
    named = {re.sub("^(email_)?(use_)?", "", k.lower()): v for k, v in url.parameters.items()}
    url, backend = replace(url, parameters=named), BACKENDS[url.scheme]
    for name in sorted(named.keys() - PARAMETERS.keys()):
        env.warn(f"EMAIL_URL {url.unknown(name, PARAMETERS)}")
    options = _smtp(url) if backend == "smtp" else {}
    if backend == "filebased":
        options["file_path"] = unquote_plus(url.path)
        if url.location or not url.path:
            env.warn("EMAIL_URL must name its directory as filemail:////absolute/path.")
    return backend, options


def _smtp(url: Url) -> dict[str, Any]:
    (host, port), given = url.address(url.location), url.values(PARAMETERS)
    if url.scheme.startswith("submi"):
        port = port or SUBMISSION_PORT
    # smtps is STARTTLS to django-environ, and TLS from the first byte to everyone else.
    is_implicit = url.scheme == "smtp+ssl" or (url.scheme == "smtps" and port == IMPLICIT_TLS_PORT)
    implicit = given.pop("ssl", is_implicit)
    starttls = given.pop("tls", url.scheme != "smtp" and not is_implicit) and not implicit
    port = port or (IMPLICIT_TLS_PORT if implicit else 25)
    advice = "Use smtp+tls:// with port 587 for STARTTLS, or smtp+ssl:// with port 465 for TLS."
    if url.scheme == "smtps" and port == 25:
        env.warn(f"EMAIL_URL is read as STARTTLS on port 25. {advice}")
    elif port in ((25, SUBMISSION_PORT) if implicit else (IMPLICIT_TLS_PORT,)):
        env.warn(f"EMAIL_URL has a scheme that port {port} does not usually accept. {advice}")
    elif url.password and not (implicit or starttls or host in ("localhost", "127.0.0.1", "::1")):
        env.warn(f"EMAIL_URL sends its password without encryption. {advice}")
    if bool(url.user) != bool(url.password):
        env.warn("EMAIL_URL needs both a user and a password to log in, and has only one.")
    if url.path:
        env.warn("EMAIL_URL has a path, which has no effect. Remove it.")
    return {
        "host": host or "localhost",
        "port": port,
        "username": url.user,
        "password": url.password,
        "use_tls": starttls,
        "use_ssl": implicit,
        **given,
    }


def sender(otherwise: str) -> str:
    """DEFAULT_FROM_EMAIL, with its name in quotes if that holds a comma or the like."""
    text = env.text("DEFAULT_FROM_EMAIL")
    if not text:
        return otherwise
    try:
        if parts := re.fullmatch(r'([^<>"]+)<([^<>]+)>', text):
            text = str(Address(parts[1].strip(), addr_spec=parts[2].strip()))
        header = SMTP.header_factory("From", text)
        [address] = header.addresses
        is_broken = any(isinstance(defect, InvalidHeaderDefect) for defect in header.defects)
        if address.domain and not is_broken and "\n" not in text:
            return text
    except (ValueError, IndexError, MessageError):
        pass
    env.warn(
        f"DEFAULT_FROM_EMAIL is not one address, so mail comes from {otherwise}. "
        "Write it as webhooks@example.com or as Acme <webhooks@example.com>."
    )
    return otherwise
