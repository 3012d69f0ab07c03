"""System checks: a bad setting is reported with its fix before anything runs."""

import ipaddress
import re
import ssl
from collections.abc import Iterator
from dataclasses import fields
from difflib import get_close_matches
from typing import Any

from django.conf import settings
from django.core import checks
from django.core.exceptions import ValidationError
from django.db import connection

from webhooks import visitors
from webhooks.branding import brand
from webhooks.conf import Conf, conf, setting_name
from webhooks.credentials import ca_bundle
from webhooks.csp import origins
from webhooks.endpoints import headers, ownership, urls
from webhooks.events import traces

POSITIVE = (
    "rate_limit",
    "rate_burst",
    "retention_days",
    "audit_retention_days",
    "max_event_bytes",
    "max_batch_bytes",
    "organization_calls_per_minute",
    "worker_slots",
    "endpoint_concurrency",
    "idle_connections",
    "idle_connection_seconds",
    "dns_cache_seconds",
    "lease_seconds",
    "sweep_seconds",
    "outage_hours",
)
SHORTEST_KEY = 24
#: A URL whose credentials are ended early by a character that was not escaped.
CUT_SHORT = re.compile(r"https?://[^/?#]*[/?#].*@", re.I)


@checks.register("webhooks")
def check_settings(**kwargs: Any) -> list[checks.CheckMessage]:
    errors: list[checks.CheckMessage] = [checks.Error(p, id="webhooks.E001") for p in _problems()]
    return errors or [checks.Warning(each, id="webhooks.W010") for each in _warnings()]


@checks.register("webhooks", deploy=True)
def check_encryption_keys(**kwargs: Any) -> list[checks.CheckMessage]:
    if conf().encryption_keys:
        return []
    return [
        checks.Warning(
            "Endpoint secrets are encrypted with SECRET_KEY, and are lost if it changes.",
            hint="Set WEBHOOKS_ENCRYPTION_KEYS to a long random string.",
            id="webhooks.W001",
        )
    ]


def _problems() -> Iterator[str]:
    options = conf()
    if not settings.USE_TZ:
        yield "Tenterhook needs USE_TZ = True."
    if connection.vendor not in ("postgresql", "sqlite"):
        yield f"The default database is {connection.vendor}: use PostgreSQL or SQLite."
    if not headers.NAME.fullmatch(options.brand):
        yield (
            f"WEBHOOKS_BRAND {options.brand!r} goes into header names: "
            "use letters, digits and hyphens. The name that people see goes in WEBHOOKS_BRAND_NAME."
        )
    for name in POSITIVE:
        value = getattr(options, name)
        if value is not None and not (isinstance(value, int | float) and 0 < value < 1e10):
            yield f"{setting_name(name)} is {value!r}: use a number above 0, or leave it unset."
    for name in ("encryption_keys", "allowed_networks"):
        if isinstance(getattr(options, name), str):
            yield f"{setting_name(name)} must be a list of strings, not one string."
            return
    if not all(key and isinstance(key, str) for key in options.encryption_keys):
        yield "WEBHOOKS_ENCRYPTION_KEYS holds something that is empty or not a string."
    yield from _network_problems()
    yield from _url_problems()
    yield from brand.problems()
    yield from origins.problems()
    yield from visitors.problems()
    yield from traces.problems()
    yield from ownership.problems()
    try:
        if options.ca_bundle:
            ca_bundle.load(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT), options.ca_bundle)
    except ValidationError as error:
        yield f"WEBHOOKS_CA_BUNDLE: {error.messages[0]}"


def _network_problems() -> Iterator[str]:
    for network in conf().allowed_networks:
        try:
            ipaddress.ip_network(network, strict=False)
        except ValueError:
            shown = "a URL" if "@" in str(network) else repr(network)
            yield (
                f"WEBHOOKS_ALLOWED_NETWORKS holds {shown}: use addresses, or ranges such as "
                "10.0.0.0/8 and fd00::/8. Host names, ports and wildcards are not supported."
            )


def _url_problems() -> Iterator[str]:
    for name in ("proxy", "public_url", "product_url"):
        url = getattr(conf(), name)
        if not url:
            continue
        if name == "proxy" and url.lower().startswith("socks"):
            yield "WEBHOOKS_PROXY: SOCKS is not supported. Use an HTTP proxy."
        elif name == "proxy" and CUT_SHORT.match(url):
            yield "WEBHOOKS_PROXY: In a user or password, write / as %2F, ? as %3F and # as %23."
        else:
            try:
                urls.parse(url)
            except ValidationError as error:
                yield f"{setting_name(name)}: {error.messages[0]}"


def _warnings() -> Iterator[str]:
    options = conf()
    if any(len(key) < SHORTEST_KEY or len(set(key)) < 8 for key in options.encryption_keys[:1]):
        yield (
            "The first of WEBHOOKS_ENCRYPTION_KEYS could be guessed. Put a new one in front of it, "
            "from `python -c 'import secrets; print(secrets.token_urlsafe(48))'`, "
            "and run the command rotate_encryption_keys."
        )
    if proxy := _parsed(options.proxy):
        if proxy.scheme == "http" and not re.match(r"[^/]*//[^/?#]*:\d+([/?#]|$)", options.proxy):
            yield "WEBHOOKS_PROXY has no port, so 80 is used, where curl would use 1080. Add one."
        if proxy.target != "/":
            yield "WEBHOOKS_PROXY has a path, which has no effect. PAC files are not supported."
    if (public := _parsed(options.public_url)) and (
        public.credentials or re.search("[?#]", options.public_url)
    ):
        yield "WEBHOOKS_PUBLIC_URL has a user, a query or a fragment, which links leave out."
    if (product := _parsed(options.product_url)) and product.credentials:
        yield "WEBHOOKS_PRODUCT_URL has a user or a password, which your customers will see."
    if any(str(each).lower().startswith("::ffff:") for each in options.allowed_networks):
        yield "WEBHOOKS_ALLOWED_NETWORKS has a mapped range, which matches nothing. Use IPv4."
    yield from visitors.warnings()
    yield from traces.warnings()
    known = [setting_name(field.name) for field in fields(Conf)]
    for name in dir(settings):  # Another app of the project may have the same prefix.
        if name.startswith("WEBHOOK") and name not in known:
            for meant in get_close_matches(name, known, 1, 0.9):
                yield f"{name} is not a setting, and has no effect. Did you mean {meant}?"


def _parsed(url: str) -> urls.Destination | None:
    try:
        return urls.parse(url) if url else None
    except ValidationError:
        return None
