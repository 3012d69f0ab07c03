"""System checks of the project around the two apps. Each names its fix."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.apps import apps
from django.core import checks
from django.core.checks import CheckMessage, Error, Warning
from django.db import DEFAULT_DB_ALIAS, connection, router
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from webhooks.host import event_types, replicas, tenants, watching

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
    found = [*_apps(), *_routers(), *_sqlite(), *_watchers()]
    return found + [Error(problem, id="webhooks.E005") for problem in event_types.problems()]


# Only this tag keeps a check from running, and connecting, before every command on Django 6.1.
@checks.register(checks.Tags.database)
def check_history(databases: Any = None, **kwargs: Any) -> list[CheckMessage]:
    return list(_history()) if DEFAULT_DB_ALIAS in (databases or ()) else []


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
        models = [model for model in apps.get_models() if model._meta.app_label == label]
        if not all(
            router.db_for_write(model) == DEFAULT_DB_ALIAS
            and router.allow_migrate_model(DEFAULT_DB_ALIAS, model)
            for model in models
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


def _watchers() -> Iterator[CheckMessage]:
    for watcher in watching.WATCHERS.values():
        call = f"watch({watcher.model.__name__})"
        yield from _attribute(call, watcher.model, watcher.owner)
        if tenants.follower and not watcher.owner:
            yield Warning(
                f"{call} names no organization, so its events are not published.",
                hint="Pass the attribute that holds the tenant as organization=.",
                id="webhooks.W004",
            )
    if follower := tenants.follower:
        for source in follower.sources.values():
            yield from _attribute("sync_organizations()", follower.model, source)


def _attribute(call: str, model: type, name: object) -> Iterator[CheckMessage]:
    if isinstance(name, str) and not hasattr(model, name.partition(".")[0]):
        yield Warning(
            f"{call} reads {name!r}, which {model.__name__} does not have.",
            hint="Name a field or a property, or pass a function.",
            id="webhooks.W003",
        )
