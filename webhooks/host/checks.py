"""System checks of the project around the two apps. Each names its fix."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from celery import current_app
from django.apps import apps
from django.core import checks
from django.core.checks import CheckMessage, Error, Warning
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connection, models, router
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from webhooks.conf import conf
from webhooks.errors import quote
from webhooks.host import event_types, organizations, replicas, tenants, watching
from webhooks.models.endpoint import readability

RENAME = (
    "Tenterhook needs the module names and app labels `webhooks` and `deliveries`. Rename your "
    'own app, as "If you have an app of the same name" in docs/how-to/django.md describes.'
)
SQLITE_OPTIONS = (
    '"OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 30, '
    '"init_command": "PRAGMA journal_mode=WAL"}'
)
TABLES = {"webhooks": "webhooks_profile", "deliveries": "deliveries_lane"}


@checks.register("webhooks")
def check_project(**kwargs: Any) -> list[CheckMessage]:
    found = [*_apps(), *_routers(), *_sqlite(), *_broker(), *_watchers()]
    return found + [Error(problem, id="webhooks.E005") for problem in event_types.problems()]


# Only this tag keeps a check from running, and connecting, before every command on Django 6.1.
@checks.register(checks.Tags.database)
def check_history(databases: Any = None, **kwargs: Any) -> list[CheckMessage]:
    return [*_history(), *_plans(), *_secrets()] if DEFAULT_DB_ALIAS in (databases or ()) else []


def _apps() -> Iterator[CheckMessage]:
    config = apps.app_configs.get("deliveries")
    if config is None:
        hint = 'Add "deliveries" to INSTALLED_APPS, after "webhooks".'
        yield Error("Events would be stored and never sent.", hint=hint, id="webhooks.E002")
    elif not getattr(config, "is_tenterhook", False):
        message = f"The app at {Path(config.path)} takes the place of Tenterhook's `deliveries`."
        yield Error(message, hint=RENAME, id="webhooks.E003")


def _history() -> Iterator[CheckMessage]:
    """An app that was renamed leaves its migrations on record, and ours would pass for applied."""
    applied = MigrationRecorder(connection).applied_migrations()
    tables = connection.introspection.table_names()
    for label, table in TABLES.items():
        recorded = sorted(name for app, name in applied if app == label)
        has_migrations = label in apps.app_configs and MigrationLoader.migrations_module(label)[0]
        if recorded and has_migrations and table not in tables:
            message = f"The database records the migration {label}.{recorded[0]} of another app."
            yield Error(message, hint=RENAME, id="webhooks.E003")


def _routers() -> Iterator[CheckMessage]:
    for label in replicas.APPS:
        ours = [model for model in apps.get_models() if model._meta.app_label == label]
        if not all(
            router.db_for_write(model) == DEFAULT_DB_ALIAS
            and router.allow_migrate_model(DEFAULT_DB_ALIAS, model)
            for model in ours
        ):
            yield Error(
                f"DATABASE_ROUTERS keeps `{label}` out of the default database, and Tenterhook "
                "works only there.",
                hint=f'For `{label}`, have db_for_write() give "default", and allow_migrate() '
                "allow it. Your own models may be in any database.",
                id="webhooks.E004",
            )


def _sqlite() -> Iterator[CheckMessage]:
    options = connection.settings_dict["OPTIONS"]
    if connection.vendor == "sqlite" and not (
        str(options.get("transaction_mode")).upper() in ("IMMEDIATE", "EXCLUSIVE")
        and options.get("timeout", 5) > 5
        and "journal_mode=wal" in "".join(options.get("init_command", "").lower().split())
    ):
        yield Warning(
            'While a worker writes to SQLite, your own saves can fail with "database is locked".',
            hint=f"Give the default database {SQLITE_OPTIONS}.",
            id="webhooks.W002",
        )


def _broker() -> Iterator[CheckMessage]:
    """`memory://` is what a project's tests use, and they send nothing."""
    given = current_app.conf.broker_write_url or current_app.conf.broker_url or ""
    urls = given.split(";") if isinstance(given, str) else given
    schemes = [url.partition("://")[0] for url in urls if "://" in url]
    for scheme in dict.fromkeys(schemes):
        if not re.search("redis|sentinel|memory", scheme, re.I):
            yield Warning(
                f"Celery's broker is {scheme}://, and Tenterhook needs Redis. Elsewhere its "
                "wake-ups are not merged, so they pile up in the broker while workers are down.",
                hint="Set CELERY_BROKER_URL to a redis:// URL, or run Tenterhook as a service of "
                "its own, as docs/how-to/deploy.md describes.",
                id="webhooks.W007",
            )


def _plans() -> Iterator[CheckMessage]:
    with suppress(DatabaseError):  # `migrate` runs this check before it makes the tables.
        if missing := organizations.missing_plans():
            listed = ", ".join(f"{quote(name)} ({n:,})" for name, n in missing.most_common(10))
            yield Warning(
                f"Tenants name plans that do not exist, and whose limits cannot apply: {listed}.",
                hint="Add those plans in the admin. To limit such tenants meanwhile, pass "
                "fallback_plan= to sync_organizations().",
                id="webhooks.W006",
            )


def _secrets() -> Iterator[CheckMessage]:
    if readability.is_key_missing():
        yield Warning(readability.PROBLEM, hint=readability.FIX, id="webhooks.W020")


def _watchers() -> Iterator[CheckMessage]:
    for watcher in watching.WATCHERS.values():
        call = f"watch({watcher.model.__name__})"
        yield from _attribute(call, watcher.model, watcher.owner)
        yield from _attribute(call, watcher.model, watcher.channels)
        for cause, hint in _silences(watcher):
            yield Warning(f"{call} misses events. {cause}", hint=hint, id="webhooks.W005")
        if not watcher.owner and (tenants.follower or conf().require_organization):
            yield Warning(
                f"{call} names no organization, so its events are not published.",
                hint="Pass the attribute that holds the tenant as organization=.",
                id="webhooks.W004",
            )
    if follower := tenants.follower:
        for source in follower.sources.values():
            yield from _attribute("sync_organizations()", follower.model, source)


def _silences(watcher: watching.Watcher) -> Iterator[tuple[str, str]]:
    """Why some of its events can never be sent, and the fix."""
    if watcher.model._meta.abstract:
        yield "An abstract model is never saved.", "Watch each model that inherits from it."
        return
    if "deleted" not in watcher.types:
        return
    if tenants.is_tenant(watcher.model) and _sends_to_itself(watcher):
        hint = (
            "Name only created= and updated=. To hear of deletions yourself, watch them apart, "
            'with organization=lambda tenant: "default".'
        )
        yield watching.ERASED_WITH_THE_TENANT, hint
    in_database = getattr(models, "DB_CASCADE", object())  # From Django 6.1.
    for field in watcher.model._meta.concrete_fields:
        if getattr(field.remote_field, "on_delete", None) is in_database:
            yield f"Django is not told when {field.name}'s DB_CASCADE deletes rows.", "Use CASCADE."


def _sends_to_itself(watcher: watching.Watcher) -> bool:
    """The owner may be a function, so it is tried on a tenant that has only a key."""
    with suppress(Exception):
        return watcher.is_own_tenant(watcher.model(pk=1))
    return False


def _attribute(call: str, model: type, name: object) -> Iterator[CheckMessage]:
    if isinstance(name, str) and not hasattr(model, name.partition(".")[0]):
        yield Warning(
            f"{call} reads {name!r}, which {model.__name__} does not have.",
            hint="Name a field or a property, or pass a function.",
            id="webhooks.W003",
        )
