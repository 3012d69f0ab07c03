"""The checks before a server or worker starts, and the first API key and admin login."""

import secrets
import socket
from dataclasses import dataclass

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ImproperlyConfigured
from django.core.management.base import CommandError
from django.db import Error, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from webhooks.models import ApiKey, Organization
from webhooks.models.endpoint import readability
from webhooks_project.config import embedded
from webhooks_project.config.environment import env
from webhooks_project.oidc.options import options

ADMIN = "admin"


@dataclass
class Generated:
    """The credentials that this start generated. They are shown once."""

    api_key: str = ""
    password: str = ""


def require_secret_key() -> None:
    try:
        settings.SECRET_KEY  # noqa: B018
    except ImproperlyConfigured:
        raise CommandError(
            "SECRET_KEY is not set. Use a long random string, or let `tenterhook up` make one."
        ) from None


def require_database(*, migrated: bool) -> None:
    try:
        executor = MigrationExecutor(connection)
    except Error as error:
        fix = "Check DATABASE_URL; without one, run `tenterhook migrate` or `tenterhook up` first."
        raise CommandError(f"Cannot open the database: {str(error).strip()}\n{fix}") from None
    if migrated and executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError("The database is not up to date. Run `tenterhook migrate` first.")


def require_readable_secrets(*, skip_checks: bool) -> None:
    """With the wrong keys, new secrets would be stored under them, beside the unreadable ones."""
    if skip_checks or embedded.is_started_by_up() or not readability.is_key_missing():
        return
    lines = [f"{readability.PROBLEM} {readability.FIX}"]
    if (path := embedded.data_dir() / embedded.KEYS_FILE).exists():
        lines.append(f"If `up` generated that key, it is in an earlier copy of {path}.")
    lines.append("If it is lost, start with --skip-checks, and give every endpoint a new secret.")
    raise CommandError("\n".join(lines))


def require_free_port(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise CommandError(cannot_listen(host, port, error)) from None


def cannot_listen(host: str, port: int, error: OSError) -> str:
    cause = (error.strerror or str(error)).partition(" (")[0]
    return f"Cannot listen on {host} port {port}: {cause}. Choose another with --port or --host."


@transaction.atomic
def grant_first_access() -> Generated:
    # Web servers that start together take turns.
    Organization.objects.select_for_update(no_key=True).get(id=Organization.SYSTEM)
    return Generated(_first_key(), _admin_password() if options().allows_passwords else "")


def _first_key() -> str:
    given = env.str("WEBHOOKS_API_KEY")
    if not (given.isascii() and given.isprintable()):
        raise CommandError("WEBHOOKS_API_KEY travels in a header: use printable ASCII only.")
    # A revoked key keeps its row, so that a restart does not bring it back.
    known = ApiKey.objects.of_key(given) if given else ApiKey.objects.all()
    if known.exists():
        return ""
    key = ApiKey(name="First operator key")
    key.key = given
    key.save()
    return "" if given else key.key


def _admin_password() -> str:
    given = env.str("WEBHOOKS_ADMIN_PASSWORD")
    admin = User.objects.filter(username=ADMIN).first()
    if admin is None and (given or not User.objects.exists()):
        password = given or secrets.token_urlsafe(12)
        User.objects.create_superuser(ADMIN, password=password)
        return "" if given else password
    if admin and given and not admin.check_password(given):
        admin.set_password(given)
        admin.save(update_fields=["password"])
    return ""
