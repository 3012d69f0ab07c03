"""EMAIL_URL, as django-environ and dj-email-url write it, and DEFAULT_FROM_EMAIL."""

import re
from email.errors import InvalidHeaderDefect, MessageError
from email.headerregistry import Address
from email.policy import SMTP
from typing import Any

import django

from webhooks_project.config.environment import boolean, env, warn
from webhooks_project.config.service_urls.parts import Casts, Url, split

#: Each scheme, and django-environ's name for it.
SCHEMES = {name: name for name in env.EMAIL_SCHEMES if name != "memorymail"}
SCHEMES |= {"submission": "smtp+tls", "submit": "smtp+tls"}
SCHEMES |= {"console": "consolemail", "dummy": "dummymail"}
PARAMETERS: Casts = {"tls": boolean, "ssl": boolean, "timeout": float}
PARAMETERS |= dict.fromkeys(("ssl_certfile", "ssl_keyfile"), str)
IMPLICIT_TLS_PORT, SUBMISSION_PORT = 465, 587


def mail() -> dict[str, Any]:
    """Django's settings, by the names that the installed version has for them."""
    backend, options = mailer()
    if django.VERSION >= (6, 1):
        return {"MAILERS": {"default": {"BACKEND": backend, "OPTIONS": options}}}
    names = {"username": "HOST_USER", "password": "HOST_PASSWORD"}
    settings = {f"EMAIL_{names.get(name, name.upper())}": value for name, value in options.items()}
    return settings | {"EMAIL_BACKEND": backend}


def mailer() -> tuple[str, dict[str, Any]]:
    """The path of one of Django's backends, and its options."""
    text = env.str("EMAIL_URL", default="consolemail://")
    url = split("EMAIL_URL", text, SCHEMES, "smtp://, smtp+tls:// or smtp+ssl://")
    named = {re.sub("^(email_)?(use_)?", "", k.lower()): v for k, v in url.parameters.items()}
    url.parameters, scheme = named, SCHEMES[url.scheme]
    for name in sorted(named.keys() - PARAMETERS.keys()):
        warn(f"EMAIL_URL {url.unknown(name, PARAMETERS)}")
    options = _smtp(url) if scheme.startswith("smtp") else {}
    if scheme == "filemail":
        found = env.email_url_config(url.parsed(scheme)._replace(netloc=""))
        options["file_path"] = found["EMAIL_FILE_PATH"]
        if url.location or not url.path:
            warn("EMAIL_URL must name its directory as filemail:////absolute/path.")
    return env.EMAIL_SCHEMES[scheme], options


def _smtp(url: Url) -> dict[str, Any]:
    (host, port), given = url.address(url.location), url.values(PARAMETERS)
    # smtps is STARTTLS to django-environ, and TLS from the first byte to everyone else.
    is_smtps = (url.scheme, port) == ("smtps", IMPLICIT_TLS_PORT)
    found = env.email_url_config(url.parsed("smtp+ssl" if is_smtps else SCHEMES[url.scheme]))
    implicit = given.pop("ssl", found.get("EMAIL_USE_SSL", False))
    starttls = given.pop("tls", found.get("EMAIL_USE_TLS", False)) and not implicit
    if url.scheme.startswith("submi"):
        port = port or SUBMISSION_PORT
    port = port or (IMPLICIT_TLS_PORT if implicit else 25)
    advice = "Use smtp+tls:// with port 587 for STARTTLS, or smtp+ssl:// with port 465 for TLS."
    if url.scheme == "smtps" and port == 25:
        warn(f"EMAIL_URL is read as STARTTLS on port 25. {advice}")
    elif port in ((25, SUBMISSION_PORT) if implicit else (IMPLICIT_TLS_PORT,)):
        warn(f"EMAIL_URL has a scheme that port {port} does not usually accept. {advice}")
    elif url.password and not (implicit or starttls or host in ("localhost", "127.0.0.1", "::1")):
        warn(f"EMAIL_URL sends its password without encryption. {advice}")
    if bool(url.user) != bool(url.password):
        warn("EMAIL_URL needs both a user and a password to log in, and has only one.")
    if url.path:
        warn("EMAIL_URL has a path, which has no effect. Remove it.")
    return {
        "host": host or "localhost",
        "port": port,
        "username": found["EMAIL_HOST_USER"],
        "password": found["EMAIL_HOST_PASSWORD"],
        "use_tls": starttls,
        "use_ssl": implicit,
        **given,
    }


def sender(otherwise: str) -> str:
    """DEFAULT_FROM_EMAIL, with its name in quotes if that holds a comma or the like."""
    text: str = env.str("DEFAULT_FROM_EMAIL")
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
    warn(
        f"DEFAULT_FROM_EMAIL is not one address, so mail comes from {otherwise}. "
        "Write it as webhooks@example.com or as Acme <webhooks@example.com>."
    )
    return otherwise
