"""System checks of the settings for the default profile, withheld fields and upgrading a plan."""

from collections.abc import Iterator
from typing import Any

from django.core import checks
from django.core.exceptions import ValidationError
from django.db import DEFAULT_DB_ALIAS, connection

from webhooks.branding import links
from webhooks.conf import conf
from webhooks.endpoints import scripts
from webhooks.errors import quote, suggestion
from webhooks.models.endpoint import authentication
from webhooks.models.fields import NAME
from webhooks.models.profile import Profile

WITHHOLDABLE = (
    "profile",
    "timeout_seconds",
    "retry_schedule",
    *authentication.FIELDS,
    "connector",
    "transformation",
)


@checks.register("webhooks")
def check_customer_settings(**kwargs: Any) -> list[checks.CheckMessage]:
    problems = [*_default_profile(), *_withheld_fields(), *_upgrade_url()]
    problems += scripts.setting_problems()
    return [checks.Error(problem, id="webhooks.E001") for problem in problems]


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
    return [
        checks.Warning(
            f"WEBHOOKS_DEFAULT_PROFILE is {quote(name)}, and there is no such profile."
            f"{suggestion(str(name), names)}",
            hint="Create it, or name another. Until then, endpoints that need it cannot be added.",
            id="webhooks.W011",
        )
    ]


def _default_profile() -> Iterator[str]:
    name = conf().default_profile
    if not (isinstance(name, str) and NAME.match(name)):
        yield f"WEBHOOKS_DEFAULT_PROFILE is {quote(name)}: use a profile's name, such as standard."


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


def _upgrade_url() -> Iterator[str]:
    try:
        if url := conf().upgrade_url:
            links.read(str(url))
    except ValidationError as error:
        yield f"WEBHOOKS_UPGRADE_URL: {error.messages[0]}"
