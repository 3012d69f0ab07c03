"""System checks: a database that workers cannot use is reported before anything runs."""

import re
import sqlite3
from contextlib import closing, suppress
from typing import Any

from celery import current_app
from django.core import checks
from django.db import connection

from webhooks import sql
from webhooks.conf import conf

OLDEST_SQLITE = (3, 35)  # For RETURNING.
STRICTER_LEVELS = {3: "repeatable read", 4: "serializable"}  # As psycopg numbers them.
PRINCIPAL = r"arn:aws[a-z-]*:iam::[0-9]{12}:(root|(role|user)/[\w+=,.@/-]+)"


@checks.register("webhooks")
def check_sqlite_version(**kwargs: Any) -> list[checks.CheckMessage]:
    if connection.vendor != "sqlite":
        return []
    if sqlite3.sqlite_version_info >= OLDEST_SQLITE and _sqlite_reads_json():
        return []
    needed = f"Tenterhook needs SQLite {OLDEST_SQLITE[0]}.{OLDEST_SQLITE[1]} or later"
    problem = f"{needed}, with its JSON functions. This Python has SQLite {sqlite3.sqlite_version}."
    hint = "Use a Python with a newer SQLite, or use PostgreSQL."
    return [checks.Error(problem, hint, id="deliveries.E001")]


@checks.register("webhooks")
def check_isolation(**kwargs: Any) -> list[checks.CheckMessage]:
    if not sql.is_postgresql():
        return []
    return _too_strict(STRICTER_LEVELS.get(_given_isolation() or 0))


# Only this tag keeps a check from running, and connecting, before every command on Django 6.1.
@checks.register(checks.Tags.database)
def check_default_isolation(databases: Any = None, **kwargs: Any) -> list[checks.CheckMessage]:
    if not sql.is_postgresql() or _given_isolation() or connection.alias not in (databases or ()):
        return []
    return _too_strict(sql.execute("SHOW default_transaction_isolation")[0][0])


def _given_isolation() -> Any:
    return connection.settings_dict["OPTIONS"].get("isolation_level")


def _too_strict(level: str | None) -> list[checks.CheckMessage]:
    if level not in STRICTER_LEVELS.values():
        return []
    problem = (
        f"Transactions are {level}. Concurrent requests can then exceed a plan's number of "
        "endpoints, and a repeated idempotency key can fail."
    )
    hint = 'Set "isolation_level": IsolationLevel.READ_COMMITTED in the database\'s OPTIONS.'
    return [checks.Warning(problem, hint, id="deliveries.W001")]


@checks.register("webhooks")
def check_broker(**kwargs: Any) -> list[checks.CheckMessage]:
    if current_app.conf.broker_url or current_app.conf.broker_write_url:
        return []
    problem = "No Celery app with a broker is loaded, so publishing cannot wake a worker."
    hint = "Set CELERY_BROKER_URL, and import your Celery app in your project's __init__.py."
    return [checks.Warning(problem, hint, id="deliveries.W002")]


@checks.register("webhooks", deploy=True)
def check_broker_refusals(**kwargs: Any) -> list[checks.CheckMessage]:
    if current_app.conf.broker_channel_error_retry:
        return []
    problem = (
        "Celery ends a worker when Redis turns read-only or runs out of memory, and that "
        "worker's deliveries then wait until it is started again."
    )
    hint = "Set CELERY_BROKER_CHANNEL_ERROR_RETRY = True."
    return [checks.Warning(problem, hint, id="deliveries.W003")]


@checks.register("webhooks")
def check_aws_principal(**kwargs: Any) -> list[checks.CheckMessage]:
    if not conf().aws_principal or re.fullmatch(PRINCIPAL, str(conf().aws_principal)):
        return []
    problem = "WEBHOOKS_AWS_PRINCIPAL is not the ARN of an IAM role, user or account."
    hint = "Use the role that your workers run as, such as arn:aws:iam::123456789012:role/webhooks."
    return [checks.Error(problem, hint, id="deliveries.E002")]


def _sqlite_reads_json() -> bool:
    """Before 3.38, a build had to ask for it."""
    with closing(sqlite3.connect(":memory:")) as probe, suppress(sqlite3.OperationalError):
        probe.execute("SELECT * FROM json_each('[]')")
        return True
    return False
