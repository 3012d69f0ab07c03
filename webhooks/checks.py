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
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connection

from webhooks import visitors
from webhooks.branding import brand
from webhooks.conf import Conf, conf, setting_name
from webhooks.credentials import ca_bundle
from webhooks.csp import origins
from webhooks.endpoints import headers, kinds, offers, ownership, scripts, urls
from webhooks.errors import problem_with, quote, suggestion
from webhooks.events import traces
from webhooks.models import Endpoint, Plan
from webhooks.models.endpoint import authentication
from webhooks.models.fields import NAME
from webhooks.models.profile import Profile

#: Every setting that is a number.
POSITIVE = tuple(f.name for f in fields(Conf) if f.type in (int, float, int | None, float | None))
SHORTEST_KEY = 24
#: An endpoint that fails for this long is disabled.
FAILING_MINUTES = 5 * 24 * 60
#: A URL whose credentials are ended early by a character that was not escaped.
CUT_SHORT = re.compile(r"https?://[^/?#]*[/?#].*@", re.I)
WITHHOLDABLE = (
    *("profile", "timeout_seconds", "retry_schedule"),
    *(*authentication.FIELDS, "connector", "transformation"),
)


@checks.register("webhooks")
def check_settings(**kwargs: Any) -> list[checks.CheckMessage]:
    errors: list[checks.CheckMessage] = [checks.Error(p, id="webhooks.E001") for p in _problems()]
    return errors or [checks.Warning(each, id="webhooks.W010") for each in _warnings()]


@checks.register("webhooks", deploy=True)
def check_encryption_keys(**kwargs: Any) -> list[checks.CheckMessage]:
    message = "Endpoint secrets are encrypted with SECRET_KEY, and are lost if it changes."
    hint = "Set WEBHOOKS_ENCRYPTION_KEYS to a long random string."
    return [] if conf().encryption_keys else [checks.Warning(message, hint, id="webhooks.W001")]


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
    if options.ca_bundle:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        yield from problem_with("WEBHOOKS_CA_BUNDLE", ca_bundle.load, context, options.ca_bundle)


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
            yield from problem_with(setting_name(name), urls.parse, url)


def _warnings() -> Iterator[str]:
    """Only for settings that have no errors."""
    options = conf()
    if any(len(key) < SHORTEST_KEY or len(set(key)) < 8 for key in options.encryption_keys[:1]):
        yield (
            "The first of WEBHOOKS_ENCRYPTION_KEYS could be guessed. Put a new one in front of it, "
            "from `python -c 'import secrets; print(secrets.token_urlsafe(48))'`, "
            "and run the command rotate_encryption_keys."
        )
    if proxy := options.proxy and urls.parse(options.proxy):
        if proxy.scheme == "http" and not re.match(r"[^/]*//[^/?#]*:\d+([/?#]|$)", options.proxy):
            yield "WEBHOOKS_PROXY has no port, so 80 is used, where curl would use 1080. Add one."
        if proxy.target != "/":
            yield "WEBHOOKS_PROXY has a path, which has no effect. PAC files are not supported."
    if (url := options.public_url) and (urls.parse(url).credentials or re.search("[?#]", url)):
        yield "WEBHOOKS_PUBLIC_URL has a user, a query or a fragment, which links leave out."
    if options.product_url and urls.parse(options.product_url).credentials:
        yield "WEBHOOKS_PRODUCT_URL has a user or a password, which your customers will see."
    if any(str(each).lower().startswith("::ffff:") for each in options.allowed_networks):
        yield "WEBHOOKS_ALLOWED_NETWORKS has a mapped range, which matches nothing. Use IPv4."
    if options.warn_after_minutes and not options.product_url:
        yield "WEBHOOKS_WARN_AFTER_MINUTES sends emails with no link. Set WEBHOOKS_PRODUCT_URL."
    yield from visitors.warnings()
    yield from traces.warnings()
    known = [setting_name(field.name) for field in fields(Conf)]
    for name in dir(settings):  # Another app of the project may have the same prefix.
        if name.startswith("WEBHOOK") and name not in known:
            for meant in get_close_matches(name, known, 1, 0.9):
                yield f"{name} is not a setting, and has no effect. Did you mean {meant}?"


@checks.register("webhooks")
def check_customer_settings(**kwargs: Any) -> list[checks.CheckMessage]:
    return [checks.Error(problem, id="webhooks.E001") for problem in _customer_problems()]


@checks.register(checks.Tags.database)
def check_default_profile(databases: Any = None, **kwargs: Any) -> list[checks.CheckMessage]:
    """Only a warning, since a profile is created through the running service."""
    name = conf().default_profile
    if name == Profile.DEFAULT or DEFAULT_DB_ALIAS not in (databases or ()):
        return []
    is_migrated = Profile._meta.db_table in connection.introspection.table_names()
    names = list(Profile.objects.values_list("name", flat=True)) if is_migrated else []
    if not names or name in names:
        return []
    message = f"WEBHOOKS_DEFAULT_PROFILE is {quote(name)}, and there is no such profile."
    hint = "Create it, or name another. Until then, endpoints that need it cannot be added."
    return [checks.Warning(message + suggestion(str(name), names), hint, id="webhooks.W011")]


@checks.register(checks.Tags.database)
def check_kinds_in_use(databases: Any = None, **kwargs: Any) -> list[checks.CheckMessage]:
    """Only a warning, since the rows that it is about are changed through the running service."""
    if DEFAULT_DB_ALIAS not in (databases or ()):
        return []
    try:
        used = Endpoint.objects.exclude(kind=kinds.HTTP).values_list("kind", flat=True)
        names = Plan.objects.all_offers().union(used.distinct())
    except DatabaseError:  # It has not been migrated yet.
        return []
    found = (offers.problem(name) for name in offers.possible() if name in names)
    hint = "Until then no plan offers it, and the deliveries of its endpoints wait."
    return [checks.Warning(problem, hint, id="webhooks.W012") for problem in found if problem]


def _customer_problems() -> Iterator[str]:
    name = conf().default_profile
    if not (isinstance(name, str) and NAME.match(name)):
        yield f"WEBHOOKS_DEFAULT_PROFILE is {quote(name)}: use a profile's name, such as standard."
    if isinstance(minutes := conf().warn_after_minutes, int | float) and minutes >= FAILING_MINUTES:
        yield (
            f"WEBHOOKS_WARN_AFTER_MINUTES is {minutes:g}: use less than {FAILING_MINUTES}, "
            "after which a failing endpoint is disabled."
        )
    if not isinstance(value := conf().high_volume_opt_in, bool):
        yield f"WEBHOOKS_HIGH_VOLUME_OPT_IN is {quote(value)}: use True or False."
    yield from _withheld_fields()
    yield from offers.problems()
    if url := conf().upgrade_url:
        yield from problem_with("WEBHOOKS_UPGRADE_URL", brand.read_link, str(url))
    yield from scripts.setting_problems()


def _withheld_fields() -> Iterator[str]:
    names: object = conf().withheld_fields
    if not isinstance(names, list | tuple | set | frozenset):
        yield 'WEBHOOKS_WITHHELD_FIELDS must be a list of strings, such as ["profile"].'
        return
    for name in names:
        if name not in WITHHOLDABLE:
            yield (
                f"WEBHOOKS_WITHHELD_FIELDS holds {quote(name)}: "
                f"use any of {', '.join(WITHHOLDABLE)}."
            )
